namespace Ipld.Blocks.Batches;

/// <summary>
/// B is one small dense matrix in each lane. The loops are those of a scalar Cholesky, run on many blocks at once.
/// Equations E come in by a second factor, of <c>E·B⁻¹·Eᵀ</c>.
/// </summary>
internal sealed class InterleavedSystem(BatchParts parts) : LocalSystem
{
    // A pivot that rounding has wiped out is put back at this share of its diagonal entry, the size of that rounding.
    private const double LeastPivot = 1e-15;

    private readonly int _lanes = parts.Layout.Lanes, _size = parts.Length / parts.Layout.Lanes;
    private readonly Buffer<double> _factor = parts.Pool.Take<double>((long)parts.Length * parts.Length / parts.Layout.Lanes);
    private readonly Equations? _equations =
        parts.LowRankRows.Find(rows => rows is { AreEquations: true, Count: > 0 }) is { } rows ? new(rows, parts.Pool) : null;

    public override void Factor(Buffer<double> inverse, in NewtonModel model)
    {
        parts.SumDenseParts(model, _factor);
        foreach (LowRankRows rows in parts.LowRankRows)
        {
            if (!rows.AreEquations)
                Kernel.Run(_lanes, new AddGram(_factor, _size, _lanes, rows.Entries, rows.Weights, rows.Count));
        }

        Kernel.Run(_lanes, new Factorize(_factor, _size, _lanes, inverse));
        _equations?.Factor(this);
    }

    public override void Solve(
        Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step, ReadOnlySpan<double> equationResiduals = default) =>
        SolveFreely(_equations?.Balance(this, gradient, equationResiduals) ?? gradient, step);

    public override ReadOnlySpan<double> EquationMultipliers(int count) => _equations!.Multipliers;

    // A probe goes over the whole batch for each row, so it is the cheaper only while the blocks load the same few rows.
    public override IHessianAssembler? CreateAssembler(BatchCoupling coupling, int rows)
    {
        if (coupling is not SparseCoupling columns || !Array.TrueForAll(parts.Layout.Blocks, LaneAssembler.Suits))
            return null;
        int loaded = columns.RowsOf(0, parts.Length).ToArray().Distinct().Count();
        return loaded * _lanes > columns.RowCount ? new LaneAssembler(this, columns, _size, _lanes) : null;
    }

    /// <summary>step = −B⁻¹·gradient, with no regard to the equations.</summary>
    private void SolveFreely(Buffer<double> gradient, Buffer<double> step) =>
        Kernel.Run(_lanes, new Substitute(_factor, _size, _lanes, gradient, step));

    private sealed class Equations(LowRankRows rows, BufferPool pool)
    {
        // At a degenerate block's optimum the matrix is singular to rounding. Its diagonal is raised by this share, without which
        // two-stage programs with thousands of scenarios take up to twice the iterations.
        private const double Shift = 1e-13;

        private readonly Buffer<double> _factor = pool.Take<double>((long)rows.Count * rows.Weights.Length);
        private readonly Buffer<double> _work = pool.Take<double>(rows.Size * rows.Lanes), _sums = pool.Take<double>(rows.Weights.Length);

        /// <summary>The c of the last step, which was <c>−B⁻¹(gradient − Eᵀc)</c>.</summary>
        public Buffer<double> Multipliers { get; } = pool.Take<double>(rows.Weights.Length);

        public void Factor(InterleavedSystem system)
        {
            for (int k = 0; k < rows.Count; k++)
            {
                system.SolveFreely(rows.Row(k), _work);
                rows.Multiply(_work, _sums);
                TensorPrimitives.Negate(_sums.Span, _factor.Slice(k * _sums.Length, _sums.Length).Span);
                Span<double> diagonal = _factor.Slice((k * _sums.Length) + (k * rows.Lanes), rows.Lanes).Span;
                TensorPrimitives.Multiply(diagonal, 1 + Shift, diagonal);
            }

            // An inverse diagonal this large adds nothing to the matrix.
            _sums.Span.Fill(1 / Floats.Tiny);
            Kernel.Run(rows.Lanes, new Factorize(_factor, rows.Count, rows.Lanes, _sums));
        }

