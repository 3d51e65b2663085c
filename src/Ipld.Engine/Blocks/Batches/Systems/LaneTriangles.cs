namespace Ipld.Blocks.Batches;

/// <summary>
/// One small symmetric matrix in each lane, and then its Cholesky factor. The loops are those of a scalar factorisation, run on a vector
/// of lanes at once. Only the lower triangle is kept, row by row, and the lanes of one vector have theirs together. So a solve reads one
/// unbroken run of memory, which the processor fetches ahead.
/// </summary>
internal sealed class LaneTriangles(int size, int lanes, BufferPool pool)
{
    // A pivot that rounding has wiped out is put back at this share of its diagonal entry, the size of that rounding.
    private const double LeastPivot = 1e-15;

    private readonly Triangles _triangles = new(pool.Take<double>((long)Triangles.EntriesOf(size) * lanes), size, lanes);

    public void Clear() => _triangles.Entries.Clear();

    /// <summary>Adds whole matrices, laid out like <see cref="LowRankRows"/>.</summary>
    public void Add(Buffer<double> matrices)
    {
        for (int row = 0; row < size; row++)
            AddToRow(row, matrices.Slice(row * size * lanes, size * lanes));
    }

    /// <summary>Adds to one row, up to its diagonal.</summary>
    public void AddToRow(int row, Buffer<double> values) => Kernel.Run(lanes, new AddRow(_triangles, row, values));

    /// <summary>Adds Σ weightₖ·aₖaₖᵀ.</summary>
    public void AddGram(LowRankRows rows) => Kernel.Run(lanes, new AddOuterProducts(_triangles, rows.Entries, rows.Weights, rows.Count));

    /// <summary>Adds the diagonal that has this inverse, and factors the sum.</summary>
    public void Factorize(Buffer<double> inverse) => Kernel.Run(lanes, new Cholesky(_triangles, inverse));

    /// <summary>step = −(L·Lᵀ)⁻¹·gradient. The two may be the same buffer.</summary>
    public void Solve(Buffer<double> gradient, Buffer<double> step) => Kernel.Run(lanes, new Substitute(_triangles, gradient, step));

    /// <summary>The storage. Every kernel on it must split the lanes into the same vectors.</summary>
    internal readonly record struct Triangles(Buffer<double> Entries, nint Size, nint Lanes)
    {
        public static nint EntriesOf(nint rows) => rows * (rows + 1) / 2;

        /// <summary>Where a row begins for the vector that starts at this lane. Its entries are a vector's width apart.</summary>
        [MethodImpl(Jit.Inline)]
        public nint RowAt<TV>(nint row, nint lane)
            where TV : struct, ILanes<TV> => (lane * EntriesOf(Size)) + (EntriesOf(row) * TV.Count);
    }

    internal readonly struct AddRow(Triangles matrix, nint row, Buffer<double> values) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint column = 0, own = matrix.RowAt<TV>(row, i); column <= row; column++)
                matrix.Entries.Add(own + (column * TV.Count), values.Load<TV>((column * matrix.Lanes) + i));
        }
    }

    internal readonly struct AddOuterProducts(Triangles matrix, Buffer<double> forms, Buffer<double> weights, nint count) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            (Buffer<double> entries, nint size, nint lanes) = matrix;
            for (nint k = 0; k < count; k++)
            {
                nint first = (k * size * lanes) + i, place = matrix.RowAt<TV>(0, i);
                TV weight = weights.Load<TV>((k * lanes) + i);
                for (nint row = first; row < first + (size * lanes); row += lanes)
                {
                    TV scaled = weight * forms.Load<TV>(row);
                    for (nint column = first; column <= row; column += lanes, place += TV.Count)
                        entries.Add(place, scaled * forms.Load<TV>(column));
                }
            }
        }
    }

    /// <summary>Adds the diagonal and overwrites the triangle with L, whose diagonal is stored inverted.</summary>
    internal readonly struct Cholesky(Triangles matrix, Buffer<double> inverse) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            (Buffer<double> entries, nint size, nint lanes) = matrix;
            nint first = matrix.RowAt<TV>(0, i), own = first;
            for (nint row = 0; row < size; row++, own += row * TV.Count)
            {
                nint end = row * TV.Count, other = first;
                TV diagonal = entries.Load<TV>(own + end) + (1.0 / (inverse.Load<TV>((row * lanes) + i) + Floats.Tiny));
                TV pivot = diagonal;
                for (nint column = 0; column < end; column += TV.Count, other += column)
                {
                    TV entry = entries.Load<TV>(own + column);
                    for (nint k = 0; k < column; k += TV.Count)
                        entry -= entries.Load<TV>(own + k) * entries.Load<TV>(other + k);
                    entry *= entries.Load<TV>(other + column);
                    entries.Store(own + column, entry);
                    pivot -= entry * entry;
                }

                entries.Store(own + end, 1.0 / TV.Sqrt(TV.Max(pivot, LeastPivot * diagonal)));
            }
        }
    }

    internal readonly struct Substitute(Triangles factor, Buffer<double> gradient, Buffer<double> step) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            (Buffer<double> entries, nint size, nint lanes) = factor;
            nint place = factor.RowAt<TV>(0, i), last = ((size - 1) * lanes) + i;
            for (nint row = i; row <= last; row += lanes, place += TV.Count)
            {
                TV value = -gradient.Load<TV>(row);
                for (nint k = i; k < row; k += lanes, place += TV.Count)
                    value -= entries.Load<TV>(place) * step.Load<TV>(k);
                step.Store(row, value * entries.Load<TV>(place));
            }

            for (nint row = last; row >= i; row -= lanes)
            {
                TV value = step.Load<TV>(row) * entries.Load<TV>(place -= TV.Count);
                step.Store(row, value);
                for (nint k = row - lanes; k >= i; k -= lanes)
                    step.Store(k, step.Load<TV>(k) - (entries.Load<TV>(place -= TV.Count) * value));
            }
        }
    }
}
