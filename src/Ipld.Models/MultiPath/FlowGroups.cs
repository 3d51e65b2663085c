using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>A flow's number, the numbers of its nodes, and whether it has a path of its own.</summary>
internal readonly record struct FlowEnds(int Flow, int From, int To, bool HasPath);

/// <summary>This rank's flows as the problem's groups. Those from one source are together, and on one rank.</summary>
internal sealed class FlowGroups
{
    private readonly FlowEnds[] _groups;
    private readonly int[] _groupOfFlow;

    public FlowGroups(Topology topology, IReadOnlyList<Flow> flows, Ranks ranks)
    {
        int[] sources = [.. flows.Select(flow => topology.NumberOf(flow.From))], counts = new int[topology.Nodes.Count];
        Array.ForEach(sources, source => counts[source]++);
        int[] busy = [.. Enumerable.Range(0, counts.Length).Where(node => counts[node] > 0)], next = [.. counts.Select(_ => -1)];
        List<Range> bySource = [];
        foreach (int source in busy[ranks.Share(Array.ConvertAll(busy, node => counts[node]))])
        {
            next[source] = Count;
            bySource.Add(Count..(Count += counts[source]));
        }

        BySource = bySource;
        _groups = new FlowEnds[Count];
        _groupOfFlow = new int[flows.Count];
        for (int flow = 0; flow < flows.Count; flow++)
        {
            int group = _groupOfFlow[flow] = next[sources[flow]] < 0 ? -1 : next[sources[flow]]++;
            if (group >= 0)
                _groups[group] = new(flow, sources[flow], topology.NumberOf(flows[flow].To), flows[flow].Path is { Count: > 0 });
        }
    }

    public int Count { get; }

    /// <summary>The groups of each source.</summary>
    public IReadOnlyList<Range> BySource { get; }

    public FlowEnds this[int group] => _groups[group];

    public ReadOnlySpan<FlowEnds> this[Range groups] => _groups.AsSpan(groups);

    /// <summary>−1 for another rank's flow.</summary>
    public int GroupOf(int flow) => _groupOfFlow[flow];
}
