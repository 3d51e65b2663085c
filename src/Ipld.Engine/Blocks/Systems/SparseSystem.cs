using Ipld.Interop;
using Ipld.Modeling;

namespace Ipld.Blocks;

/// <summary>B is a sparse quadratic form plus a diagonal, with one analysis for all of its factors. Every form stays outside it.</summary>
internal sealed class SparseSystem : FactoredSystem
{
    private readonly BatchParts _run;
    private readonly ISparseCholesky _cholesky;
    private readonly Buffer<int> _starts, _rows;
    private readonly Buffer<double> _form, _values;
    private bool _isFactored;

    public SparseSystem(BatchParts run, CompressedColumns form)
        : base(run.LowRankRows, run)
    {
        (_run, _cholesky, _starts) = (run, run.Pool.Own(run.Algebra.CreateCholesky(run.Pool)), run.Pool.TakeCleared<int>(run.Length + 1));
        long most = (form.Rows.Length / 2) + (long)run.Length;
        (Buffer<int> rows, Buffer<double> entries, int count) = (run.Pool.Take<int>(2 * most), run.Pool.Take<double>(2 * most), 0);
        for (int j = 0; j < run.Length; _starts[++j] = ++count)
        {
            for (int k = form.Starts[j]; k < form.Starts[j + 1] && form.Rows[k] < j; k++, count++)
                (rows[count], entries[count]) = (form.Rows[k], form.Values[k]);
            (rows[count], entries[count]) = (j, form[j, j]);
        }

        (_rows, _form, _values) = (rows.First(count), entries.First(count), run.Pool.Take<double>(count));
        _cholesky.Analyze(_starts, _rows);
    }

    protected override void FactorInner(Buffer<double> inverse)
    {
        _isFactored = false;
        for (double shift = 0; !_isFactored && shift < 1; shift = Math.Max(1e-15, 30 * shift))
        {
            TensorPrimitives.Multiply(_form.Span, _run.IsAimless ? 0 : 1, _values.Span);
            for (int j = 0; j < inverse.Length; j++)
                _values[_starts[j + 1] - 1] = (1 + shift) * (_values[_starts[j + 1] - 1] + (1 / (inverse[j] + Floats.Tiny)));
            _isFactored = _cholesky.TryFactor(_starts, _rows, _values);
        }
    }

    protected override void Solve(Buffer<double> vector)
    {
        if (_isFactored)
            _cholesky.Solve(vector);
        else
            vector.Span.Fill(double.NaN);
    }
}
