using Ipld.Interop;

namespace Ipld.Blocks.Batches;

/// <summary>Operations on symmetric matrices of one order, held whole or packed as <see cref="SemidefiniteCone"/> packs them.</summary>
internal sealed class SymmetricMatrices(int order, IDenseAlgebra native, BufferPool pool)
{
    // Matrices up to this order are too small to be worth a native call.
    private const int LargestManaged = 4;

    // A packed matrix holds each entry off the diagonal times √2, so that dot products are the same packed or whole.
    private static readonly double HalfRootTwo = Math.Sqrt(2) / 2;

    private readonly Buffer<double> _work = pool.Take<double>(IDenseAlgebra.EigenWork(order));
    private readonly Buffer<int> _used = pool.Take<int>(order);

    public IDenseAlgebra Algebra { get; } = order <= LargestManaged ? ManagedAlgebra.Instance : native;

    /// <summary>The eigenvalues that <see cref="Diagonalize"/> last found.</summary>
    public Buffer<double> Eigenvalues { get; } = pool.Take<double>(order);

    [MethodImpl(Jit.Hot)]
    public void Unpack(Buffer<double> packed, Buffer<double> square)
    {
        int k = 0;
        for (int j = 0; j < order; j++)
        {
            for (int i = 0; i < j; i++)
            {
                double entry = packed[k++] * HalfRootTwo;
                square[(j * order) + i] = entry;
                square[(i * order) + j] = entry;
            }

            square[(j * order) + j] = packed[k++];
        }
    }

    /// <summary>Packs the symmetric part.</summary>
    [MethodImpl(Jit.Hot)]
    public void Pack(Buffer<double> square, Buffer<double> packed)
    {
        int k = 0;
        for (int j = 0; j < order; j++)
        {
            for (int i = 0; i < j; i++)
                packed[k++] = (square[(j * order) + i] + square[(i * order) + j]) * HalfRootTwo;
            packed[k++] = square[(j * order) + j];
        }
    }

    /// <summary>square = factorᵀ·square·factor.</summary>
    public void Sandwich(Buffer<double> square, Buffer<double> factor)
    {
        Algebra.Multiply(square, false, factor, false, order, _work.First(square.Length));
        Algebra.Multiply(factor, true, _work.First(square.Length), false, order, square);
    }

    /// <summary>square = factor·square·factorᵀ. It skips rows and columns of zeros, of which a constraint's matrix has many.</summary>
    [MethodImpl(Jit.Hot)]
    public void SandwichTransposed(Buffer<double> square, Buffer<double> factor)
    {
        int count = 0;
        for (int j = 0; j < order; j++)
        {
            if (Column(square, j).Span.ContainsAnyExcept(0.0))
                _used[count++] = j;
        }

        // Gather the factor's columns that matter into a panel, and compact the square in place to match.
        Buffer<double> panel = _work.First(order * count);
        Buffer<double> product = _work.Slice(order * count, order * count);
        for (int j = 0; j < count; j++)
        {
            Column(factor, _used[j]).CopyTo(Column(panel, j));
            for (int i = 0; i < count; i++)
                square[(j * count) + i] = square[(_used[j] * order) + _used[i]];
        }

        Algebra.Multiply(panel, false, square.First(count * count), false, order, product);
        Algebra.Multiply(product, false, panel, true, order, square);
    }

    /// <summary>Returns the least eigenvalue, or NaN. It overwrites the matrix: with its eigenvectors, if they are wanted.</summary>
    public double Diagonalize(Buffer<double> square, bool withVectors)
    {
        if (!double.IsFinite(Vectors.Dot(square, square)) || !Algebra.TryDiagonalize(square, Eigenvalues, withVectors, _work))
            Eigenvalues.Span.Fill(double.NaN);
        return TensorPrimitives.Min<double>(Eigenvalues);
    }

    /// <summary>Overwrites a matrix with its Cholesky factor. False if it is not positive definite.</summary>
    public bool TryFactor(Buffer<double> square)
    {
        for (int j = 1; j < order; j++)
            square.Slice(j * order, j).Clear();
        return Algebra.TryFactor(square, order);
    }

    public Buffer<double> Column(Buffer<double> matrix, int j) => matrix.Slice(j * order, order);
}
