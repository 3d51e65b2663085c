using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Ipld.Models.Graphs;

namespace Ipld.Models.MultiPath;

/// <summary>The distances from many sources at once, one to a vector lane.</summary>
internal sealed class DistanceSweep(ArcGraph graph)
{
    private const int Vectors = 4;

    private readonly Distances[] _distances = new Distances[graph.Nodes];
    private readonly bool[] _isDue = new bool[graph.Nodes];
    private readonly int[] _order = graph.BreadthFirstOrder;

    /// <summary>The most sources of one search.</summary>
    public static int Lanes => Vectors * Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Distance(int lane, int node) => LanesOf(node)[lane];

    /// <summary>
    /// Bellman and Ford's method. It sweeps to and fro over the nodes in breadth-first order, so a path needs a sweep for each time that it
    /// turns back, and not for each link. Returns how many visits to a node it made. If that is above the most, it gave up.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Search(ReadOnlySpan<int> sources, ReadOnlySpan<double> weights, long mostVisits)
    {
        Begin(sources);
        foreach (int source in sources)
            TellNeighbours(source);
        long spent = 0;
        for (int sweep = 0, visits = 1; visits > 0 && spent <= mostVisits; sweep++, spent += visits + (_order.Length / Lanes))
            visits = Sweep(weights, isForward: sweep % 2 == 0);
        return spent;
    }

    /// <summary>
    /// PHAST (Delling and others, 2013): one sweep up a <see cref="Hierarchy"/> from the sources, and one down all of it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Search(ReadOnlySpan<int> sources, Elimination edges, Vector128<double>[] lengths)
    {
        Begin(sources);
        (int[] order, Distances[] distances, bool[] isDue) = (edges.Order, _distances, _isDue);
        ReadOnlySpan<int> starts = edges.Starts, heads = edges.Heads;
        foreach (int source in sources)
            isDue[source] = true;
        for (int rank = 0; rank < order.Length; rank++)
        {
            for (int edge = starts[rank], end = isDue[order[rank]] ? starts[rank + 1] : 0; edge < end; edge++)
            {
                distances[heads[edge]].Lower(distances[order[rank]], lengths[edge][0]);
                isDue[heads[edge]] = true;
            }
        }

        for (int rank = order.Length - 1; rank >= 0; rank--)
        {
            Distances own = distances[order[rank]];
            for (int edge = starts[rank], end = starts[rank + 1]; edge < end; edge++)
                own.Lower(distances[heads[edge]], lengths[edge][1]);
            distances[order[rank]] = own;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> LanesOf(int node) => MemoryMarshal.CreateSpan(ref Unsafe.As<Distances, double>(ref _distances[node]), Lanes);

    private void Begin(ReadOnlySpan<int> sources)
    {
        MemoryMarshal.Cast<Distances, double>(_distances.AsSpan()).Fill(double.PositiveInfinity);
        Array.Clear(_isDue);
        for (int lane = 0; lane < sources.Length; lane++)
            LanesOf(sources[lane])[lane] = 0;
    }

    /// <summary>Returns how many nodes it visited.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Sweep(ReadOnlySpan<double> weights, bool isForward)
    {
        (int[] order, Distances[] distances, bool[] isDue) = (_order, _distances, _isDue);
        int visits = 0, stride = isForward ? 1 : -1;
        for (int index = isForward ? 0 : order.Length - 1; (uint)index < (uint)order.Length; index += stride)
        {
            int node = order[index];
            if (!isDue[node])
                continue;
            isDue[node] = false;
            visits++;

            ref Distances known = ref distances[node];
            Distances own = known;
            foreach (Arc arc in graph.Into(node))
                own.Lower(distances[arc.Node], weights[arc.Row]);
            Vector<long> isSame =
                Vector.Equals(own.A, known.A) & Vector.Equals(own.B, known.B) & Vector.Equals(own.C, known.C) & Vector.Equals(
                    own.D, known.D);
            if (isSame == Vector<long>.AllBitsSet)
                continue;
            known = own;
            TellNeighbours(node);
        }

        return visits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TellNeighbours(int node)
    {
        bool[] isDue = _isDue;
        foreach (Arc arc in graph.From(node))
            isDue[arc.Node] = true;
    }

    private struct Distances
    {
        public Vector<double> A, B, C, D;

        /// <summary>Takes the way from another node over an arc, in each lane where that is shorter.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Lower(in Distances before, double length)
        {
            Vector<double> weight = new(length);
            A = Vector.MinNative(A, before.A + weight);
            B = Vector.MinNative(B, before.B + weight);
            C = Vector.MinNative(C, before.C + weight);
            D = Vector.MinNative(D, before.D + weight);
        }
    }
}
