namespace Ipld.Blocks.Batches;

/// <summary>
/// B is one small dense matrix in each lane. Equations E come in by a second factor, of <c>E·B⁻¹·Eᵀ</c>. With only k forms, Woodbury's
/// k × k system would be smaller, but it loses all digits at a vertex, where more than one variable has a tiny diagonal.
/// </summary>
internal sealed class InterleavedSystem(BatchParts parts) : LocalSystem
{
    private readonly int _lanes = parts.Layout.Lanes, _size = parts.Length / parts.Layout.Lanes;
    private readonly LaneTriangles _factor = new(parts.Length / parts.Layout.Lanes, parts.Layout.Lanes, parts.Pool);
    private readonly Equations? _equations =
        parts.LowRankRows.Find(rows => rows is { AreEquations: true, Count: > 0 }) is { } rows ? new(rows, parts.Pool) : null;

    public override void Factor(Buffer<double> inverse, in NewtonModel model)
    {
        _factor.Clear();
        if (!model.IgnoresObjective)
        {
            foreach (Buffer<double> matrix in parts.ObjectiveMatrices)
                _factor.Add(matrix);
        }

        foreach (Buffer<double> matrix in parts.BarrierMatrices)
            _factor.Add(matrix);
        foreach (LowRankRows rows in parts.LowRankRows)
        {
            if (!rows.AreEquations)
                _factor.AddGram(rows);
        }

        _factor.Factorize(inverse);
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
    private void SolveFreely(Buffer<double> gradient, Buffer<double> step) => _factor.Solve(gradient, step);

    private sealed class Equations(LowRankRows rows, BufferPool pool)
    {
        // At a degenerate block's optimum the matrix is singular to rounding. Its diagonal is raised by this share, without which
        // two-stage programs with thousands of scenarios take up to twice the iterations.
        private const double Shift = 1e-13;

        private readonly LaneTriangles _factor = new(rows.Count, rows.Lanes, pool);
        private readonly Buffer<double> _work = pool.Take<double>(rows.Size * rows.Lanes), _sums = pool.Take<double>(rows.Weights.Length);

        /// <summary>The c of the last step, which was <c>−B⁻¹(gradient − Eᵀc)</c>.</summary>
        public Buffer<double> Multipliers { get; } = pool.Take<double>(rows.Weights.Length);

        public void Factor(InterleavedSystem system)
        {
            _factor.Clear();
            for (int k = 0; k < rows.Count; k++)
            {
                system.SolveFreely(rows.Row(k), _work);
                rows.Multiply(_work, _sums);
                TensorPrimitives.Negate(_sums.Span, _sums.Span);
                Span<double> diagonal = _sums.Slice(k * rows.Lanes, rows.Lanes).Span;
                TensorPrimitives.Multiply(diagonal, 1 + Shift, diagonal);
                _factor.AddToRow(k, _sums);
            }

            // An inverse diagonal this large adds nothing to the matrix.
            _sums.Span.Fill(1 / Floats.Tiny);
            _factor.Factorize(_sums);
        }

        /// <summary>Finds the multipliers, and returns <c>gradient − Eᵀc</c>.</summary>
        public Buffer<double> Balance(InterleavedSystem system, Buffer<double> gradient, ReadOnlySpan<double> residuals)
        {
            system.SolveFreely(gradient, _work);
            rows.Multiply(_work, _sums);
            if (!residuals.IsEmpty)
                Vectors.AddScaled(_sums, -1, residuals);
            _factor.Solve(_sums, Multipliers);

            TensorPrimitives.Negate(Multipliers.Span, _sums.Span);
            gradient.CopyTo(_work);
            rows.AddCombination(_sums, _work);
            return _work;
        }
    }
}
