namespace Ipld.Columns.Groups;

/// <summary>Groups with the same number of active columns, one to a lane. Column l of lane i is at <c>First + l·Lanes + i</c>.</summary>
internal record struct Bucket(int Width, int Lanes, int First, int FirstLane);

/// <summary>
/// A batch's Newton system: the active columns of the groups that have a choice, laid out for vectors. With D = x/z, a group's step for
/// a gradient g is <c>−D·(g − ḡ)</c>, where ḡ is the mean of g under the weights D. Each group's heaviest column comes first, and
/// everything is taken relative to it, so that no digits are lost as D spreads.
/// </summary>
internal sealed class ActiveColumns(BufferPool pool)
{
    // The number of vectors by position, from X to MostRates, which lie end to end.
    private const int Vectors = 10;

    // One cache line, to which each vector is rounded up.
    private const int Line = 8;

    private Buffer<double> _numbers, _inverseSums;
    private Buffer<int> _leaves, _withTotalTerms;
    private Buffer<Bucket> _buckets;
    private int _stride, _bucketCount, _totalTermCount;

    /// <summary>The number of positions.</summary>
    public int Count { get; private set; }

    /// <summary>The number of groups.</summary>
    public int Lanes { get; private set; }

    public ColumnTree Tree { get; } = new(pool);

    public Buffer<Bucket> Buckets => _buckets.First(_bucketCount);

    public Buffer<int> Leaves => _leaves.First(Count);

    /// <summary>The groups that have <see cref="TotalTerms"/> and an active slack.</summary>
    public Buffer<int> GroupsWithTotalTerms => _withTotalTerms.First(_totalTermCount);

    /// <summary>By lane: one over the sum of D.</summary>
    public Buffer<double> InverseSums => _inverseSums.First(Lanes);

    /// <summary>
    /// An estimate of how much the column's term matters to the dual Hessian. It borrows the room of Δz, which is free during the master.
    /// </summary>
    public Buffer<double> Leverages => DualStep;

    public PairSteps Pairs => new(X, Z, Step, DualStep);

    public Buffer<double> X => Vector(0);

    public Buffer<double> Z => Vector(1);

    /// <summary>D.</summary>
    public Buffer<double> Weights => Vector(2);

    public Buffer<double> Prices => Vector(3);

    /// <summary>Δx, built up over an iteration's passes.</summary>
    public Buffer<double> Step => Vector(4);

    /// <summary>Δz.</summary>
    public Buffer<double> DualStep => Vector(5);

    /// <summary>What x·z is steered to.</summary>
    public Buffer<double> Targets => Vector(6);

    /// <summary>The group's ω.</summary>
    public Buffer<double> BarrierWeights => Vector(7);

    /// <summary>The largest <c>price − cost</c> among the group's columns. A unit of rate in the wrong place may cost that much.</summary>
    public Buffer<double> Charges => Vector(8);

    /// <summary>x̄, the most that the column could carry. An error of one unit in its price may cost that much.</summary>
    public Buffer<double> MostRates => Vector(9);

    /// <summary>Lays out a batch whose columns have been priced, with targets of 0.</summary>
    [MethodImpl(Jit.Hot)]
    public void Arrange(GroupBatch batch, ColumnScratch scratch)
    {
        PlanBuckets(batch.Groups, scratch, out Buffer<int> bucketOfWidth);
        (Buffer<Column> columns, Buffer<Group> groups, Utility utility) = (batch.Columns, batch.Groups, batch.Utility);
        Buffer<double> x = X, z = Z, weights = Weights, prices = Prices, barrierWeights = BarrierWeights, charges = Charges, mostRates =
            MostRates;
        Buffer<int> leaves = _leaves;
        _totalTermCount = 0;
        for (int g = 0; g < groups.Length; g++)
        {
            ref Group group = ref groups[g];
            if (group.Width < 2)
                continue;

            double curvature = 0;
            if (utility.HasTotalTerms(group) && columns[group.First].X > 0)
            {
                _withTotalTerms[_totalTermCount++] = g;
                curvature = TotalTerms.Curvature(group, utility);
            }

            // The columns are written in their own order, and then the heaviest trades places with the first.
            ref Bucket bucket = ref _buckets[bucketOfWidth[group.Width]];
            int lane = bucket.FirstLane++, stride = bucket.Lanes, first = bucket.First++;
            double sum = 0, heaviest = -1, charge = 0;
            int key = 0;
            for (int j = group.FirstUsable; j < group.End; j++)
            {
                ref Column column = ref columns[j];
                if (column.X == 0)
                    continue;
                double weight = column.X / (column.Z + (j == group.First ? curvature * column.X : 0));
                sum += weight;
                key = weight > heaviest ? j : key;
                heaviest = double.MaxNative(heaviest, weight);
                charge = double.MaxNative(charge, j == group.First ? 0 : column.Price - column.Cost);
            }

            _inverseSums[lane] = 1 / sum;
            for (int j = group.FirstUsable, next = first + stride; j < group.End; j++)
            {
                ref Column column = ref columns[j];
                if (column.X == 0)
                    continue;
                int position = column.Position = j == key ? first : next;
                next += j == key ? 0 : stride;
                (x[position], z[position], prices[position], leaves[position]) = (column.X, column.Z, column.Price, column.Leaf);
                weights[position] = column.X / (column.Z + (j == group.First ? curvature * column.X : 0));
                (barrierWeights[position], charges[position]) = (group.BarrierWeight, charge);
                mostRates[position] = utility.MostRate(group, column);
            }
        }

        // The buckets' starts have served as cursors.
        foreach (ref Bucket bucket in Buckets.Span)
            (bucket.First, bucket.FirstLane) = (bucket.First - bucket.Lanes, bucket.FirstLane - bucket.Lanes);
        Targets.Clear();
        ExtractTree(batch.Tree, scratch);
    }

