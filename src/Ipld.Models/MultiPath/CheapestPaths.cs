using System.Runtime.CompilerServices;

namespace Ipld.Models.MultiPath;

/// <summary>
/// Dijkstra's method under weights on the rows, of which an infinite one closes its row. One instance serves many sources.
/// </summary>
internal sealed class CheapestPaths(ArcGraph graph)
{
    private readonly double[] _distances = new double[graph.Nodes];
    private readonly (int Node, int Row)[] _previous = new (int, int)[graph.Nodes];
    private readonly int[] _path = new int[graph.Nodes];
    private readonly NodeHeap _heap = new(graph.Arcs);
    private int _source;

    public double DistanceTo(int node) => _distances[node];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Search(int source, ReadOnlySpan<double> weights)
    {
        (double[] distances, NodeHeap heap) = (_distances, _heap);
        Array.Fill(distances, double.PositiveInfinity);
        distances[_source = source] = 0;
        heap.Push(source, 0);
        while (heap.Count > 0)
        {
            (int node, double reached) = heap.Pop();
            if (reached != distances[node])
                continue;
            foreach (Arc arc in graph.From(node))
            {
                double distance = reached + weights[arc.Row];
                if (!(distance < distances[arc.Node]))
                    continue;
                (distances[arc.Node], _previous[arc.Node]) = (distance, (node, arc.Row));
                heap.Push(arc.Node, distance);
            }
        }
    }

    /// <summary>The rows from the source to a node that it reaches. They are valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> PathTo(int node)
    {
        int start = _path.Length;
        while (node != _source)
            (node, _path[--start]) = _previous[node];
        return _path.AsSpan(start);
    }
}
