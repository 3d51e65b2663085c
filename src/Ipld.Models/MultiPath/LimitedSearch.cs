using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ipld.Models.MultiPath;

/// <summary>
/// The cheapest paths within limits on latency and hops, exactly, by label setting. A label is a path from the start. Labels are settled in
/// the order of their weights, and one is dropped if an earlier one at its node has no more latency and no more hops. So no path has a
/// loop.
/// </summary>
internal sealed class LimitedSearch(ArcGraph graph)
{
    private readonly List<Label> _labels = [];
    private readonly PriorityQueue<int, double> _queue = new();

    // The last label that was settled at each node, or −1.
    private readonly int[] _newest = [.. Enumerable.Repeat(-1, graph.Nodes)], _path = new int[graph.Nodes];
    private double[] _weights = [];
    private CheapestPaths? _guide;
    private PathLimit _most;
    private bool _countsLatency, _countsHops;

    /// <summary>Begins a search for several ends.</summary>
    /// <param name="node">Where the paths start.</param>
    /// <param name="weights">The rows' weights.</param>
    /// <param name="limits">The limits that will be asked for.</param>
    public void Start(int node, double[] weights, ReadOnlySpan<PathLimit> limits)
    {
        foreach (ref Label label in CollectionsMarshal.AsSpan(_labels))
            _newest[label.Node] = -1;
        _labels.Clear();
        _queue.Clear();
        (_weights, _guide, _most, _countsLatency, _countsHops) = (weights, null, new(double.NegativeInfinity, -1), false, false);
        foreach (PathLimit limit in limits)
        {
            _most = new(Math.Max(_most.Latency, limit.Latency), Math.Max(_most.Hops, limit.Hops));
            (_countsLatency, _countsHops) = (_countsLatency || double.IsFinite(limit.Latency), _countsHops || limit.Hops < int.MaxValue);
        }

        _labels.Add(new() { Node = node, Before = -1 });
        _queue.Enqueue(0, 0);
    }

    /// <summary>Begins a search against the arcs, for the source of a finished search whose distances guide it, as in A*.</summary>
    public void StartBack(int node, double[] weights, PathLimit limit, CheapestPaths fromSource)
    {
        Start(node, weights, [limit]);
        _guide = fromSource;
    }

    /// <summary>Keeps the search that has just begun out of a node.</summary>
    public void Bar(int node)
    {
        _newest[node] = _labels.Count;
        _labels.Add(new() { Node = node, Older = -1 });
    }

    /// <summary>Whether the search was begun for limits like this one.</summary>
    public bool Covers(PathLimit limit) =>
        limit.Latency <= _most.Latency && limit.Hops <= _most.Hops
        && (_countsLatency || double.IsInfinity(limit.Latency)) && (_countsHops || limit.Hops == int.MaxValue);

    /// <summary>
    /// The least weight of a path to a node, or infinity; and its rows in their order, which are valid until the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Find(int end, PathLimit limit, out ReadOnlySpan<int> path)
    {
        int found = -1;
        for (int at = _newest[end]; at >= 0; at = _labels[at].Older)
            found = _labels[at].Keeps(limit) ? at : found;
        while (found < 0 && _queue.TryDequeue(out int next, out _))
            found = TrySettle(next) && _labels[next].Node == end && _labels[next].Keeps(limit) ? next : -1;

        int start = _path.Length;
        for (int at = found; at > 0; at = _labels[at].Before)
            _path[--start] = _labels[at].Row;
        if (_guide is not null)
            _path.AsSpan(start).Reverse();
        path = _path.AsSpan(start);
        return found < 0 ? double.PositiveInfinity : _labels[found].Weight;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySettle(int index)
    {
        Label label = _labels[index];
        if (IsDominated(label))
            return false;
        (CollectionsMarshal.AsSpan(_labels)[index].Older, _newest[label.Node]) = (_newest[label.Node], index);
        foreach (Arc arc in _guide is null ? graph.From(label.Node) : graph.Into(label.Node))
        {
            Label next = new()
            {
                Node = arc.Node,
                Row = arc.Row,
                Before = index,
                Weight = label.Weight + _weights[arc.Row],
                Latency = _countsLatency ? label.Latency + graph.Latencies[arc.Row] : 0,
                Hops = _countsHops ? label.Hops + 1 : 0,
            };
            double key = next.Weight + (_guide?.DistanceTo(arc.Node) ?? 0);
            if (double.IsInfinity(key) || !next.Keeps(_most) || IsDominated(next))
                continue;
            _queue.Enqueue(_labels.Count, key);
            _labels.Add(next);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsDominated(in Label label)
    {
        ReadOnlySpan<Label> labels = CollectionsMarshal.AsSpan(_labels);
        for (int at = _newest[label.Node]; at >= 0; at = labels[at].Older)
        {
            if (labels[at].Latency <= label.Latency && labels[at].Hops <= label.Hops)
                return true;

            // With one limit, the newest label has the least of it.
            if (!(_countsLatency && _countsHops))
                break;
        }

        return false;
    }

    private struct Label
    {
        /// <summary>Its last node and row, the label that it extends, and the one that was settled at its node before it.</summary>
        public int Node, Row, Before, Older;

        public int Hops;
        public double Weight, Latency;

        public readonly bool Keeps(PathLimit limit) => Latency <= limit.Latency && Hops <= limit.Hops;
    }
}
