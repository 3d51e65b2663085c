using Ipld.Execution;
using Ipld.Interop;

namespace Ipld.Blocks.Schur;

/// <summary>The term W·Wᵀ of the dual Hessian. Each column stays with the rank and the worker that wrote it.</summary>
internal sealed class LowRankPart
{
    // Columns are taken this many bytes at a time, so that the second product finds them in cache.
    private const int PanelBytes = 256 << 10;

    // A panel's width is a multiple of this, so that a BLAS that takes a few columns at a time has none left over.
    private const int PanelMultiple = 4;

    // A product with fewer entries on a rank is not worth waking the workers for.
    private const int LeastParallelEntries = 16 << 10;

    private readonly HessianShare[] _shares;
    private readonly Dispatcher _dispatcher;
    private readonly Ranks _ranks;
    private readonly IDenseAlgebra _algebra;
    private readonly BlasBlocks? _namedBlas;
    private readonly (Buffer<double> Sum, Buffer<double> Coefficients)[] _partials;
    private readonly Action<int> _multiplyShare;
    private Buffer<double> _vector;

    public LowRankPart(HessianShare[] shares, int rows, Dispatcher dispatcher, Ranks ranks, LinearAlgebra algebra, BufferPool pool)
    {
        _shares = shares;
        _dispatcher = dispatcher;
        _ranks = ranks;
        (_algebra, _namedBlas) = (algebra.Dense, algebra.NamedBlas);
        _multiplyShare = MultiplyShare;
        _partials = Array.ConvertAll(shares, share => (pool.Take<double>(rows), pool.Take<double>(share.ColumnCount)));
        Columns = (long)ranks.Sum(shares.Sum(share => share.ColumnCount));
    }

    /// <summary>The number of columns of W, over all ranks.</summary>
    public long Columns { get; }

    /// <summary>product −= W·Wᵀ·vector.</summary>
    public void Subtract(Buffer<double> vector, Buffer<double> product)
    {
        if (Columns == 0 || vector.IsEmpty)
            return;

        _vector = vector;
        _dispatcher.Run(_multiplyShare, inParallel: Columns * vector.Length / _ranks.Count >= LeastParallelEntries);
        Span<double> total = _partials[0].Sum.First(vector.Length);
        foreach ((Buffer<double> sum, _) in _partials.AsSpan(1))
            TensorPrimitives.Add(total, sum.First(vector.Length).Span, total);
        _ranks.Sum(total);
        TensorPrimitives.Subtract(product.Span, total, product.Span);
    }

    /// <summary>Subtracts W·Wᵀ from the lower triangle of a dense matrix that all ranks hold alike.</summary>
    public void Subtract(Buffer<double> square, int size)
    {
        // The ranks' results are summed, and the matrix itself must count only once.
        if (_ranks.Rank > 0)
            square.Clear();
        foreach (HessianShare share in _shares)
        {
            if (share.ShortColumns is null)
                _algebra.AddGram(-1, share.Columns(0, share.ColumnCount), size, square);
            for (int index = 0; share.ShortColumns is not null && index < share.ColumnCount; index++)
            {
                share.ShortColumns.Read(index, share.Columns(0, 1));
                _algebra.AddGram(-1, share.Columns(0, 1), size, square);
            }
        }

        _ranks.Sum(square);
    }

    private void MultiplyShare(int index)
    {
        HessianShare share = _shares[index];
        Buffer<double> sum = _partials[index].Sum.First(_vector.Length);
        sum.Clear();
        if (share.ShortColumns is { } columns)
        {
            columns.AddProduct(_vector, sum, _namedBlas);
            return;
        }

        int columnsInCache = PanelBytes / sizeof(double) / _vector.Length;
        int width = Math.Max(1, columnsInCache / PanelMultiple) * PanelMultiple;
        for (int first = 0; first < share.ColumnCount; first += width)
        {
            Buffer<double> coefficients = _partials[index].Coefficients.First(Math.Min(width, share.ColumnCount - first));
            Buffer<double> panel = share.Columns(first, coefficients.Length);
            _algebra.MultiplyTransposed(panel, _vector, coefficients);
            _algebra.AddProduct(1, panel, coefficients, sum);
        }
    }
}
