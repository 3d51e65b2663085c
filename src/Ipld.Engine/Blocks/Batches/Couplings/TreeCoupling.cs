using System.Numerics;
using System.Runtime.Intrinsics;
using Ipld.Blocks.Schur;
using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Routes that form a tree, parents first: Aᵀy is one pass down it, and Ax one pass up.</summary>
internal sealed unsafe class TreeCoupling<TIndex>(Buffer<TreeEdge<TIndex>> edges, bool isBreadthFirst) : BatchCoupling
    where TIndex : unmanaged, IBinaryInteger<TIndex>
{
    // If a typical route has more working links than this, its pairs may be summed densely. Shorter ones add to too few entries of each
    // row to keep it in cache.
    private const int DeepTree = 8;

    private readonly Buffer<TreeEdge<TIndex>> _edges = edges;

    public override int RowCount => _edges.Length;

    [MethodImpl(Jit.Hot)]
    public override void MultiplyTransposed(Buffer<double> prices, Buffer<double> result)
    {
        Buffer<TreeEdge<TIndex>> edges = _edges;
        double* atNode = result.Pointer - 1;
        for (nint j = 0; j < edges.Length; j++)
            result[j] = atNode[edges[j].Parent] + prices[edges[j].Row];
    }

    [MethodImpl(Jit.Hot)]
    public override void Multiply(
        Buffer<double> first, Buffer<double> second, Buffer<Vector128<double>> loads, Scratch scratch, Lookahead ahead = default)
    {
        Buffer<TreeEdge<TIndex>> edges = _edges;
        Buffer<Vector128<double>> below = scratch.ZeroPairs;
        if (isBreadthFirst)
        {
            MultiplyBreadthFirst(first, second, loads, below, ahead);
            return;
        }

        for (nint j = edges.Length - 1; j >= 0; j--)
        {
            Vector128<double> load = below[j + 1] + Vector128.Create(first[j], second[j]);
            below[j + 1] = default;
            below[edges[j].Parent] += load;
            loads[edges[j].Row] += load;
        }

        below[0] = default;
    }

    public override void Multiply(Buffer<double> vector, Buffer<double> loads, Scratch scratch)
    {
        Buffer<Vector128<double>> below = scratch.ZeroPairs;
        for (nint j = _edges.Length - 1; j >= 0; j--)
        {
            Vector128<double> load = below[j + 1] + Vector128.CreateScalar(vector[j]);
            below[j + 1] = default;
            below[_edges[j].Parent] += load;
            loads[_edges[j].Row] += load[0];
        }

        below[0] = default;
    }

    [MethodImpl(Jit.Hot)]
    public override void MultiplyInPlace(Buffer<double> vector, Buffer<Vector128<double>> loads, Lookahead ahead)
    {
        Buffer<TreeEdge<TIndex>> edges = _edges;
        double* atNode = vector.Pointer - 1;
        nint j = edges.Length - 1;

        // Four links at a time, while none is another's parent. Siblings are summed first, or each would wait for the last through memory.
        for (; isBreadthFirst && j >= 3 && edges[j].Parent <= j - 3; j -= 4)
        {
            ahead.Fetch(edges.Length - 1 - j);
            (TreeEdge<TIndex> a, TreeEdge<TIndex> b, TreeEdge<TIndex> c, TreeEdge<TIndex> d) =
                (edges[j], edges[j - 1], edges[j - 2], edges[j - 3]);
            (double ofA, double ofB, double ofC, double ofD) = (vector[j], vector[j - 1], vector[j - 2], vector[j - 3]);
            FirstOf(ref loads[a.Row]) += ofA;
            FirstOf(ref loads[b.Row]) += ofB;
            FirstOf(ref loads[c.Row]) += ofC;
            FirstOf(ref loads[d.Row]) += ofD;
            if (a.Parent == d.Parent)
            {
                atNode[a.Parent] += ofA + ofB + (ofC + ofD);
                continue;
            }

            atNode[a.Parent] += ofA;
            atNode[b.Parent] += ofB;
            atNode[c.Parent] += ofC;
            atNode[d.Parent] += ofD;
        }

        for (; j >= 0; j--)
        {
            atNode[edges[j].Parent] += vector[j];
            FirstOf(ref loads[edges[j].Row]) += vector[j];
        }

        atNode[0] = 0;
    }

    [MethodImpl(Jit.Hot)]
    public override Buffer<WorkingEntry> ListColumn(int column, Buffer<int> slots, Buffer<WorkingEntry> room)
    {
        int found = 0;
        for (nint node = column + 1; node > 0; node = _edges[node - 1].Parent)
        {
            int slot = slots[_edges[node - 1].Row];
            room[found] = new(slot, 1);
            found += ~slot >>> 31;
        }

        return room.First(found);
    }

    [MethodImpl(Jit.Hot)]
    public override void PrefetchFor(int columns)
    {
        // A walk up a route waits for each of its links in turn, which takes about as long as streaming LinksAWalk of them.
        const int LinksAWalk = 1024, LineBytes = 64;
        for (nint j = 0; j < _edges.Length && columns > _edges.Length / LinksAWalk; j += LineBytes / sizeof(TreeEdge<TIndex>))
            Cache.Prefetch(_edges.Pointer + j);
    }

    public override void MultiplyMagnitudesTransposed(Buffer<double> prices, Buffer<double> result)
    {
        for (nint j = 0; j < _edges.Length; j++)
            result[j] = result.Pointer[_edges[j].Parent - 1] + Math.Abs(prices[_edges[j].Row]);
    }

    // Two links share exactly the flows below the lower one, and only if the other is its ancestor.
    [MethodImpl(Jit.Hot)]
    public override void AddHessian(
        Buffer<double> weights, Buffer<double> lowRankRow, Buffer<double> column, bool columnOnly, HessianShare share, Scratch scratch)
    {
        int count = Contract(weights, lowRankRow, share.Slots, scratch);
        Buffer<WorkingEdge> tree = scratch.WorkingEdges;
        Buffer<Vector128<double>> sums = scratch.ZeroPairs;
        int depth = 0;
        for (int node = count / 2; node > 0; node = tree[node].Parent)
            depth++;
        for (int node = count; node > 0; node--)
        {
            WorkingEdge edge = tree[node];
            Vector128<double> sum = sums[node];
            sums[node] = default;
            sums[edge.Parent] += sum;
            if (!column.IsEmpty)
                column[edge.Slot] += sum[1];
            if (columnOnly)
                continue;

            share.AddDiagonal(edge.Slot, sum[0]);
            if (depth > DeepTree)
            {
                AddRoute(share.Row(edge.Slot, depth), tree, edge.Parent, sum[0]);
                continue;
            }

            for (int ancestor = edge.Parent; ancestor > 0; ancestor = tree[ancestor].Parent)
                share.Add(edge.Slot, tree[ancestor].Slot, sum[0]);
        }

        sums[0] = default;
    }

    [MethodImpl(Jit.Hot)]
    private static void AddRoute(HessianRow row, Buffer<WorkingEdge> tree, nint last, double weight)
    {
        for (nint node = last; node > 0; node = tree[node].Parent)
            row.Add(tree[node].Slot, weight);
    }

    /// <summary>
    /// Siblings are summed in a register, which a mask clears at each new parent. Through memory each would wait for the last.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void MultiplyBreadthFirst(
        Buffer<double> first, Buffer<double> second, Buffer<Vector128<double>> loads, Buffer<Vector128<double>> below, Lookahead ahead)
    {
        Buffer<TreeEdge<TIndex>> edges = _edges;
        Vector128<double> siblings = default;
        nint lastParent = edges.Length;
        for (nint j = edges.Length - 1; j >= 0; j--)
        {
            TreeEdge<TIndex> edge = edges[j];
            Vector128<double> load = below[j + 1] + Vector128.Create(first[j], second[j]);
            Vector128<double> isSibling = Vector128.Create((long)(lastParent - edge.Parent - 1) >> 63).AsDouble();
            siblings = (siblings & isSibling) + load;
            below[edge.Parent] = siblings;
            loads[edge.Row] += load;
            lastParent = edge.Parent;
            if ((j & (Lookahead.Line - 1)) == 0)
                ahead.Fetch(edges.Length - 1 - j);
        }

        below.First(edges.Length + 1).Clear();
    }

    /// <summary>Shrinks the tree to its working links, each holding the flows for which it is the last one. Returns their number.</summary>
    [MethodImpl(Jit.Hot)]
    private int Contract(Buffer<double> weights, Operand lowRankRow, Buffer<int> slots, Scratch scratch)
    {
        Buffer<TreeEdge<TIndex>> edges = _edges;
        Buffer<WorkingEdge> tree = scratch.WorkingEdges;
        Buffer<Vector128<double>> sums = scratch.ZeroPairs;
        Buffer<int> owners = scratch.Indices;
        owners[0] = 0;
        int count = 0;
        for (nint j = 0; j < edges.Length; j++)
        {
            // Whether a link is working is a coin toss to the branch predictor, so a mask decides.
            int slot = slots[edges[j].Row];
            int working = ~slot >> 31;
            int above = owners[edges[j].Parent];
            tree[count + 1] = new(slot, above);
            count -= working;
            int owner = above ^ ((above ^ count) & working);
            owners[j + 1] = owner;
            sums[owner] += Vector128.Create(weights[j], weights[j] * lowRankRow[j]);
        }

        return count;
    }
}

/// <summary>A link of a tree that has been shrunk to the working rows.</summary>
internal readonly record struct WorkingEdge(int Slot, int Parent);
