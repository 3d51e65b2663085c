using Ipld.Interop;

namespace Ipld.Blocks;

/// <summary>B is one dense matrix. Only equations stay outside it.</summary>
internal sealed class DenseSystem : FactoredSystem
{
    private const int LargestManaged = 24;

    private readonly BatchParts _run;
    private readonly IDenseAlgebra _algebra;
    private readonly Buffer<double> _factor, _work;

    public DenseSystem(BatchParts run)
        : base(run.LowRankRows.Where(forms => forms.AreEquations), run)
    {
        long size = run.Length, mostForms = run.LowRankRows.Select(forms => forms.Count).Append(run.Length).Max();
        (_run, _algebra) = (run, size <= LargestManaged ? ManagedAlgebra.Instance : run.Algebra.Dense);
        (_factor, _work) = (run.Pool.Take<double>(size * size), run.Pool.Take<double>(size * mostForms));
    }

    protected override void FactorInner(Buffer<double> inverse)
    {
        int size = inverse.Length;
        _run.SumDenseParts(_factor);
        foreach (LowRankRows forms in _run.LowRankRows)
        {
            if (forms.AreEquations)
                continue;
            for (int k = 0; k < forms.Count; k++)
                TensorPrimitives.Multiply(forms.Row(k).Span, Math.Sqrt(forms.Weights[k]), _work.Slice(k * size, size).Span);
            _algebra.AddGram(1, _work.First(forms.Count * size), size, _factor);
        }

        for (int j = 0; j < size; j++)
            _factor[(j * size) + j] += 1 / (inverse[j] + Floats.Tiny);
        ShiftedCholesky.Factor(_algebra, _factor, _work, size);
    }

    protected override void Solve(Buffer<double> vector) => _algebra.Solve(_factor, vector);
}
