using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>
/// Left-looking Cholesky in place by a BLAS, in square blocks. The lower triangle lies in strips of rows, each row as long as its strip's
/// last. One <c>potrf</c> would need the whole square, and could be neither shared nor given up.
/// </summary>
internal sealed unsafe class BlasCholesky : DenseCholesky
{
    // The rows of a strip. A BLAS copies both factors of a product, so wider blocks waste less, and narrower ones are shared more evenly.
    private const int Height = 192;

    private readonly BlasBlocks _blas;
    private readonly IParallel _threads;
    private readonly Func<bool> _givesUp;
    private readonly Action<int> _takeStrips;

    // The diagonal of the block that is being factored as it was given, and that block after its updates.
    private Buffer<double> _diagonal, _saved;
    private int _block, _taken;

    public BlasCholesky(BlasBlocks blas, IParallel threads, Func<bool> givesUp, BufferPool pool)
        : base(pool)
    {
        (_blas, _threads, _givesUp) = (blas, threads, givesUp);
        _takeStrips = _ => TakeStrips();
    }

    private int Strips => (Order + Height - 1) / Height;

    public override void Begin(int order)
    {
        base.Begin(order);
        Pool.Reserve(ref _diagonal, RowsOf(0));
        Pool.Reserve(ref _saved, RowsOf(0) * RowsOf(0));
    }

    public override void AddRow(int row, Buffer<double> values) => Vectors.AddScaled(Row(row), 1, values.First(row + 1));

    public override void AddToDiagonal(int row, double value) => Row(row)[row] += value;

    public override void Factor()
    {
        HasCalledBlas = true;
        FactorDiagonalBlock(0);
        for (_block = 0; _block + 1 < Strips && !_givesUp(); _block++)
        {
            _taken = _block;
            _threads.Run(_takeStrips, inParallel: _block + 2 < Strips);
        }
    }

    public override void Solve(Buffer<double> vector)
    {
        for (int strip = 0; strip < Strips; strip++)
        {
            Buffer<double> own = vector.Slice(strip * Height, RowsOf(strip));
            _blas.SubtractProduct(Before(strip, strip), isTransposed: false, vector.First(strip * Height), own);
            _blas.Solve(Block(strip, strip), isTransposed: false, own);
        }

        for (int strip = Strips - 1; strip >= 0; strip--)
        {
            Buffer<double> own = vector.Slice(strip * Height, RowsOf(strip));
            _blas.Solve(Block(strip, strip), isTransposed: true, own);
            _blas.SubtractProduct(Before(strip, strip), isTransposed: true, own, vector.First(strip * Height));
        }
    }

    protected override long LengthOf(int order) => StartOf(order / Height) + ((long)(order % Height) * order);

    private static long StartOf(long strip) => strip * (strip + 1) / 2 * Height * Height;

    private int RowsOf(int strip) => Math.Min(Height, Order - (strip * Height));

    private RowBlock Part(int strip, int firstColumn, int columns) =>
        new(Entries.Pointer + StartOf(strip) + firstColumn, RowsOf(strip), columns, stride: (strip * Height) + RowsOf(strip));

    private RowBlock Block(int strip, int block) => Part(strip, block * Height, RowsOf(block));

    private RowBlock Before(int strip, int block) => Part(strip, 0, block * Height);

    private Span<double> Row(int row) => Part(row / Height, 0, row + 1)[row % Height];

    /// <summary>Completes the present column of blocks. Whoever takes the first strip goes on to the next diagonal block.</summary>
    private void TakeStrips()
    {
        for (int strip; (strip = Interlocked.Increment(ref _taken)) < Strips && !_givesUp();)
        {
            _blas.SubtractProduct(Before(strip, _block), Before(_block, _block), Block(strip, _block));
            _blas.Divide(Block(strip, _block), Block(_block, _block));
            if (strip == _block + 1)
                FactorDiagonalBlock(strip);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void FactorDiagonalBlock(int strip)
    {
        RowBlock block = Block(strip, strip), saved = new(_saved.Pointer, block.Rows, block.Rows, block.Rows);
        for (int row = 0; row < block.Rows; row++)
            _diagonal[row] = block[row][row];
        _blas.SubtractGram(Before(strip, strip), block);
        for (int row = 0; row < block.Rows; row++)
            block[row][..(row + 1)].CopyTo(saved[row]);

        bool isSound = _blas.TryFactor(block);
        for (int row = 0; row < block.Rows && isSound; row++)
            isSound = block[row][row] * block[row][row] >= LeastPivot * _diagonal[row];
        if (!isSound)
            FactorWithRepairs(saved, block);
    }

    /// <summary>A BLAS can only refuse a pivot, so a block that has one to replace is factored here.</summary>
    [MethodImpl(Jit.Hot)]
    private void FactorWithRepairs(RowBlock matrix, RowBlock factor)
    {
        for (int row = 0; row < factor.Rows; row++)
        {
            Span<double> own = factor[row];
            for (int column = 0; column <= row; column++)
            {
                double entry = matrix[row][column] - Vectors.Dot(own[..column], factor[column][..column]);
                own[column] = column < row ? entry / factor[column][column] : DenseCholesky.RootOf(entry, _diagonal[row]);
            }
        }
    }
}
