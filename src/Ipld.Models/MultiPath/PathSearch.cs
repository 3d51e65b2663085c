using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Ipld.Models.MultiPath;

/// <summary>
/// The cheapest paths of many flows under one set of weights, by whichever search has cost least so far. A few sources get Dijkstra's
/// method, and more get Bellman and Ford's in vector lanes. Once that has cost as much as customising the hierarchy would, the hierarchy
/// takes over. Where the cheapest path breaks its flow's limit, a <see cref="LimitedSearch"/> follows.
/// </summary>
internal sealed class PathSearch(ArcGraph graph, Hierarchy? hierarchy)
{
    // A sweep takes about as long as this many single searches.
    private const int LeastSwept = 3;

    // After this many visits a node, searching from each source in turn would have been quicker than Bellman and Ford's method.
    private const int MostVisits = 100;

    // In that method an arc takes about as long as this many triangles do in customising.
    private const int TrianglesAnArc = 8;

    private readonly CheapestPaths _paths = new(graph);
    private readonly DistanceSweep _sweep = new(graph);
    private readonly Vector128<double>[] _lengths = new Vector128<double>[hierarchy?.Edges.Heads.Length ?? 0];
    private readonly int[] _sources = new int[DistanceSweep.Lanes];
    private readonly List<PathLimit> _limits = [];
    private double[] _weights = [];
    private long _visitsLeft;
    private int _count, _source, _lane, _searched, _limitedSource;
    private bool _isSwept, _isCustomised;

    private PathTracer Tracer => field ??= new(graph, _sweep);

    private LimitedSearch Limited => field ??= new(graph);

    /// <summary>Takes the weights of the rows, which must not change until it is given others.</summary>
    public void Weigh(double[] weights)
    {
        (_weights, _count, _source, _searched, _limitedSource, _isCustomised) = (weights, 0, -1, -1, -1, false);
        _visitsLeft =
            hierarchy is null ? long.MaxValue : (long)hierarchy.Edges.Thirds.Length * graph.Nodes / (TrianglesAnArc * (graph.Arcs + 1L));
    }

    /// <summary>
    /// The least weight of a path that the first of some flows may take. The others tell what will be asked next. If that weight is below
    /// a threshold, it also gives the path's rows, which are valid until the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Cheapest(ReadOnlySpan<FlowEnds> flows, double threshold, out ReadOnlySpan<int> path)
    {
        ref readonly FlowEnds flow = ref flows[0];
        if (flow.From != _source)
            Select(flows);
        double distance = _isSwept ? _sweep.Distance(_lane, flow.To) : _paths.DistanceTo(flow.To);
        path = distance < (flow.Limit.IsNone ? threshold : double.PositiveInfinity) ? PathTo(flow.To) : [];
        return path.IsEmpty || flow.Limit.IsNone || flow.Limit.Allows(path, graph.Latencies) ? distance : WithinLimit(flows, out path);
    }

    private double WithinLimit(ReadOnlySpan<FlowEnds> flows, out ReadOnlySpan<int> path)
    {
        if (_limitedSource != _source || !Limited.Covers(flows[0].Limit))
        {
            _limits.Clear();
            for (int at = 0; at < flows.Length && flows[at].From == _source; at++)
            {
                if (!flows[at].Limit.IsNone)
                    _limits.Add(flows[at].Limit);
            }

            Limited.Start(_limitedSource = _source, _weights, CollectionsMarshal.AsSpan(_limits));
        }

        return Limited.Find(flows[0].To, flows[0].Limit, out path);
    }

    /// <summary>Goes on to the source of the first of some flows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Select(ReadOnlySpan<FlowEnds> flows)
    {
        if ((_lane = _sources.AsSpan(0, _count).IndexOf(_source = flows[0].From)) < 0)
            SweepFrom(flows);
        if (_isSwept)
            Tracer.Start(_lane, _source, isExact: !_isCustomised);
        else
            _paths.Search(_searched = _source, _weights);
    }

    /// <summary>The rows from the source to another node that it reaches. They are valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<int> PathTo(int node)
    {
        if (_searched != _source && Tracer.PathTo(node, _weights) is [_, ..] path)
            return path;
        if (_searched != _source)
            _paths.Search(_searched = _source, _weights);
        return _paths.PathTo(node);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SweepFrom(ReadOnlySpan<FlowEnds> flows)
    {
        (_count, _lane) = (0, 0);
        for (int at = 0; at < flows.Length && _count < _sources.Length; at++)
        {
            if (!flows[at].HasPath && (_count == 0 || flows[at].From != _sources[_count - 1]))
                _sources[_count++] = flows[at].From;
        }

        ReadOnlySpan<int> sources = _sources.AsSpan(0, _count);
        _isSwept = _count >= LeastSwept || _isCustomised;
        if (!_isSwept || (!_isCustomised && TrySweepPlainly(sources)))
            return;
        if (hierarchy is null)
        {
            _isSwept = false;
            return;
        }

        if (!_isCustomised)
            hierarchy.Customise(_weights, _lengths);
        _isCustomised = true;
        _sweep.Search(sources, hierarchy.Edges, _lengths);
    }

    private bool TrySweepPlainly(ReadOnlySpan<int> sources)
    {
        long most = Math.Min(_visitsLeft, (long)MostVisits * graph.Nodes), spent = _sweep.Search(sources, _weights, most);
        _visitsLeft -= spent;
        return spent <= most;
    }
}
