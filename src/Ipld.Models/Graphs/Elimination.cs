using System.Runtime.CompilerServices;

namespace Ipld.Models.Graphs;

/// <summary>
/// An undirected graph after its nodes have been eliminated, the one of least degree first. Eliminating a node joins all of its neighbours
/// that are left. So each node has edges up to some later ones, and any two of those have an edge too.
/// </summary>
internal sealed class Elimination
{
    private readonly int[] _starts, _ranks, _heads;

    private Elimination(int[] order, List<int>[] upward, int triangles)
    {
        (Order, _ranks, _starts) = (order, new int[order.Length], new int[order.Length + 1]);
        for (int rank = 0; rank < order.Length; rank++)
            (_ranks[order[rank]], _starts[rank + 1]) = (rank, _starts[rank] + upward[order[rank]].Count);
        _heads = new int[_starts[^1]];
        for (int rank = 0; rank < order.Length; rank++)
            SortByRank(upward[order[rank]], _heads.AsSpan(_starts[rank].._starts[rank + 1]));
        Thirds = FindThirds(triangles);
    }

    /// <summary>The nodes in the order of their elimination. A node's place in it is its rank.</summary>
    public int[] Order { get; }

    /// <summary>By rank, the number of the node's first edge up. One more ends the last.</summary>
    public ReadOnlySpan<int> Starts => _starts;

    /// <summary>The upper node of each edge. Those of one lower node are in the order of their ranks.</summary>
    public ReadOnlySpan<int> Heads => _heads;

    /// <summary>For each node by rank, and each pair i &lt; j of its edges up, the edge that joins their upper nodes.</summary>
    public int[] Thirds { get; }

    /// <summary>Null if it would have more than this many triangles, which are the pairs of one node's edges up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Elimination? TryFind(int nodes, IEnumerable<(int From, int To)> edges, long mostTriangles)
    {
        List<int>[] around = [.. Enumerable.Range(0, nodes).Select(_ => new List<int>())];
        foreach ((int from, int to) in edges)
        {
            around[from].Add(to);
            around[to].Add(from);
        }

        PriorityQueue<int, int> byDegree = new(nodes);
        (int[] order, int[] marks, bool[] isGone, int mark) = (new int[nodes], new int[nodes], new bool[nodes], 0);
        for (int node = 0; node < nodes; node++)
            byDegree.Enqueue(node, Join(around[node], [], marks, ++mark, node, node));

        long triangles = 0;
        for (int rank = 0; byDegree.TryDequeue(out int node, out int degree);)
        {
            if (isGone[node] || degree != around[node].Count)
                continue;
            (isGone[node], order[rank++]) = (true, node);
            if ((triangles += degree * (degree - 1L) / 2) > mostTriangles)
                return null;
            foreach (int other in around[node])
                byDegree.Enqueue(other, Join(around[other], around[node], marks, ++mark, other, node));
        }

        return new(order, around, (int)triangles);
    }

    /// <summary>The edge between two nodes that have one, and whether the first is its lower node.</summary>
    public (int Edge, bool IsUp) EdgeOf(int from, int to)
    {
        (int lower, int upper) = _ranks[from] < _ranks[to] ? (from, to) : (to, from);
        return (Array.IndexOf(_heads, upper, _starts[_ranks[lower]]), lower == from);
    }

    /// <summary>Adds others to a node's neighbours, and leaves out repeats, itself and the node that goes. Returns its degree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Join(List<int> neighbours, List<int> others, int[] marks, int mark, int own, int gone)
    {
        neighbours.AddRange(others);
        Span<int> all = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(neighbours);
        int count = 0;
        marks[own] = marks[gone] = mark;
        foreach (int node in all)
        {
            all[count] = node;
            count += marks[node] == mark ? 0 : 1;
            marks[node] = mark;
        }

        neighbours.RemoveRange(count, all.Length - count);
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortByRank(List<int> nodes, Span<int> sorted)
    {
        for (int k = 0; k < sorted.Length; k++)
            sorted[k] = _ranks[nodes[k]];
        sorted.Sort();
        foreach (ref int rank in sorted)
            rank = Order[rank];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] FindThirds(int triangles)
    {
        (int[] thirds, int[] heads, int next) = (new int[triangles], _heads, 0);
        for (int rank = 0; rank < Order.Length; rank++)
        {
            for (int first = _starts[rank], end = _starts[rank + 1]; first < end; first++)
            {
                for (int second = first + 1, third = _starts[_ranks[heads[first]]]; second < end; second++)
                {
                    while (heads[third] != heads[second])
                        third++;
                    thirds[next++] = third;
                }
            }
        }

        return thirds;
    }
}
