using System.Numerics;
using System.Runtime.Intrinsics;
using Ipld.Blocks.Schur;
using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Routes that form a tree, parents first: Aᵀy is one pass down it, and Ax one pass up.</summary>
internal sealed unsafe class TreeCoupling<TIndex>(Buffer<TreeEdge<TIndex>> edges, bool isBreadthFirst) : BatchCoupling
    where TIndex : unmanaged, IBinaryInteger<TIndex>
{
    // From this many working links above a typical one, H is added to row by row, which lets it be summed densely. The end of each
    // route then costs a wrong guess of the processor's, which shorter routes do not repay.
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
        Buffer<TreePair> pairs = scratch.TreePairs;
        int left = 0;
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
            pairs[left] = new(edge.Slot, edge.Parent, sum[0]);
            left += -edge.Parent >>> 31;
        }

        sums[0] = default;
        int depth = 0;
        for (int node = count / 2; node > 0; node = tree[node].Parent)
            depth++;
        if (depth > DeepTree)
        {
            AddRoutes(pairs.First(left), depth, tree, share);
            return;
        }

        while (left > 0)
            left = AddLevel(pairs.First(left), tree, share);
    }

    /// <summary>Adds each pair, and those of its lower link with all links further up, of which there are about so many.</summary>
    [MethodImpl(Jit.Hot)]
    private static void AddRoutes(Buffer<TreePair> pairs, int depth, Buffer<WorkingEdge> tree, HessianShare share)
    {
        foreach (ref TreePair pair in pairs.Span)
        {
            (HessianRow row, double weight) = (share.Row(pair.Slot, depth), pair.Weight);
            for (nint node = pair.Ancestor; node > 0; node = tree[node].Parent)
                row.Add(tree[node].Slot, weight);
        }
    }

    /// <summary>
    /// Adds each pair, and moves its upper link one up. Returns how many are left. Going level by level, and not link by link, leaves the
    /// processor no loop's length to guess.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static int AddLevel(Buffer<TreePair> pairs, Buffer<WorkingEdge> tree, HessianShare share)
    {
        int left = 0;
        for (nint k = 0; k < pairs.Length; k++)
        {
            (int slot, double weight, WorkingEdge upper) = (pairs[k].Slot, pairs[k].Weight, tree[pairs[k].Ancestor]);
            share.Add(slot, upper.Slot, weight);
            pairs[left] = new(slot, upper.Parent, weight);
            left += -upper.Parent >>> 31;
        }

        return left;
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
            owners[j + 1] = above ^ ((above ^ count) & working);
        }

        // Neighbours often have one owner, and each addition to it would wait for the last. So two halves of the tree take turns.
        nint half = edges.Length / 2;
        for (nint j = 0, k = half; j < half; j++, k++)
        {
            sums[owners[j + 1]] += Vector128.Create(weights[j], weights[j] * lowRankRow[j]);
            sums[owners[k + 1]] += Vector128.Create(weights[k], weights[k] * lowRankRow[k]);
        }

        for (nint j = 2 * half; j < edges.Length; j++)
            sums[owners[j + 1]] += Vector128.Create(weights[j], weights[j] * lowRankRow[j]);
        return count;
    }
}

/// <summary>A link of a tree that has been shrunk to the working rows.</summary>
internal readonly record struct WorkingEdge(int Slot, int Parent);

/// <summary>A working link, a node above it in that tree, and the weight of the flows that pass both.</summary>
internal readonly record struct TreePair(int Slot, int Ancestor, double Weight);
