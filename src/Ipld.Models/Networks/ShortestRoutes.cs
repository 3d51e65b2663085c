using System.Runtime.CompilerServices;
using Ipld.Models.Graphs;

namespace Ipld.Models.Networks;

/// <summary>
/// Dijkstra's method over the links that have capacity. Ties go to the node reached first, and between parallel links to the
/// wider. One instance serves many sources.
/// </summary>
internal sealed class ShortestRoutes
{
    private readonly double[] _lengths;

    // The numbers of the links that have capacity, the widest first. The adjacency refers to links by their places in this.
    private readonly int[] _usable;
    private readonly Adjacency _adjacency;
    private readonly double[] _distances;
    private readonly (int Node, int Link)[] _previous;
    private readonly PriorityQueue<int, (double Distance, int Order)> _queue = new();
    private readonly List<int> _route = [], _settled = [];
    private int _source;

    public ShortestRoutes(Topology topology, double[] lengths)
    {
        (IReadOnlyList<Link> links, int nodes) = (topology.Links, topology.Nodes.Count);
        _lengths = lengths;
        IEnumerable<int> usable = Enumerable.Range(0, links.Count).Where(link => links[link].Capacity > 0);
        _usable = [.. usable.OrderByDescending(link => links[link].Capacity)];
        _adjacency = topology.AdjacencyOf(_usable);
        _distances = new double[nodes];
        _previous = new (int, int)[nodes];
    }

    /// <summary>From the last search's source to each node.</summary>
    public ReadOnlySpan<double> Distances => _distances;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Search(int source)
    {
        _settled.Clear();
        _source = source;
        Array.Fill(_distances, double.PositiveInfinity);
        _distances[source] = 0;
        int order = 0;
        _queue.Enqueue(source, (0, order));
        while (_queue.TryDequeue(out int node, out (double Distance, int) reached))
        {
            if (reached.Distance != _distances[node])
                continue; // A shorter route to the node has been found since.
            _settled.Add(node);
            foreach ((int next, int place) in _adjacency.From(node))
            {
                int link = _usable[place];
                double distance = reached.Distance + _lengths[link];
                if (distance < _distances[next])
                {
                    _distances[next] = distance;
                    _previous[next] = (node, link);
                    order++;
                    _queue.Enqueue(next, (distance, order));
                }
            }
        }
    }

    /// <summary>
    /// Of these flows from the last search's source, the ones whose routes start with a link or extend another's by one, parents first.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<(int Flow, int Parent, int Link)> TreeOf((int Flow, int End)[] flows)
    {
        const int None = -2;
        int[] flowAt = new int[_distances.Length], placeAt = new int[_distances.Length];
        Array.Fill(flowAt, None);
        Array.Fill(placeAt, None);
        placeAt[_source] = -1;
        foreach ((int flow, int end) in flows)
            flowAt[end] = flow;

        List<(int Flow, int Parent, int Link)> tree = new(flows.Length);
        foreach (int node in _settled)
        {
            (int before, int link) = _previous[node];
            if (flowAt[node] is None || placeAt[before] is None)
                continue;
            placeAt[node] = tree.Count;
            tree.Add((flowAt[node], placeAt[before], link));
        }

        return tree;
    }

    /// <summary>The links from the last search's source to a node, or none if it cannot be reached.</summary>
    public int[] RouteTo(int destination)
    {
        if (!double.IsFinite(_distances[destination]))
            return [];

        _route.Clear();
        for (int node = destination; node != _source; node = _previous[node].Node)
            _route.Add(_previous[node].Link);
        _route.Reverse();
        return [.. _route];
    }
}
