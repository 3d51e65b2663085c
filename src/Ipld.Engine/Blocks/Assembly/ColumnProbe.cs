using Ipld.Schur;

namespace Ipld.Blocks;

/// <summary>The share of A·B⁻¹·Aᵀ of a run with few variables and many rows, as the dense columns A·L, where L·Lᵀ = B⁻¹.</summary>
internal sealed class ColumnProbe(SparseCoupling coupling, int size, int firstColumn, BufferPool pool)
{
    private readonly Buffer<double> _factor = pool.Take<double>((long)size * size);

    public void AddHessian(NewtonSystem system, Buffer<double> inverse, HessianShare share)
    {
        for (int k = 0; k < size; k++)
        {
            Buffer<double> own = Factor(k);
            own.Clear();
            own[k] = -1;
            system.Step(inverse, own, own);
            double diagonal = own[k];
            for (int earlier = 0; earlier < k; earlier++)
                Vectors.AddScaled(own, -Factor(earlier)[k], Factor(earlier));

            // Equations and fixed variables make B⁻¹ singular. What is left of such a pivot is rounding.
            own.First(k).Clear();
            Vectors.Scale(own, own[k] > 1e-14 * Math.Abs(diagonal) ? 1 / Math.Sqrt(own[k]) : 0);
            coupling.MultiplyBySlot(own, share.Slots, share.Dense.Column(firstColumn + k));
        }
    }

    private Buffer<double> Factor(int column) => _factor.Slice(column * size, size);
}
