using System.Runtime.CompilerServices;

namespace Ipld.Models.MultiPath;

/// <summary>A binary heap of nodes by distance. A node that is reached again is pushed again, and its user skips the stale entry.</summary>
internal sealed class NodeHeap(int capacity)
{
    // The root is at 1. The entry before it is never larger than another, so a rising entry needs no other test to stop.
    private readonly double[] _distances = [double.NegativeInfinity, .. new double[capacity + 2]];
    private readonly int[] _nodes = new int[capacity + 3];

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(int node, double distance) => Raise(++Count, node, distance);

    /// <summary>The hole sinks to the bottom without a branch to guess, and the last entry rises from there, which is seldom far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Node, double Distance) Pop()
    {
        (double[] distances, int[] nodes) = (_distances, _nodes);
        (int, double) nearest = (nodes[1], distances[1]);
        int last = Count--, hole = 1;
        for (int child = 2; child < last; hole = child, child *= 2)
        {
            child += distances[child + 1] < distances[child] ? 1 : 0;
            (distances[hole], nodes[hole]) = (distances[child], nodes[child]);
        }

        Raise(hole, nodes[last], distances[last]);
        return nearest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Raise(int hole, int node, double distance)
    {
        (double[] distances, int[] nodes) = (_distances, _nodes);
        for (; distance < distances[hole >> 1]; hole >>= 1)
            (distances[hole], nodes[hole]) = (distances[hole >> 1], nodes[hole >> 1]);
        (distances[hole], nodes[hole]) = (distance, node);
    }
}
