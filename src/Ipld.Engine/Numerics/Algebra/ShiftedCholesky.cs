using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>Dense Cholesky of a matrix that is positive semidefinite but for rounding.</summary>
internal static class ShiftedCholesky
{
    /// <summary>Raises the diagonal by the least relative amount that lets the factorisation through. If none does, the factor is NaN.</summary>
    public static void Factor(IDenseAlgebra algebra, Buffer<double> square, Buffer<double> saved, int size)
    {
        square.CopyTo(saved);
        for (double shift = 1e-15; !algebra.TryFactor(square, size); shift *= 30)
        {
            if (shift > 1)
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
