using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>
/// Finds a shortest path, then a shortest without its links, and so on, over the links that are up. The first is the route of
/// <see cref="ShortestRoutes"/>. The others are searched for backwards by A*, which the distances from the source guide.
/// </summary>
internal sealed class DisjointPaths(Topology topology, ArcGraph graph, double[] lengths)
{
    private readonly ShortestRoutes _shortest = topology.Shortest(lengths);
    private readonly NodeHeap _heap = new(graph.Arcs);

    // A link is barred while its number is at least that of the present flow, so one that is down always is.
    private readonly int[] _barredUntil = [.. topology.Links.Select(link => link.Capacity > 0 ? 0 : int.MaxValue)];
    private readonly Label[] _labels = new Label[graph.Nodes];

    // The nodes that are reached with no further detour are taken first, and the others wait to join the heap until none is left.
    private readonly int[] _direct = new int[graph.Arcs + 1], _waiting = new int[graph.Arcs + 1];
    private readonly List<int> _path = [];
    private int _source = -1, _flow, _search;

    /// <summary>Whether it has no number left for another flow.</summary>
    public bool IsSpent => _flow == int.MaxValue - 1;

    /// <summary>Adds up to so many paths.</summary>
    public void Find(int from, int to, int most, PathList paths)
    {
        if (from != _source)
            _shortest.Search(_source = from);
        _flow++;
        Span<int> path = _shortest.RouteTo(to);
        for (int count = 1; !path.IsEmpty; count++)
        {
            foreach (int link in path)
                _barredUntil[link] = _flow;
            graph.ToRows(from, path);
            paths.Add(path);
            path = count < most && CanLeaveSource() && Search(to) ? PathTo(to) : [];
        }
    }

    private bool CanLeaveSource()
    {
        foreach (Arc arc in graph.From(_source))
        {
            if (_barredUntil[arc.Link] < _flow)
                return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Search(int destination)
    {
        ReadOnlySpan<double> distances = _shortest.Distances;
        Label[] labels = _labels;
        int search = ++_search, direct = 0, waiting = 0;
        _heap.Clear();
        labels[destination] = new() { Search = search };
        for (int node = destination; node != _source;)
        {
            double detour = labels[node].Detour;
            ReadOnlySpan<Arc> arcs = graph.Into(node);
            for (int index = arcs.Length - 1; index >= 0; index--)
            {
                Arc arc = arcs[index];
                double longer = detour + double.MaxNative(distances[arc.Node] + lengths[arc.Link] - distances[node], 0);
                ref Label label = ref labels[arc.Node];
                bool isBetter = longer < (label.Search == search ? label.Detour : double.PositiveInfinity);
                if (!isBetter || _barredUntil[arc.Link] >= _flow)
                    continue;
                label = new() { Search = search, Detour = longer, Next = node, Link = arc.Link };
                if (longer == detour)
                    _direct[direct++] = arc.Node;
                else
                    _waiting[waiting++] = arc.Node;
            }

            node = direct > 0 ? _direct[--direct] : Nearest(ref waiting);
            if (node < 0)
                return false;
        }

        return true;
    }

    /// <summary>The node with the least detour, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Nearest(ref int waiting)
    {
        while (waiting > 0)
            _heap.Push(_waiting[--waiting], _labels[_waiting[waiting]].Detour);
        while (_heap.Count > 0)
        {
            (int node, double detour) = _heap.Pop();
            if (detour == _labels[node].Detour)
                return node;
        }

        return -1;
    }

    private Span<int> PathTo(int destination)
    {
        _path.Clear();
        for (int node = _source; node != destination; node = _labels[node].Next)
            _path.Add(_labels[node].Link);
        return CollectionsMarshal.AsSpan(_path);
    }

    /// <summary>By how much the best path through a node exceeds the shortest of all, and its next step, as one search found.</summary>
    private struct Label
    {
        public double Detour;
        public int Search, Next, Link;
    }
}
