using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>
/// The keys by which a saved state knows the flows: an FNV-1a hash of a flow's id and ends, and of all that decides which paths it may take
/// and what they cost. They are stored, so they never change.
/// </summary>
internal sealed class FlowKeys(Topology topology, IReadOnlyList<Flow> flows, FlowGroups groups, ArcGraph graph, double[] costs)
{
    private const ulong Basis = 0xCBF29CE484222325, Prime = 0x100000001B3;

    private ulong? _ofNetwork, _ofLatencies;

    public long Of(int group)
    {
        FlowEnds flow = groups[group];
        ulong key = Mix(Mix(Mix(_ofNetwork ??= OfNetwork(), flow.From), flow.To), flow.HasPath ? 1 : 0);
        foreach (char letter in flow.IsVacant ? "" : flows[flow.Flow].Id)
            key = Mix(key, letter);
        if (flow.Limit.IsNone)
            return (long)key;
        key = Mix(Mix(key, flow.Limit.Hops), BitConverter.DoubleToInt64Bits(flow.Limit.Latency));
        return (long)(double.IsFinite(flow.Limit.Latency) ? Mix(key, (long)(_ofLatencies ??= Mix(Basis, graph.Latencies))) : key);
    }

    private static ulong Mix(ulong key, long value)
    {
        for (int shift = 0; shift < 64; shift += 8)
            key = (key ^ (byte)(value >> shift)) * Prime;
        return key;
    }

    private static ulong Mix(ulong key, double[] values) =>
        values.Aggregate(key, (sofar, value) => Mix(sofar, BitConverter.DoubleToInt64Bits(value)));

    private ulong OfNetwork()
    {
        ulong key = Basis;
        for (int link = 0; link < topology.Links.Count; link++)
            key = Mix(Mix(Mix(key, topology.Ends[link].From), topology.Ends[link].To), topology.IsOneWay(link) ? 1 : 0);
        return Mix(key, costs);
    }
}
