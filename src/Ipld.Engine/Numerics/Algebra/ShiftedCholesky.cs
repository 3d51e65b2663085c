using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>Dense Cholesky of a matrix that is positive semidefinite but for rounding.</summary>
internal static class ShiftedCholesky
{
    // If the factorisation fails, the diagonal is multiplied by 1 + shift. The first shift is a few rounding errors.
    private const double FirstShift = 1e-15;

    // Each further try multiplies the shift by this. It grows fast, because every try costs a factorisation.
    private const double ShiftGrowth = 30;

    // A matrix that needs its diagonal doubled is not indefinite by rounding alone.
    private const double LargestShift = 1;

    /// <summary>Factors in place, raising the diagonal by a growing relative shift until that works. If none does, it gives NaN.</summary>
    public static void Factor(IDenseAlgebra algebra, Buffer<double> square, Buffer<double> saved, int size)
    {
        square.CopyTo(saved);
        for (double shift = FirstShift; !algebra.TryFactor(square, size); shift *= ShiftGrowth)
        {
            if (shift > LargestShift)
            {
                square.Span.Fill(double.NaN);
                return;
            }

            saved.First(square.Length).CopyTo(square);
            for (int j = 0; j < size; j++)
                square[(j * size) + j] *= 1 + shift;
        }
    }
}
