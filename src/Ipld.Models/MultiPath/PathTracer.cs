using System.Runtime.CompilerServices;

namespace Ipld.Models.MultiPath;

/// <summary>
/// Finds shortest paths from one source, given the distances from it. It goes back from the end over tight arcs, which are those whose
/// length is the difference of their ends' distances. Arcs of no length may form loops, so it backs out of a dead end.
/// </summary>
internal sealed class PathTracer(ArcGraph graph, DistanceSweep sweep)
{
    // A hierarchy adds a path's lengths in another order, so an arc is tight to within this multiple of the distance.
    private const double Rounding = 2e-15;

    private readonly Step[] _steps = new Step[graph.Nodes];
    private readonly int[] _walk = new int[graph.Nodes], _path = new int[graph.Nodes];
    private int _lane, _traced, _walked;
    private double _rounding;

    /// <summary>Takes a source, whose distances are in a lane. They are exact if they were added up along the paths.</summary>
    public void Start(int lane, int source, bool isExact)
    {
        if (_walked > int.MaxValue / 2)
            Forget();
        (_lane, _traced, _rounding) = (lane, ++_walked, isExact ? 0 : Rounding);
        _steps[source] = new() { Traced = _traced };
    }

    /// <summary>The rows to a node that the source reaches, which are valid until the next call; or none if no arcs are tight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> PathTo(int node, ReadOnlySpan<double> weights)
    {
        if (!TryTrace(node, weights))
            return [];
        (Step[] steps, int[] path) = (_steps, _path);
        int start = path.Length;
        for (int hops = steps[node].Hops; hops > 0; hops--)
            (node, path[--start]) = (steps[node].Node, steps[node].Row);
        return path.AsSpan(start);
    }

    private void Forget()
    {
        Array.Clear(_steps);
        _walked = 0;
    }

    /// <summary>Walks back until it meets a node whose path is known. Then the paths of all nodes on the walk are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryTrace(int node, ReadOnlySpan<double> weights)
    {
        (Step[] steps, int[] walk, int walked, int depth) = (_steps, _walk, ++_walked, 0);
        while (steps[node].Traced != _traced)
        {
            steps[node].Walked = walked;
            if (TryStepBack(node, weights))
                (walk[depth++], node) = (node, steps[node].Node);
            else if (depth > 0)
                node = walk[--depth];
            else
                return false;
        }

        for (int hops = steps[node].Hops; depth > 0;)
        {
            ref Step step = ref steps[walk[--depth]];
            (step.Traced, step.Hops) = (_traced, ++hops);
        }

        return true;
    }

    /// <summary>Takes the first tight arc that leads nearer to the source, or else one that leads no further from it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryStepBack(int node, ReadOnlySpan<double> weights)
    {
        double distance = sweep.Distance(_lane, node), most = distance * (1 + _rounding), least = distance * (1 - _rounding);
        ReadOnlySpan<Arc> arcs = graph.Into(node);

        // Nearly always the answer is an arc that leads nearer. Going through all from the last needs no branch to guess.
        int first = -1;
        for (int k = arcs.Length - 1; k >= 0; k--)
        {
            double before = sweep.Distance(_lane, arcs[k].Node);
            first ^= (first ^ k) & -Unsafe.BitCast<bool, byte>((before + weights[arcs[k].Row] <= most) & (before < least));
        }

        if (first >= 0 && _steps[arcs[first].Node].Walked != _walked)
        {
            (_steps[node].Node, _steps[node].Row) = (arcs[first].Node, arcs[first].Row);
            return true;
        }

        foreach (Arc arc in arcs)
        {
            if (!(sweep.Distance(_lane, arc.Node) + weights[arc.Row] <= most) || _steps[arc.Node].Walked == _walked)
                continue;
            (_steps[node].Node, _steps[node].Row) = (arc.Node, arc.Row);
            return true;
        }

        return false;
    }

    /// <summary>The last arc of a node's path and the path's length in arcs; and the last source and walk that it was part of.</summary>
    private struct Step
    {
        public int Node, Row, Hops, Traced, Walked;
    }
}
