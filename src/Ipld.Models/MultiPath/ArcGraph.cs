using System.Runtime.CompilerServices;
using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>One way over a link: the node at its far end, the link, and the row of capacity that it loads.</summary>
internal readonly record struct Arc(int Node, int Link, int Row);

/// <summary>
/// The ways out of and into each node, over all links, up or down. A link is one row, but under duplex its way back is another, numbered
/// after all the links.
/// </summary>
internal sealed class ArcGraph
{
    private readonly Topology _topology;
    private readonly int _backRows;
    private readonly int[] _outStarts, _inStarts;
    private readonly Arc[] _out, _in;

    public ArcGraph(Topology topology, bool duplex)
    {
        _topology = topology;
        _backRows = duplex ? topology.Links.Count : 0;
        List<(int From, int To, int Link, int Row)> arcs = [];
        foreach (int link in Enumerable.Range(0, topology.Links.Count).OrderByDescending(link => topology.Links[link].Capacity))
        {
            (int from, int to) = topology.Ends[link];
            arcs.Add((from, to, link, link));
            if (!topology.IsOneWay(link))
                arcs.Add((to, from, link, link + _backRows));
        }

        arcs.RemoveAll(arc => arc.From == arc.To);
        (_outStarts, _out) = ByNode(arcs.ConvertAll(arc => (arc.From, new Arc(arc.To, arc.Link, arc.Row))));
        (_inStarts, _in) = ByNode(arcs.ConvertAll(arc => (arc.To, new Arc(arc.From, arc.Link, arc.Row))));
    }

    public int Nodes => _topology.Nodes.Count;

    public int Arcs => _out.Length;

    /// <summary>By row.</summary>
    public double[] Latencies => field ??= Array.ConvertAll(_topology.LinksBothWays(_backRows > 0), link =>
    {
        RoutingObjectives.Check(link, link.Latency ?? 0, "latency");
        return link.Latency ?? link.Length;
    });

    /// <summary>The nodes by their hops from one at the edge, whichever way the links point.</summary>
    public int[] BreadthFirstOrder => field ??= OrderFrom(OrderFrom(0)[^1]);

    /// <summary>The widest come first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Arc> From(int node) => _out.AsSpan(_outStarts[node], _outStarts[node + 1] - _outStarts[node]);

    /// <summary>Each names the node that it comes from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Arc> Into(int node) => _in.AsSpan(_inStarts[node], _inStarts[node + 1] - _inStarts[node]);

    /// <summary>The node at the other end of a row.</summary>
    public int NodeAfter(int node, int row) => _topology.Ends[row % _topology.Links.Count] is var (from, to) && from == node ? to : from;

    /// <summary>The one or two rows of a row's link.</summary>
    public int[] RowsOfLink(int row) => _backRows == 0 ? [row] : [row % _backRows, (row % _backRows) + _backRows];

    /// <summary>Replaces the links of a path from this node by the rows that it loads.</summary>
    public void ToRows(int node, Span<int> path)
    {
        for (int hop = 0; hop < path.Length && _backRows > 0; hop++)
        {
            (int from, int to) = _topology.Ends[path[hop]];
            path[hop] += from == node ? 0 : _backRows;
            node = from == node ? to : from;
        }
    }

    private int[] OrderFrom(int root)
    {
        List<int> order = new(Nodes);
        bool[] isSeen = new bool[Nodes];
        void Reach(int node)
        {
            if (!isSeen[node])
                order.Add(node);
            isSeen[node] = true;
        }

        Reach(root);
        for (int next = 0, unseen = 0; next < Nodes; next++)
        {
            while (next == order.Count)
                Reach(unseen++);
            foreach (Arc arc in (Arc[])[.. From(order[next]), .. Into(order[next])])
                Reach(arc.Node);
        }

        return [.. order];
    }

    private (int[] Starts, Arc[] Arcs) ByNode(List<(int Node, Arc Arc)> arcs)
    {
        int[] starts = new int[Nodes + 1];
        arcs.ForEach(arc => starts[arc.Node + 1]++);
        for (int node = 0; node < Nodes; node++)
            starts[node + 1] += starts[node];
        return (starts, [.. arcs.OrderBy(arc => arc.Node).Select(arc => arc.Arc)]);
    }
}
