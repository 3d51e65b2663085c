namespace Ipld.Columns.Groups;

/// <summary>
/// One worker's share of the preconditioner: the groups' terms of the dual Hessian on the tight rows. With each column written as its
/// difference b from the heaviest, a term is <c>Σ D·bbᵀ − mmᵀ/ΣD</c>, where <c>m = Σ D·b</c>. Shared rows cancel exactly.
/// A sample takes <c>D·(1 − D/ΣD)·bbᵀ</c> for each column that is drawn. That is exact for two columns, and otherwise within a factor of
/// about their number.
/// </summary>
internal sealed class GroupAssembler(int rows, BufferPool pool)
{
    // By slot: one b, and m. Both are zeros between uses.
    private readonly Buffer<double> _difference = pool.TakeCleared<double>(rows), _mean = pool.TakeCleared<double>(rows);

    // The slots and entries of the heaviest column, followed by the slots of one other; and the slots of every b so far.
    private Buffer<int> _slots, _meanSlots;
    private Buffer<double> _heaviest;

    public OuterProducts Terms { get; } = new(pool);

    /// <summary>Lists the groups' terms, or a sample of them.</summary>
    /// <param name="active">The groups.</param>
    /// <param name="multiples">By position, the multiple that a sample takes of each column. It is empty if there is none.</param>
    /// <param name="slots">The slot of each tight row, and −1 for the others.</param>
    /// <param name="scratch">The worker's temporaries.</param>
    [MethodImpl(Jit.Hot)]
    public void Add(ActiveColumns active, Buffer<double> multiples, Buffer<int> slots, ColumnScratch scratch)
    {
        Buffer<int> nearest = FindNearestTight(active.Tree, slots, scratch);
        pool.Reserve(ref _slots, 2L * active.Tree.Count);
        pool.Reserve(ref _heaviest, active.Tree.Count);
        foreach (Bucket bucket in active.Buckets.Span)
        {
            for (int lane = 0; lane < bucket.Lanes; lane++)
            {
                if (multiples.IsEmpty || IsAnyDrawn(bucket, lane, multiples))
                    AddTerm(active, bucket, lane, multiples, nearest, slots);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static bool IsAnyDrawn(in Bucket bucket, int lane, Buffer<double> multiples)
    {
        double sum = 0;
        for (int level = 1; level < bucket.Width; level++)
            sum += multiples[bucket.First + (level * bucket.Lanes) + lane];
        return sum > 0;
    }

    /// <summary>For each node, itself if its row is tight, and otherwise the nearest such node above it, or the root.</summary>
    [MethodImpl(Jit.Hot)]
    private static Buffer<int> FindNearestTight(ColumnTree tree, Buffer<int> slots, ColumnScratch scratch)
    {
        Buffer<int> nearest = scratch.Marks(tree.Count);
        Buffer<TreeNode> nodes = tree.Nodes;
        nearest[0] = 0;
        for (int node = 1; node < nearest.Length; node++)
        {
            int isLoose = slots[nodes[node].Row] >> 31;
            nearest[node] = node ^ ((node ^ nearest[nodes[node].Parent]) & isLoose);
        }

        return nearest;
    }

    [MethodImpl(Jit.Hot)]
    private void AddTerm(
        ActiveColumns active, in Bucket bucket, int lane, Buffer<double> multiples, Buffer<int> nearest, Buffer<int> slotOfRow)
    {
        (Buffer<TreeNode> nodes, Operand entries, Buffer<int> leaves, Buffer<double> weights) =
            (active.Tree.Nodes, active.Tree.Entries, active.Leaves, active.Weights);
        (Buffer<int> slots, Buffer<double> heaviest, Buffer<double> difference) = (_slots, _heaviest, _difference);
        int first = bucket.First + lane, end = first + (bucket.Width * bucket.Lanes), length = 0, meanCount = 0;
        for (int node = nearest[leaves[first]]; node > 0; node = nearest[nodes[node].Parent], length++)
            (slots[length], heaviest[length]) = (slotOfRow[nodes[node].Row], entries[node]);

        double inverseSum = active.InverseSums[bucket.FirstLane + lane];
        bool needsMean = multiples.IsEmpty && bucket.Width > 2;
        for (int position = first + bucket.Lanes; position < end; position += bucket.Lanes)
        {
            (int count, double multiple) = (length, multiples.IsEmpty ? 1 : multiples[position]);
            if (multiple == 0)
                continue;
            for (int k = 0; k < length; k++)
                difference[slots[k]] -= heaviest[k];
            for (int node = nearest[leaves[position]]; node > 0; node = nearest[nodes[node].Parent])
                difference[slots[count++] = slotOfRow[nodes[node].Row]] += entries[node];

            double weight = weights[position];
            SparseVector kept = Terms.Take(multiple * weight * (needsMean ? 1 : 1 - (weight * inverseSum)), slots.First(count), difference);
            if (needsMean)
                meanCount = AddToMean(weight, kept, meanCount);
        }

        if (needsMean)
            Terms.Take(-inverseSum, _meanSlots.First(meanCount), _mean);
    }

    /// <summary>Returns the new count of the slots that are listed for m.</summary>
    [MethodImpl(Jit.Inline)]
    private int AddToMean(double weight, SparseVector difference, int count)
    {
        pool.Reserve(ref _meanSlots, count + (long)difference.Slots.Length, keep: count);
        for (int k = 0; k < difference.Slots.Length; k++)
            _mean[_meanSlots[count++] = difference.Slots[k]] += weight * difference.Values[k];
        return count;
    }
}
