using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ipld.Models.MultiPath;

/// <summary>
/// The distances from many sources at once, one to a vector lane, by Bellman and Ford's method. It sweeps to and fro over the nodes in
/// breadth-first order, so a path needs a sweep for each time that it turns back, and not for each link.
/// </summary>
internal sealed class DistanceSweep
{
    private const int Vectors = 4;

    // After so many visits a node, searching from each source in turn would have been quicker.
    private const int MostVisits = 100;

    private readonly ArcGraph _graph;
    private readonly int[] _order, _path;
    private readonly Distances[] _distances;
    private readonly bool[] _isDue;

    // The last arc of a path to each node, which holds while the node's stamp is the present one.
    private readonly (int Stamp, int Node, int Row)[] _previous;
    private readonly int[] _sources = new int[Lanes];
    private int _stamp, _tracedLane;

    public DistanceSweep(ArcGraph graph)
    {
        (_graph, _order) = (graph, graph.BreadthFirstOrder);
        (_distances, _isDue, _path) = (new Distances[graph.Nodes], new bool[graph.Nodes], new int[graph.Nodes]);
        _previous = new (int, int, int)[graph.Nodes];
    }

    /// <summary>The most sources of one search.</summary>
    public static int Lanes => Vectors * Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Distance(int lane, int node) => LanesOf(node)[lane];

    /// <summary>Returns false if it gave up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySearch(ReadOnlySpan<int> sources, ReadOnlySpan<double> weights)
    {
        MemoryMarshal.Cast<Distances, double>(_distances.AsSpan()).Fill(double.PositiveInfinity);
        Array.Clear(_isDue);
        sources.CopyTo(_sources);
        _tracedLane = -1;
        for (int lane = 0; lane < sources.Length; lane++)
        {
            LanesOf(sources[lane])[lane] = 0;
            TellNeighbours(sources[lane]);
        }

        long allowed = (long)MostVisits * _order.Length;
        for (int sweep = 0, visits = 1; visits > 0 && allowed > 0; sweep++, allowed -= visits + (_order.Length / Lanes))
            visits = Sweep(weights, isForward: sweep % 2 == 0);
        return allowed > 0;
    }

    /// <summary>
    /// The rows from a lane's source to a node that it reaches, which are valid until the next call. It is empty if it would have to cross
    /// a link that adds nothing to the distance, since such links may form a loop.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> PathTo(int lane, int node, ReadOnlySpan<double> weights)
    {
        if (lane != _tracedLane)
            (_tracedLane, _stamp) = (lane, _stamp + 1);
        int start = _path.Length;
        while (node != _sources[lane])
        {
            if (_previous[node].Stamp != _stamp && !TryFindPrevious(lane, node, weights))
                return [];
            (_, node, _path[--start]) = _previous[node];
        }

        return _path.AsSpan(start);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> LanesOf(int node) => MemoryMarshal.CreateSpan(ref Unsafe.As<Distances, double>(ref _distances[node]), Lanes);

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
            (Vector<double> a, Vector<double> b, Vector<double> c, Vector<double> d) = (known.A, known.B, known.C, known.D);
            foreach (Arc arc in _graph.Into(node))
            {
                ref Distances before = ref distances[arc.Node];
                Vector<double> weight = new(weights[arc.Row]);
                (a, b) = (Vector.MinNative(a, before.A + weight), Vector.MinNative(b, before.B + weight));
                (c, d) = (Vector.MinNative(c, before.C + weight), Vector.MinNative(d, before.D + weight));
            }

            Vector<long> isSame =
                Vector.Equals(a, known.A) & Vector.Equals(b, known.B) & Vector.Equals(c, known.C) & Vector.Equals(d, known.D);
            if (isSame == Vector<long>.AllBitsSet)
                continue;
            (known.A, known.B, known.C, known.D) = (a, b, c, d);
            TellNeighbours(node);
        }

        return visits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TellNeighbours(int node)
    {
        bool[] isDue = _isDue;
        foreach (Arc arc in _graph.From(node))
            isDue[arc.Node] = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryFindPrevious(int lane, int node, ReadOnlySpan<double> weights)
    {
        double distance = Distance(lane, node);
        foreach (Arc arc in _graph.Into(node))
        {
            double before = Distance(lane, arc.Node);
            if (before + weights[arc.Row] != distance || before == distance)
                continue;
            _previous[node] = (_stamp, arc.Node, arc.Row);
            return true;
        }

        return false;
    }

    private struct Distances
    {
        public Vector<double> A, B, C, D;
    }
}
