using System.Runtime.CompilerServices;
using Ipld.Models.Graphs;

namespace Ipld.Models.Networks;

/// <summary>
/// Dijkstra's method over the links that have capacity. Ties go to the node reached first, and between parallel links to the
/// wider. It goes only as far from the source as it is asked to, and one instance serves many sources.
/// </summary>
internal sealed class ShortestRoutes
{
    private const int None = -2;

    private readonly double[] _lengths;

    // The numbers of the links that have capacity, the widest first. The adjacency refers to links by their places in this.
    private readonly int[] _usable;
    private readonly Adjacency _adjacency;
    private readonly double[] _distances;
    private readonly (int Node, int Link)[] _previous;
    private readonly PriorityQueue<int, (double Distance, int Order)> _queue = new();
    private readonly List<int> _settled = [];
    private readonly bool[] _isSettled;
    private readonly int[] _route;

    // By node, the flow that ends there and its place in a tree. Between calls both are None.
    private (int Flow, int Place)[]? _members;
    private int _source, _order;

    public ShortestRoutes(Topology topology, double[] lengths)
    {
        (IReadOnlyList<Link> links, int nodes) = (topology.Links, topology.Nodes.Count);
        _lengths = lengths;
        IEnumerable<int> usable = Enumerable.Range(0, links.Count).Where(link => links[link].Capacity > 0);
        _usable = [.. usable.OrderByDescending(link => links[link].Capacity)];
        _adjacency = topology.AdjacencyOf(_usable);
        _distances = [.. Enumerable.Repeat(double.PositiveInfinity, nodes)];
        (_previous, _isSettled, _route) = (new (int, int)[nodes], new bool[nodes], new int[nodes]);
    }

    /// <summary>How many nodes' routes from the present source are known.</summary>
    public int Settled => _settled.Count;

    /// <summary>Takes another source, at the cost of forgetting what was found from the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start(int source)
    {
        foreach (int node in _settled)
            (_distances[node], _isSettled[node]) = (double.PositiveInfinity, false);
        foreach ((int node, _) in _queue.UnorderedItems)
            _distances[node] = double.PositiveInfinity;
        _settled.Clear();
        _queue.Clear();
        (_source, _order, _distances[source]) = (source, 0, 0);
        _queue.Enqueue(source, (0, _order));
    }

    /// <summary>It is infinite if the node cannot be reached.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DistanceTo(int node)
    {
        if (!_isSettled[node])
            Settle(node);
        return _distances[node];
    }

    /// <summary>Of these flows from the source, those whose routes are one link or extend another's by one, parents first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<(int Flow, int Parent, int Link)> TreeOf((int Flow, int End)[] flows)
    {
        (int Flow, int Place)[] members = _members ??= [.. Enumerable.Repeat((None, None), _distances.Length)];
        foreach ((int flow, int end) in flows)
        {
            Settle(end);
            members[end].Flow = flow;
        }

        List<(int Flow, int Parent, int Link)> tree = new(flows.Length);
        foreach (int node in _settled)
        {
            (int before, int link) = _previous[node];
            int parent = before == _source ? -1 : members[before].Place;
            if (members[node].Flow is None || parent is None)
                continue;
            members[node].Place = tree.Count;
            tree.Add((members[node].Flow, parent, link));
        }

        foreach ((_, int end) in flows)
            members[end] = (None, None);
        return tree;
    }

    /// <summary>The links from the source to a node, which are valid until the next call, or none if it cannot be reached.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<int> RouteTo(int destination)
    {
        int start = _route.Length;
        for (int node = double.IsFinite(DistanceTo(destination)) ? destination : _source; node != _source;)
            (node, _route[--start]) = _previous[node];
        return _route.AsSpan(start);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle(int target)
    {
        while (!_isSettled[target] && _queue.TryDequeue(out int node, out (double Distance, int) reached))
        {
            if (_isSettled[node])
                continue; // A shorter route to the node was found after this one.
            _isSettled[node] = true;
            _settled.Add(node);
            foreach ((int next, int place) in _adjacency.From(node))
            {
                int link = _usable[place];
                double distance = reached.Distance + _lengths[link];
                if (distance < _distances[next])
                {
                    (_distances[next], _previous[next]) = (distance, (node, link));
                    _queue.Enqueue(next, (distance, ++_order));
                }
            }
        }
    }
}
