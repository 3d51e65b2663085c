using System.Numerics;
using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>
/// L·Λ·Lᵀ of a definite or quasi-definite matrix whose entries lie in a narrow band, as those of a chain in time do. It needs no order
/// and no indices, and so takes a fraction of a general sparse factor's time.
/// </summary>
internal sealed unsafe class BandCholesky(BufferPool pool)
{
    // The band may hold this multiple of the matrix's own entries. No order could then save more than that factor of its memory.
    private const int MostFill = 3;

    // In a wider band, the tiles of a supernodal factor are faster.
    private const int MostWidth = 64;

    // A matrix that is fewer than this many widths across is more dense than banded.
    private const int LeastWidths = 4;

    // Column j holds 1/Λⱼ and then L[j + 1, j], L[j + 2, j] and so on. Zeros follow, so that whole vectors can be read past its end.
    private Buffer<double> _columns, _padded, _diagonal;
    private int _size, _width, _stride;

    /// <summary>Whether an upper triangle, given by columns, is narrow enough, and its factor takes no more than so many flops.</summary>
    public static bool Suits(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, double mostFlops = double.PositiveInfinity)
    {
        (long size, int width) = (starts.Length - 1, WidthOf(starts, rows));
        return width <= MostWidth && LeastWidths * width <= size && (width + 1) * size <= MostFill * (long)rows.Length
            && size * width * width <= mostFlops;
    }

    public FactorCost Analyze(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
    {
        (_size, _width) = (starts.Length - 1, WidthOf(starts, rows));
        _stride = _width + Vector<double>.Count;
        pool.Reserve(ref _columns, (_size + (long)_width) * _stride);
        pool.Reserve(ref _padded, _size + (long)_stride);
        pool.Reserve(ref _diagonal, _size);
        return new(Flops: (double)_size * _width * _width, Entries: _size * (_width + 1.0));
    }

    /// <summary>Factors a matrix of the analysed pattern. False if a pivot breaks the <see cref="PivotRule"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public bool TryFactor(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<double> values, bool isDefinite = true)
    {
        _columns.First((_size + _width) * _stride).Clear();
        for (int j = 0; j < _size; j++)
        {
            for (int k = starts[j]; k < starts[j + 1]; k++)
                _columns[(rows[k] * _stride) + j - rows[k]] = values[k];
            _diagonal[j] = _columns[j * _stride];
        }

        (nint width, nint stride) = (_width, _stride);
        PivotRule rule = new(_diagonal, isDefinite);
        double* column = _columns.Pointer;
        for (int j = 0; j < _size; j++, column += stride)
        {
            if (!rule.Accepts(j, column[0]))
                return false;
            double inverse = column[0] = 1 / column[0];
            for (nint i = 1; i <= width; i++)
                PaddedRows.AddScaled(column + (i * stride), -inverse * column[i], column + i, width - i + 1);
            for (nint i = 1; i <= width; i += Vector<double>.Count)
                (inverse * Vector.Load(column + i)).Store(column + i);
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    public void Solve(Span<double> vector)
    {
        (nint width, nint stride) = (_width, _stride);
        double* columns = _columns.Pointer, x = _padded.Pointer;
        vector.CopyTo(_padded);
        _padded.Slice(_size, _stride).Clear();
        for (nint j = 0; j < _size; j++)
            PaddedRows.AddScaled(x + j + 1, -x[j], columns + (j * stride) + 1, width);
        for (nint j = _size - 1; j >= 0; j--)
        {
            double* column = columns + (j * stride);
            Vector<double> sum = default;
            for (nint i = 1; i <= width; i += Vector<double>.Count)
                sum += Vector.Load(column + i) * Vector.Load(x + j + i);
            x[j] = (column[0] * x[j]) - Vector.Sum(sum);
        }

        _padded.First(_size).Span.CopyTo(vector);
    }

    /// <summary>The largest distance of an entry from the diagonal.</summary>
    [MethodImpl(Jit.Hot)]
    private static int WidthOf(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
    {
        int width = 0;
        for (int j = 0; j < starts.Length - 1 && width <= MostWidth; j++)
        {
            foreach (int i in rows[starts[j]..starts[j + 1]])
                width = Math.Max(width, j - i);
        }

        return width;
    }
}
