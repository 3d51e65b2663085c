namespace Ipld.Models.MultiPath;

/// <summary>
/// A flow's shortest paths within its limits, over the links that are up: disjoint ones, or by Yen's method any that have no loop. All
/// searches go back from the destination, so that one search from the source guides those of all its flows.
/// </summary>
internal sealed class RankedPaths(ArcGraph graph, double[] lengths)
{
    private readonly double[] _weights = [.. lengths];
    private readonly CheapestPaths _fromSource = new(graph);
    private readonly LimitedSearch _search = new(graph);
    private readonly List<int[]> _found = [];

    // Each candidate has the number of its first rows that may still be replaced.
    private readonly PriorityQueue<(int[] Path, int Free), (double Length, int Order)> _candidates = new();
    private int _source = -1, _order;

    /// <summary>Adds up to this many paths, the shortest first.</summary>
    public void Find(FlowEnds flow, int most, PathRule rule, PathList paths)
    {
        if (flow.From != _source)
            _fromSource.Search(_source = flow.From, lengths);
        _found.Clear();
        _candidates.Clear();
        _order = 0;
        Offer(flow, flow.To, end: []);
        while (_candidates.TryDequeue(out (int[] Path, int Free) next, out _))
        {
            _found.Add(next.Path);
            paths.Add(next.Path);
            if (_found.Count == most)
                break;
            if (rule is PathRule.Shortest)
                OfferDeviations(flow, next.Path, next.Free);
            else
                OfferWithout([.. _found.SelectMany(path => path).SelectMany(graph.RowsOfLink)], flow, flow.To, end: []);
        }
    }

    /// <summary>For each end of a path, the shortest path that has that end and comes to it by a row that no known one does.</summary>
    private void OfferDeviations(FlowEnds flow, int[] path, int free)
    {
        int[] nodes = [flow.From, .. path];
        for (int hop = 0; hop < path.Length; hop++)
            nodes[hop + 1] = graph.NodeAfter(nodes[hop], path[hop]);
        for (int first = free; first > 0; first--)
        {
            int[] end = path[first..];
            IEnumerable<int[]> alike = _found.Where(known => known.Length > end.Length && known.AsSpan().EndsWith(end));
            OfferWithout([.. alike.Select(known => known[^(end.Length + 1)])], flow, nodes[first], end, nodes.AsSpan(first + 1));
        }
    }

    private void OfferWithout(int[] rows, FlowEnds flow, int node, int[] end, ReadOnlySpan<int> nodesOfEnd = default)
    {
        Array.ForEach(rows, row => _weights[row] = double.PositiveInfinity);
        Offer(flow, node, end, nodesOfEnd);
        Array.ForEach(rows, row => _weights[row] = lengths[row]);
    }

    /// <summary>Queues the shortest path that goes to a node, and from there by some given rows.</summary>
    private void Offer(FlowEnds flow, int node, int[] end, ReadOnlySpan<int> nodesOfEnd = default)
    {
        PathLimit limit = flow.Limit.After(end, graph.Latencies);
        _search.StartBack(node, _weights, limit, _fromSource);
        foreach (int later in nodesOfEnd)
            _search.Bar(later);
        if (_search.Find(flow.From, limit, out ReadOnlySpan<int> start) is < double.PositiveInfinity and double length)
            _candidates.Enqueue(([.. start, .. end], start.Length), (length + PathList.Sum(end, lengths), _order++));
    }
}
