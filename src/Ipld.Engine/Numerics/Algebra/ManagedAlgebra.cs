using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>Dense kernels a column at a time: for machines with no BLAS, and for matrices too small to be worth a native call.</summary>
internal sealed class ManagedAlgebra : IDenseAlgebra
{
    public static ManagedAlgebra Instance { get; } = new();

    public string Name => "managed";

    public void AddProduct(double scale, ReadOnlySpan<double> matrix, ReadOnlySpan<double> x, Span<double> y)
    {
        for (int j = 0; j < x.Length; j++)
            Vectors.AddScaled(y, scale * x[j], matrix.Slice(j * y.Length, y.Length));
    }

    public void MultiplyTransposed(ReadOnlySpan<double> matrix, ReadOnlySpan<double> x, Span<double> y)
    {
        for (int j = 0; j < y.Length; j++)
            y[j] = Vectors.Dot(matrix.Slice(j * x.Length, x.Length), x);
    }

    public void Multiply(
        ReadOnlySpan<double> left, bool isLeftTransposed, ReadOnlySpan<double> right, bool isRightTransposed, int rows,
        Span<double> product)
    {
        int columns = product.Length / rows;
        int inner = left.Length / rows;
        product.Clear();
        for (int j = 0; j < columns; j++)
        {
            Span<double> column = product.Slice(j * rows, rows);
            if (isLeftTransposed && !isRightTransposed && inner > 0)
            {
                MultiplyTransposed(left, right.Slice(j * inner, inner), column);
                continue;
            }

            for (int k = 0; k < inner; k++)
            {
                double factor = right[isRightTransposed ? (k * columns) + j : (j * inner) + k];
                if (isLeftTransposed)
                {
                    for (int i = 0; i < rows; i++)
                        column[i] += factor * left[(i * inner) + k];
                }
                else
                {
                    Vectors.AddScaled(column, factor, left.Slice(k * rows, rows));
                }
            }
        }
    }

    public void AddGram(double scale, ReadOnlySpan<double> matrix, int size, Span<double> square)
    {
        for (int j = 0; j < size; j++)
        {
            for (int start = j; start < matrix.Length; start += size)
                Vectors.AddScaled(Below(square, size, j), scale * matrix[start], matrix.Slice(start, size - j));
        }
    }

    public bool TryFactor(Span<double> square, int size)
    {
        for (int j = 0; j < size; j++)
        {
            Span<double> column = Below(square, size, j);
            for (int k = 0; k < j; k++)
                Vectors.AddScaled(column, -square[(k * size) + j], square.Slice((k * size) + j, size - j));
            if (!(column[0] > 0 && double.IsFinite(column[0])))
                return false;
            Vectors.Scale(column, 1 / Math.Sqrt(column[0]));
        }

        return true;
    }

    public void Solve(ReadOnlySpan<double> factor, Span<double> vector)
    {
        int size = vector.Length;
        for (int j = 0; j < size; j++)
        {
            vector[j] /= factor[(j * size) + j];
            if (j + 1 < size)
                Vectors.AddScaled(vector[(j + 1)..], -vector[j], factor.Slice((j * size) + j + 1, size - j - 1));
        }

        for (int j = size - 1; j >= 0; j--)
        {
            if (j + 1 < size)
                vector[j] -= Vectors.Dot(vector[(j + 1)..], factor.Slice((j * size) + j + 1, size - j - 1));
            vector[j] /= factor[(j * size) + j];
        }
    }

    public bool TryDiagonalize(Span<double> square, Span<double> values, bool withVectors, Span<double> work) =>
        JacobiRotations.TryDiagonalize(square, values, withVectors ? work[..square.Length] : default);

    /// <summary>Column j from its diagonal down.</summary>
    private static Span<double> Below(Span<double> square, int size, int j) => square.Slice((j * size) + j, size - j);
}
