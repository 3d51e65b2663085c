using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>
/// What routers do today: each node splits a destination's traffic equally over its links that lie on a shortest path by length. A flow
/// that has a path of its own keeps to that.
/// </summary>
internal sealed class Ecmp(Topology topology, IReadOnlyList<Flow> flows, bool duplex)
{
    // Two paths are equally short if their lengths differ by less than this multiple of them.
    private const double Rounding = 1e-12;

    private readonly ArcGraph _graph = new(topology, duplex);
    private readonly ILookup<int, int> _byDestination =
        Enumerable.Range(0, flows.Count).ToLookup(flow => topology.ArrivalAt(flows[flow].To));

    /// <summary>The load of each row, and the traffic that has no way. A row with no capacity is down.</summary>
    public (double[] Loads, double Lost) Route(IReadOnlyList<double> capacities, IReadOnlyList<double> demands)
    {
        (double[] loads, double[] traffic, double lost) = (new double[capacities.Count], new double[_graph.Nodes], 0);
        double[] lengths = [.. capacities.Select((capacity, row) => capacity > 0
            ? topology.Links[row % topology.Links.Count].Length
            : double.PositiveInfinity)];
        foreach (IGrouping<int, int> arriving in _byDestination)
        {
            (List<int> order, double[] distances, int[] places) = Search(arriving.Key, lengths);
            Array.Clear(traffic);
            foreach (int flow in arriving.Where(flow => demands[flow] > 0 && flows[flow].From != flows[flow].To))
            {
                int source = topology.NumberOf(flows[flow].From);
                int[]? own = OwnRows(flows[flow]);
                if (double.IsInfinity(own is null ? distances[source] : PathList.Sum(own, lengths)))
                    lost += demands[flow];
                else if (own is null)
                    traffic[source] += demands[flow];
                else
                    Array.ForEach(own, row => loads[row] += demands[flow]);
            }

            // A next hop must have been settled earlier, so that links of no length form no loop.
            foreach (int node in Enumerable.Reverse(order).Where(node => traffic[node] > 0))
            {
                bool IsNext(Arc arc) =>
                    places[arc.Node] < places[node] && distances[arc.Node] + lengths[arc.Row] <= (1 + Rounding) * distances[node];
                Arc[] next = Array.FindAll([.. _graph.From(node)], IsNext);
                foreach (Arc arc in next)
                    (loads[arc.Row], traffic[arc.Node]) =
                        (loads[arc.Row] + (traffic[node] / next.Length), traffic[arc.Node] + (traffic[node] / next.Length));
            }
        }

        return (loads, lost);
    }

    /// <summary>The largest <c>load / capacity</c> of that routing.</summary>
    public double LargestUtilisation(double[] capacities, double[] demands) =>
        Route(capacities, demands).Loads.Zip(capacities, (load, capacity) => load > 0 ? load / capacity : 0).Max();

    private int[]? OwnRows(Flow flow)
    {
        if (flow.Path is not { Count: > 0 } path)
            return null;
        int[] rows = topology.Paths.Follow(flow.From, flow.To, path, what => Topology.Fault(flow, what));
        _graph.ToRows(topology.NumberOf(flow.From), rows);
        return rows;
    }

    /// <summary>The nodes that reach a destination, the nearest first; and each node's distance, and its place among them.</summary>
    private (List<int> Order, double[] Distances, int[] Places) Search(int destination, double[] lengths)
    {
        double[] distances = [.. Enumerable.Repeat(double.PositiveInfinity, _graph.Nodes)];
        (List<int> order, int[] places, NodeHeap heap) = ([], [.. Enumerable.Repeat(int.MaxValue, _graph.Nodes)], new(_graph.Arcs));
        heap.Push(destination, distances[destination] = 0);
        while (heap.Count > 0)
        {
            (int node, double reached) = heap.Pop();
            if (reached != distances[node])
                continue;
            places[node] = order.Count;
            order.Add(node);
            foreach (Arc arc in _graph.Into(node))
            {
                if (reached + lengths[arc.Row] < distances[arc.Node])
                    heap.Push(arc.Node, distances[arc.Node] = reached + lengths[arc.Row]);
            }
        }

        return (order, distances, places);
    }
}
