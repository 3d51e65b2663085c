namespace Ipld.Numerics;

/// <summary>Eigenvalues of a symmetric matrix by the cyclic Jacobi method. Each rotation zeroes one pair of entries.</summary>
internal static class JacobiRotations
{
    // Convergence is quadratic, so this only ends an iteration that has broken down.
    private const int MostPasses = 60;

    // An entry this small beside the largest is below rounding error, and counts as zero.
    private const double NegligibleFraction = 1e-17;

    /// <summary>Unless <paramref name="vectors"/> is empty, the eigenvectors are built there and then copied over the matrix.</summary>
    public static bool TryDiagonalize(Span<double> square, Span<double> values, Span<double> vectors)
    {
        int size = values.Length;
        double negligible = NegligibleFraction * Vectors.MaxAbs(square);
        vectors.Clear();
        for (int k = 0; k < vectors.Length; k += size + 1)
            vectors[k] = 1;

        bool rotated = true;
        for (int pass = 0; rotated && pass < MostPasses; pass++)
        {
            rotated = false;
            for (int q = 1; q < size; q++)
            {
                for (int p = 0; p < q; p++)
                {
                    if (Math.Abs(square[(q * size) + p]) > negligible)
                    {
                        Annihilate(square, vectors, size, p, q);
                        rotated = true;
                    }
                }
            }
        }

        for (int j = 0; j < size; j++)
            values[j] = square[j * (size + 1)];
        vectors.CopyTo(square);
        return !rotated;
    }

    /// <summary>Rotates in the plane of p and q, by the smaller angle that zeroes entry (p, q).</summary>
    [MethodImpl(Jit.Hot)]
    private static void Annihilate(Span<double> square, Span<double> vectors, int size, int p, int q)
    {
        Span<double> columnP = square.Slice(p * size, size);
        Span<double> columnQ = square.Slice(q * size, size);
        double diagonalP = columnP[p];
        double diagonalQ = columnQ[q];
        double entry = columnQ[p];
        double halfGap = (diagonalQ - diagonalP) / 2;
        double tangent = entry / (halfGap + Math.CopySign(double.Hypot(halfGap, entry), halfGap));
        double cosine = 1 / double.Hypot(1, tangent);
        double sine = tangent * cosine;

        // Rotate the two columns, write their 2×2 block in closed form, and mirror them into the two rows.
        Rotate(columnP, columnQ, cosine, sine);
        columnP[p] = diagonalP - (tangent * entry);
        columnQ[q] = diagonalQ + (tangent * entry);
        columnP[q] = 0;
        columnQ[p] = 0;
        for (int j = 0; j < size; j++)
            (square[(j * size) + p], square[(j * size) + q]) = (columnP[j], columnQ[j]);
        if (!vectors.IsEmpty)
            Rotate(vectors.Slice(p * size, size), vectors.Slice(q * size, size), cosine, sine);
    }

    [MethodImpl(Jit.Inline)]
    private static void Rotate(Span<double> first, Span<double> second, double cosine, double sine)
    {
        for (int i = 0; i < first.Length; i++)
            (first[i], second[i]) = ((cosine * first[i]) - (sine * second[i]), (sine * first[i]) + (cosine * second[i]));
    }
}