    /// <summary>Turns a gradient into its step, in place.</summary>
    public void Solve(Buffer<double> vector)
    {
        foreach (Bucket bucket in Buckets.Span)
            Kernel.Run(bucket.Lanes, new ColumnKernels.Solve(View(bucket), Part(vector, bucket)));
    }

    /// <summary>Writes each column's share of the diagonal of its group's <c>D − D·Dᵀ/ΣD</c>.</summary>
    public void FindDiagonal(Buffer<double> diagonal)
    {
        foreach (Bucket bucket in Buckets.Span)
            Kernel.Run(bucket.Lanes, new ColumnKernels.Diagonal(View(bucket), Part(diagonal, bucket)));
    }

    /// <summary>Adds to each column's energy the quadratic form of a vector in that column's own term.</summary>
    public void AddEnergies(Buffer<double> vector, Buffer<double> energies)
    {
        foreach (Bucket bucket in Buckets.Span)
            Kernel.Run(bucket.Lanes, new ColumnKernels.Energy(View(bucket), Part(vector, bucket), Part(energies, bucket)));
    }

    /// <summary>Returns Aᵀ·byRow.</summary>
    [MethodImpl(Jit.Hot)]
    public Buffer<double> MultiplyTransposed(Buffer<double> byRow, ColumnScratch scratch)
    {
        Buffer<double> byNode = scratch.ByNode(Tree.Count), result = scratch.ByPosition(Count);
        Buffer<int> leaves = _leaves;
        Tree.Sum(byRow, byNode);
        for (nint position = 0; position < result.Length; position++)
            result[position] = byNode[leaves[position]];
        return result;
    }

    /// <summary>loads += A·vector, perhaps with the entries of A squared.</summary>
    [MethodImpl(Jit.Hot)]
    public void Multiply(Buffer<double> vector, Buffer<double> loads, ColumnScratch scratch, bool squared = false)
    {
        Buffer<double> byNode = scratch.ByNode(Tree.Count + Line);
        Buffer<int> leaves = _leaves;
        byNode.Clear();
        for (int position = 0, spare = Tree.Count; position < vector.Length; position++)
        {
            // Slacks end at the root. They go to spare cells in turn, so that each need not wait for the last one's sum.
            int leaf = leaves[position], isSlack = (leaf - 1) >> 31;
            byNode[leaf + (isSlack & (spare + (position & (Line - 1))))] += vector[position];
        }

        Tree.AddLoads(byNode, loads, squared);
    }

    private static Buffer<double> Part(Buffer<double> vector, in Bucket bucket) => vector.Slice(bucket.First, bucket.Width * bucket.Lanes);

    private SimplexLanes View(in Bucket bucket) => new(Part(Weights, bucket), _inverseSums.Slice(bucket.FirstLane, bucket.Lanes));

    [MethodImpl(Jit.Inline)]
    private Buffer<double> Vector(int index) => _numbers.Slice(index * _stride, Count);

    [MethodImpl(Jit.Hot)]
    private void PlanBuckets(Buffer<Group> groups, ColumnScratch scratch, out Buffer<int> bucketOfWidth)
    {
        int widest = 0;
        foreach (ref Group group in groups.Span)
            widest = Math.Max(widest, group.Width);
        bucketOfWidth = scratch.ClearedMarks(widest + 1);
        foreach (ref Group group in groups.Span)
            bucketOfWidth[group.Width]++;

        pool.Reserve(ref _buckets, widest);
        (Count, Lanes, _bucketCount) = (0, 0, 0);
        for (int width = 2; width <= widest; width++)
        {
            int lanes = bucketOfWidth[width];
            if (lanes == 0)
                continue;
            bucketOfWidth[width] = _bucketCount;
            _buckets[_bucketCount++] = new(width, lanes, Count, Lanes);
            Count += width * lanes;
            Lanes += lanes;
        }

        _stride = (Count + Line - 1) / Line * Line;
        pool.Reserve(ref _numbers, (long)Vectors * _stride);
        pool.Reserve(ref _leaves, Count);
        pool.Reserve(ref _inverseSums, Lanes);
        pool.Reserve(ref _withTotalTerms, Lanes);
    }

    [MethodImpl(Jit.Hot)]
    private void ExtractTree(ColumnTree whole, ColumnScratch scratch)
    {
        Buffer<int> marks = scratch.ClearedMarks(whole.Count);
        foreach (int leaf in Leaves.Span)
            marks[leaf] = 1;
        Tree.Extract(whole, marks);
        foreach (ref int leaf in Leaves.Span)
            leaf = marks[leaf];
    }
}
