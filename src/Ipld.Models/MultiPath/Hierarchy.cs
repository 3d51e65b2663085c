using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Ipld.Models.Graphs;

namespace Ipld.Models.MultiPath;

/// <summary>
/// A customisable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016). Each edge of an <see cref="Elimination"/> stands for the
/// shortest path each way between its ends through lower nodes. So some shortest path from any node first goes up, and then down.
/// </summary>
internal sealed class Hierarchy
{
    /// <summary>With fewer sources than this, plain searches take about as long as customising does.</summary>
    public const int LeastSources = 64;

    // With more triangles than this for each arc, the network has no small separators, and plain searches are quicker.
    private const int MostTrianglesAnArc = 400;

    // Each triangle takes four bytes.
    private const int MostTriangles = 1 << 26;

    private readonly (int Edge, bool IsUp, int Row)[] _arcs;

    private Hierarchy(ArcGraph graph, Elimination edges)
    {
        (Edges, _arcs) = (edges, new (int, bool, int)[graph.Arcs]);
        for (int node = 0, next = 0; node < graph.Nodes; node++)
        {
            foreach (Arc arc in graph.From(node))
            {
                (int edge, bool isUp) = edges.EdgeOf(node, arc.Node);
                _arcs[next++] = (edge, isUp, arc.Row);
            }
        }
    }

    public Elimination Edges { get; }

    /// <summary>Null if it would not pay.</summary>
    public static Hierarchy? Of(ArcGraph graph)
    {
        IEnumerable<(int, int)> ends =
            Enumerable.Range(0, graph.Nodes).SelectMany(node => graph.From(node).ToArray().Select(arc => (node, arc.Node)));
        long most = Math.Min(MostTriangles, (long)MostTrianglesAnArc * graph.Arcs);
        return Elimination.TryFind(graph.Nodes, ends, most) is { } edges ? new(graph, edges) : null;
    }

    /// <summary>Writes each edge's length under some weights on the rows: first the way up, and then the way down.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Customise(ReadOnlySpan<double> weights, Vector128<double>[] lengths)
    {
        Array.Fill(lengths, Vector128.Create(double.PositiveInfinity));
        foreach ((int edge, bool isUp, int row) in _arcs)
        {
            Vector128<double> own =
                isUp ? Vector128.Create(weights[row], double.PositiveInfinity) : Vector128.Create(double.PositiveInfinity, weights[row]);
            lengths[edge] = Vector128.MinNative(lengths[edge], own);
        }

        ReadOnlySpan<int> starts = Edges.Starts;
        int[] thirds = Edges.Thirds;
        for (int rank = 0, next = 0; rank < starts.Length - 1; rank++)
        {
            for (int first = starts[rank], end = starts[rank + 1]; first < end; first++)
            {
                // The way up a third edge goes down the first, and then up the second.
                Vector128<double> reversed = Vector128.Shuffle(lengths[first], Vector128.Create(1, 0));
                for (int second = first + 1; second < end; second++)
                {
                    ref Vector128<double> third = ref lengths[thirds[next++]];
                    third = Vector128.MinNative(third, reversed + lengths[second]);
                }
            }
        }
    }
}
