namespace Ipld.Numerics;

/// <summary>Eigenvalues of a symmetric matrix by Jacobi's method: each rotation clears one pair of entries, and a few passes clear all.</summary>
internal static class JacobiRotations
{
    private const int MostPasses = 60;

    /// <summary>Given room for <paramref name="vectors"/>, it leaves them in place of the matrix too.</summary>
    public static bool TryDiagonalize(Span<double> square, Span<double> values, Span<double> vectors)
    {
        (int size, double negligible) = (values.Length, 1e-17 * Vectors.MaxAbs(square));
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
                    rotated |= Math.Abs(square[(q * size) + p]) > negligible && Clear(square, vectors, size, p, q);
            }
        }

        for (int j = 0; j < size; j++)
            values[j] = square[j * (size + 1)];
        vectors.CopyTo(square);
        return !rotated;
    }

    [MethodImpl(Jit.Hot)]
    private static bool Clear(Span<double> square, Span<double> vectors, int size, int p, int q)
    {
        Span<double> first = square.Slice(p * size, size), second = square.Slice(q * size, size);
        (double upper, double lower, double entry) = (first[p], second[q], second[p]);
        double half = (lower - upper) / 2, tangent = entry / (half + Math.CopySign(double.Hypot(half, entry), half)), cosine = 1 / double.Hypot(1, tangent);
        Rotate(first, second, cosine, tangent * cosine);
        (first[p], second[q], first[q], second[p]) = (upper - (tangent * entry), lower + (tangent * entry), 0, 0);
        for (int j = 0; j < size; j++)
            (square[(j * size) + p], square[(j * size) + q]) = (first[j], second[j]);
        if (!vectors.IsEmpty)
            Rotate(vectors.Slice(p * size, size), vectors.Slice(q * size, size), cosine, tangent * cosine);
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private static void Rotate(Span<double> first, Span<double> second, double cosine, double sine)
    {
        for (int i = 0; i < first.Length; i++)
            (first[i], second[i]) = ((cosine * first[i]) - (sine * second[i]), (sine * first[i]) + (cosine * second[i]));
    }
}
