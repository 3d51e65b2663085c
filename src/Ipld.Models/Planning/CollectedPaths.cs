using System.Runtime.InteropServices;

namespace Ipld.Models.Planning;

/// <summary>The paths of all ranks' flows, on rank 0.</summary>
internal sealed class CollectedPaths
{
    // The numbers that come before a path's links.
    private const int Preamble = 3;

    // For each path: its flow, its rate, its number of links, and those. A flow's paths are together.
    private readonly double[] _all;
    private readonly int[] _starts;

    /// <param name="ranks">The ranks, which must all make this call.</param>
    /// <param name="flows">The flows.</param>
    /// <param name="own">A flow's paths, or none if another rank has it.</param>
    public CollectedPaths(Ranks ranks, IEnumerable<FlowResult> flows, Func<FlowResult, RatedPath[]> own)
    {
        List<double> packed = [];
        foreach (FlowResult flow in flows)
        {
            foreach (RatedPath path in own(flow))
                packed.AddRange([flow.Number, path.Rate, path.Links.Count, .. path.Links.Select(link => (double)link)]);
        }

        _all = ranks.Collect(CollectionsMarshal.AsSpan(packed));
        _starts = new int[flows.Count()];
        Array.Fill(_starts, _all.Length);
        for (int at = 0; at < _all.Length; at = Next(at))
            _starts[(int)_all[at]] = Math.Min(_starts[(int)_all[at]], at);
    }

    public RatedPath[] Of(int flow)
    {
        List<RatedPath> paths = [];
        for (int at = _starts[flow]; at < _all.Length && _all[at] == flow; at = Next(at))
            paths.Add(new(_all[at + 1], Array.ConvertAll(_all[(at + Preamble)..Next(at)], link => (int)link)));
        return [.. paths];
    }

    private int Next(int at) => at + Preamble + (int)_all[at + Preamble - 1];
}
