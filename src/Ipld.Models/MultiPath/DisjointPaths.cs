using System.Runtime.CompilerServices;
using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>
/// Finds a shortest path, then a shortest without its links, and so on, over the links that are up. The first is the route of
/// <see cref="ShortestRoutes"/>, and the others are those of <see cref="DetourSearch"/>. A search that fails would visit all that it can
/// reach, so cheaper tests come first.
/// </summary>
internal sealed class DisjointPaths
{
    private readonly ArcGraph _graph;
    private readonly ShortestRoutes _shortest;
    private readonly DetourSearch _detours;
    private readonly SmallCuts.Watch? _cuts;
    private int _source = -1, _flow;

    /// <summary>The cuts may be null if no flow wants a second path.</summary>
    public DisjointPaths(Topology topology, ArcGraph graph, double[] lengths, SmallCuts? cuts)
    {
        (_graph, _shortest, _cuts) = (graph, topology.Shortest(lengths), cuts is null ? null : new(cuts));
        _detours = new(topology, graph, lengths, _shortest);
    }

    /// <summary>Whether it has no number left for another flow.</summary>
    public bool IsSpent => _flow == int.MaxValue - 1;

    /// <summary>Adds up to so many paths.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(int from, int to, int most, PathList paths)
    {
        if (from != _source)
        {
            _shortest.Start(_source = from);
            _detours.Start(from);
        }

        _detours.LiftBars(++_flow);
        Span<int> path = _shortest.RouteTo(to);
        for (int count = 1; !path.IsEmpty; count++)
        {
            bool mayHaveMore = count < most && _detours.Bar(path, to) && !_cuts!.CompletesCut(_flow, count, path);
            _graph.ToRows(from, path);
            paths.Add(path);
            path = mayHaveMore ? _detours.PathTo(to) : [];
        }
    }
}