        /// <summary>Finds the multipliers, and returns <c>gradient − Eᵀc</c>.</summary>
        public Buffer<double> Balance(InterleavedSystem system, Buffer<double> gradient, ReadOnlySpan<double> residuals)
        {
            system.SolveFreely(gradient, _work);
            rows.Multiply(_work, _sums);
            if (!residuals.IsEmpty)
                Vectors.AddScaled(_sums, -1, residuals);
            Kernel.Run(rows.Lanes, new Substitute(_factor, rows.Count, rows.Lanes, _sums, Multipliers));

            TensorPrimitives.Negate(Multipliers.Span, _sums.Span);
            gradient.CopyTo(_work);
            rows.AddCombination(_sums, _work);
            return _work;
        }
    }

    /// <summary>Adds Σ weightₖ·aₖaₖᵀ to the lower triangle.</summary>
    internal readonly struct AddGram(
        Buffer<double> matrix, nint size, nint lanes, Buffer<double> lowRank, Buffer<double> weights, nint count)
        : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint k = 0; k < count; k++)
            {
                nint first = (k * size * lanes) + i;
                for (nint row = 0; row < size; row++)
                {
                    TV scaled = weights.Load<TV>((k * lanes) + i) * lowRank.Load<TV>(first + (row * lanes));
                    for (nint column = 0; column <= row * lanes; column += lanes)
                        matrix.Add((row * size * lanes) + column + i, scaled * lowRank.Load<TV>(first + column));
                }
            }
        }
    }

    /// <summary>Adds the diagonal and overwrites the lower triangle with L, whose diagonal is stored inverted.</summary>
    internal readonly struct Factorize(Buffer<double> matrix, nint size, nint lanes, Buffer<double> inverse) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint row = 0; row < size; row++)
            {
                nint own = (row * size * lanes) + i;
                TV diagonal = matrix.Load<TV>(own + (row * lanes)) + (1.0 / (inverse.Load<TV>((row * lanes) + i) + Floats.Tiny));
                TV pivot = diagonal;
                for (nint column = 0; column < row * lanes; column += lanes)
                {
                    nint other = (column * size) + i;
                    TV entry = matrix.Load<TV>(own + column);
                    for (nint k = 0; k < column; k += lanes)
                        entry -= matrix.Load<TV>(own + k) * matrix.Load<TV>(other + k);
                    entry *= matrix.Load<TV>(other + column);
                    matrix.Store(own + column, entry);
                    pivot -= entry * entry;
                }

                matrix.Store(own + (row * lanes), 1.0 / TV.Sqrt(TV.Max(pivot, LeastPivot * diagonal)));
            }
        }
    }

    /// <summary>step = −(L·Lᵀ)⁻¹·gradient.</summary>
    internal readonly struct Substitute(Buffer<double> factor, nint size, nint lanes, Buffer<double> gradient, Buffer<double> step)
        : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint row = 0; row < size * lanes; row += lanes)
            {
                TV value = -gradient.Load<TV>(row + i);
                for (nint k = 0; k < row; k += lanes)
                    value -= factor.Load<TV>((row * size) + k + i) * step.Load<TV>(k + i);
                step.Store(row + i, value * factor.Load<TV>((row * size) + row + i));
            }

            for (nint row = (size - 1) * lanes; row >= 0; row -= lanes)
            {
                TV value = step.Load<TV>(row + i);
                for (nint k = (size - 1) * lanes; k > row; k -= lanes)
                    value -= factor.Load<TV>((k * size) + row + i) * step.Load<TV>(k + i);
                step.Store(row + i, value * factor.Load<TV>((row * size) + row + i));
            }
        }
    }
}
