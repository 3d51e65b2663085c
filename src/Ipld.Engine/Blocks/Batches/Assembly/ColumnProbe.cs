using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>The term of a batch with few variables and many rows, as the dense columns A·L, where L·Lᵀ = B⁻¹.</summary>
internal sealed class ColumnProbe(LocalSystem system, SparseCoupling coupling, int size, int firstColumn, BufferPool pool)
    : IHessianAssembler
{
    // Equations and fixed variables make B⁻¹ singular. A pivot that has shrunk to this share of its diagonal entry is rounding.
    private const double LeastPivot = 1e-14;

    private readonly Buffer<double> _factor = pool.Take<double>((long)size * size);

    public int LowRankColumns => 0;

    public void AddTo(HessianShare share, Buffer<double> inverse, Scratch scratch)
    {
        for (int k = 0; k < size; k++)
        {
            Buffer<double> column = FactorColumn(k);
            column.Clear();
            column[k] = -1;
            system.Solve(inverse, column, column);
            double diagonal = column[k];
            for (int earlier = 0; earlier < k; earlier++)
                Vectors.AddScaled(column, -FactorColumn(earlier)[k], FactorColumn(earlier));

            column.First(k).Clear();
            Vectors.Scale(column, column[k] > LeastPivot * Math.Abs(diagonal) ? 1 / Math.Sqrt(column[k]) : 0);
            coupling.MultiplyBySlot(column, share.Slots, share.Dense.Column(firstColumn + k));
        }
    }

    private Buffer<double> FactorColumn(int k) => _factor.Slice(k * size, size);
}
