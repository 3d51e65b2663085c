namespace Ipld.Blocks.Batches;

/// <summary>The rows aₖ of one matrix for each lane of a batch. Entry j of row k is at <c>(k·Size + j)·Lanes + lane</c>.</summary>
internal sealed class LowRankRows : IForms
{
    // Rows this long use the engine's own kernels. TensorPrimitives runs unoptimised for a process's first few hundred milliseconds,
    // which is all that a large solve may take.
    private const int LongRow = 256;

    public LowRankRows(Matrix[] matrices, BufferPool pool)
        : this(
            Interleave(matrices, [.. Enumerable.Range(0, matrices[0].Rows)], pool), matrices[0].Rows, matrices[0].Columns, matrices.Length,
            pool)
    {
    }

    public LowRankRows(Buffer<double> entries, int count, int size, int lanes, BufferPool pool)
    {
        Entries = entries;
        Count = count;
        Size = size;
        Lanes = lanes;
        Weights = pool.TakeCleared<double>(count * lanes);
    }

    public Buffer<double> Entries { get; }

    public int Count { get; }

    public int Size { get; }

    public int Lanes { get; }

    /// <summary>The weight of each aₖaₖᵀ in the Newton matrix.</summary>
    public Buffer<double> Weights { get; }

    /// <summary>Whether the rows are equations: rows of infinite weight, which every Newton step must respect.</summary>
    public bool AreEquations { get; init; }

    public bool AreDisjoint => Count == 1;

    public Form this[int k] => new(k % Lanes, Size * Lanes, Row(k / Lanes), Lanes);

    /// <summary>
    /// The same rows of each lane's matrix. They are copied, unless they are all the rows of a single one and never change.
    /// </summary>
    public static LowRankRows OfRows(Matrix[] matrices, int[] rows, bool areEquations, bool mayChange, BufferPool pool) =>
        new(Interleave(matrices, rows, pool, mayChange), rows.Length, matrices[0].Columns, matrices.Length, pool)
        {
            AreEquations = areEquations,
        };

    public Buffer<double> Row(int k) => Entries.Slice(k * Size * Lanes, Size * Lanes);

    public void Multiply(Buffer<double> x, Buffer<double> values)
    {
        if (Lanes > 1)
        {
            Kernel.Run(Lanes, new LaneProduct(Entries, Count, Size, Size * Lanes, Lanes, Lanes, x, values, keep: false));
            return;
        }

        for (int k = 0; k < Count; k++)
            values[k] = Size < LongRow ? Vectors.Dot(Row(k), x) : Kernel.Run(Size, new Product(Row(k), x)).Sum;
    }

    public void AddCombination(Buffer<double> coefficients, Buffer<double> sum)
    {
        if (Lanes > 1)
        {
            Kernel.Run(Lanes, new LaneProduct(Entries, Size, Count, Lanes, Size * Lanes, Lanes, coefficients, sum, keep: true));
            return;
        }

        for (int k = 0; k < Count; k++)
        {
            if (Size < LongRow)
                Vectors.AddScaled(sum, coefficients[k], Row(k));
            else
                Kernel.Run(Size, new AddMultiple(sum, coefficients[k], Row(k)));
        }
    }

    public void AddMagnitudes(Buffer<double> coefficients, Buffer<double> sum)
    {
        for (int k = 0; k < Count; k++)
        {
            Buffer<double> row = Row(k);
            for (int position = 0; position < sum.Length; position++)
                sum[position] += Math.Abs(coefficients[(k * Lanes) + (position % Lanes)] * row[position]);
        }
    }

    private static Buffer<double> Interleave(Matrix[] matrices, int[] rows, BufferPool pool, bool mayChange = false)
    {
        (int size, int lanes) = (matrices[0].Columns, matrices.Length);
        if (lanes == 1 && rows.Length == matrices[0].Rows && !mayChange)
            return matrices[0].Dense;

        Buffer<double> entries = pool.TakeCleared<double>((long)rows.Length * size * lanes);
        for (int lane = 0; lane < lanes && rows.Length > 0; lane++)
            matrices[lane].CopyRows(rows, entries.Span[lane..], stride: lanes);
        return entries;
    }

    internal readonly struct Product(Buffer<double> row, Buffer<double> x) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => totals.Sum += row.Load<TV>(i) * x.Load<TV>(i);
    }

    internal readonly struct AddMultiple(Buffer<double> sum, double coefficient, Buffer<double> row) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => sum.Add(i, coefficient * row.Load<TV>(i));
    }

    /// <summary>
    /// output = matrix·input in each lane, or with <paramref name="keep"/> output += matrix·input.
    /// The strides choose between the matrix and its transpose.
    /// </summary>
    internal readonly struct LaneProduct(
        Buffer<double> matrix, int rows, int columns, int rowStride, int columnStride, int lanes,
        Buffer<double> input, Buffer<double> output, bool keep) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint row = 0; row < rows; row++)
            {
                TV sum = keep ? output.Load<TV>((row * lanes) + i) : 0.0;
                for (nint column = 0; column < columns; column++)
                    sum += matrix.Load<TV>((row * rowStride) + (column * columnStride) + i) * input.Load<TV>((column * lanes) + i);
                output.Store((row * lanes) + i, sum);
            }
        }
    }
}
