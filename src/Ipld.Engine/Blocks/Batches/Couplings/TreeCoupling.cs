using System.Numerics;
using System.Runtime.Intrinsics;
using Ipld.Blocks.Schur;
using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Routes that form a tree, parents first: Aᵀy is one pass down it, and Ax one pass up.</summary>
internal sealed unsafe class TreeCoupling<TIndex>(Buffer<TreeEdge<TIndex>> edges, bool isBreadthFirst) : BatchCoupling
    where TIndex : unmanaged, IBinaryInteger<TIndex>
{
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
    public override void Multiply(Buffer<double> first, Buffer<double> second, Buffer<Vector128<double>> loads, Scratch scratch)
    {
        Buffer<TreeEdge<TIndex>> edges = _edges;
        Buffer<Vector128<double>> below = scratch.ZeroPairs;
        if (isBreadthFirst)
        {
            MultiplyBreadthFirst(first, second, loads, below);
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
            for (int ancestor = edge.Parent; ancestor > 0; ancestor = tree[ancestor].Parent)
                share.Add(edge.Slot, tree[ancestor].Slot, sum[0]);
        }

        sums[0] = default;
    }

    /// <summary>
    /// Siblings are summed in a register, which a mask clears at each new parent. Through memory each would wait for the last.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void MultiplyBreadthFirst(
        Buffer<double> first, Buffer<double> second, Buffer<Vector128<double>> loads, Buffer<Vector128<double>> below)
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
