using Ipld.Interop;

namespace Ipld.Blocks.Batches;

/// <summary>M is one dense matrix. Only equations stay outside it.</summary>
internal sealed class DenseSystem : FactoredSystem
{
    // Up to this size a native call costs more than the factorisation.
    private const int LargestManaged = 24;

    private readonly BatchParts _parts;
    private readonly IDenseAlgebra _algebra;
    private readonly Buffer<double> _factor, _work;

    public DenseSystem(BatchParts parts)
        : base(parts.LowRankRows.Where(rows => rows.AreEquations), parts)
    {
        long size = parts.Length;
        long mostRows = parts.LowRankRows.Select(rows => rows.Count).Append(parts.Length).Max();
        _parts = parts;
        _algebra = size <= LargestManaged ? ManagedAlgebra.Instance : parts.Algebra.Dense;
        _factor = parts.Pool.Take<double>(size * size);
        _work = parts.Pool.Take<double>(size * mostRows);
    }

    protected override void FactorInner(Buffer<double> inverse, in NewtonModel model)
    {
        int size = inverse.Length;
        _parts.SumDenseParts(model, _factor);
        foreach (LowRankRows rows in _parts.LowRankRows)
        {
            if (rows.AreEquations)
                continue;
            for (int k = 0; k < rows.Count; k++)
                TensorPrimitives.Multiply(rows.Row(k).Span, Math.Sqrt(rows.Weights[k]), _work.Slice(k * size, size).Span);
            _algebra.AddGram(1, _work.First(rows.Count * size), size, _factor);
        }

        for (int j = 0; j < size; j++)
            _factor[(j * size) + j] += 1 / (inverse[j] + Floats.Tiny);
        ShiftedCholesky.Factor(_algebra, _factor, _work, size);
    }

    protected override void SolveInner(Buffer<double> vector) => _algebra.Solve(_factor, vector);
}
