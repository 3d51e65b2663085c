using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>M is a sparse quadratic form plus a diagonal, with one analysis for all of its factors.</summary>
internal sealed class SparseSystem : FactoredSystem
{
    // If rounding stops the factorisation, the diagonal is multiplied by 1 + shift. The first shift is a few rounding errors.
    private const double FirstShift = 1e-15;

    // Each further try multiplies the shift by this. It grows fast, because every try costs a factorisation.
    private const double ShiftGrowth = 30;

    private readonly SparseFactor _cholesky;

    // The upper triangle by columns, each with its diagonal entry last.
    private readonly Buffer<int> _starts, _rows;
    private readonly Buffer<double> _quadratic, _values;
    private bool _isFactored;

    public SparseSystem(BatchParts parts, CompressedColumns quadratic)
        : base(parts.LowRankRows, parts)
    {
        BufferPool pool = parts.Pool;
        _starts = pool.TakeCleared<int>(parts.Length + 1);
        for (int j = 0; j < parts.Length; j++)
            _starts[j + 1] = _starts[j] + quadratic.CountAboveDiagonal(j) + 1;

        _rows = pool.Take<int>(_starts[parts.Length]);
        _quadratic = pool.Take<double>(_rows.Length);
        _values = pool.Take<double>(_rows.Length);
        for (int j = 0; j < parts.Length; j++)
        {
            int last = _starts[j + 1] - 1;
            for (int k = _starts[j], source = quadratic.Starts[j]; k < last; k++, source++)
                (_rows[k], _quadratic[k]) = (quadratic.Rows[source], quadratic.Values[source]);
            (_rows[last], _quadratic[last]) = (j, quadratic[j, j]);
        }

        _cholesky = pool.Own(parts.Algebra.CreateCholesky(pool));
        _cholesky.Analyze(_starts, _rows, FactorUse.Once);
    }

    protected override void FactorInner(Buffer<double> inverse, in NewtonModel model)
    {
        _isFactored = false;
        for (double shift = 0; !_isFactored && shift < 1; shift = Math.Max(FirstShift, ShiftGrowth * shift))
        {
            TensorPrimitives.Multiply(_quadratic.Span, model.IgnoresObjective ? 0 : 1, _values.Span);
            for (int j = 0; j < inverse.Length; j++)
            {
                ref double diagonal = ref _values[_starts[j + 1] - 1];
                diagonal = (1 + shift) * (diagonal + (1 / (inverse[j] + Floats.Tiny)));
            }

            _isFactored = _cholesky.TryFactor(_starts, _rows, _values);
        }
    }

    protected override void SolveInner(Buffer<double> vector)
    {
        if (_isFactored)
            _cholesky.Solve(vector);
        else
            vector.Span.Fill(double.NaN);
    }
}
