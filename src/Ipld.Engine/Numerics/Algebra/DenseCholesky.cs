namespace Ipld.Numerics;

/// <summary>
/// A dense symmetric matrix, and then its Cholesky factor L in the same memory. The threads share the work, and the bits do not depend on
/// how many there are. It serves as a preconditioner: a pivot that rounding has wiped out is replaced, and nothing fails.
/// </summary>
internal sealed class DenseCholesky
{
    /// <summary>From this order on, the threads share the work. A smaller factor takes less time than waking them.</summary>
    public const int LeastShared = 192;

    private readonly IParallel _threads;
    private readonly Func<bool> _givesUp;
    private readonly BufferPool _pool;
    private readonly PanelCholesky _factor;
    private readonly Buffer<double> _padded;
    private readonly Action<int> _factorBelow;
    private Buffer<double> _entries;
    private PanelMatrix _matrix;
    private int _size, _block;

    /// <param name="capacity">The largest order that it will be given.</param>
    /// <param name="threads">The solver's threads.</param>
    /// <param name="givesUp">Is asked between blocks of columns whether to leave the factor unfinished.</param>
    /// <param name="pool">The solver's memory.</param>
    public DenseCholesky(int capacity, IParallel threads, Func<bool> givesUp, BufferPool pool)
    {
        (_threads, _givesUp, _pool) = (threads, givesUp, pool);
        _factor = new(capacity, pool);
        _padded = pool.Take<double>(PanelMatrix.Padded(capacity));
        _factorBelow = share => _factor.FactorBelow(_block, share, threads.Shares);
    }

    /// <summary>The stored numbers. Matrices of one order can be added through them.</summary>
    public Buffer<double> Entries => _matrix.Entries;

    /// <summary>Whether the pool has room for a matrix of this order, with as much again to spare.</summary>
    public bool Fits(int size)
    {
        long length = PanelMatrix.LengthOf(PanelMatrix.Padded(size));
        return length <= _entries.Length || (length <= int.MaxValue && _pool.HasRoomFor(2 * sizeof(double) * length));
    }

    /// <summary>Begins a matrix of zeros.</summary>
    public void Begin(int size)
    {
        int padded = PanelMatrix.Padded(_size = size);
        _pool.Reserve(ref _entries, PanelMatrix.LengthOf(padded));
        _matrix = new(_entries.First((int)PanelMatrix.LengthOf(padded)), padded);
        Entries.Clear();
    }

    /// <summary>Adds a whole row, of which it keeps one triangle's part. Threads may add different rows at once.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddRow(int row, Buffer<double> values)
    {
        Buffer<double> entries = Entries;
        for (nint column = 0, place = PanelMatrix.StartOf(row); column <= row; column++, place += PanelMatrix.Height)
            entries[place] += values[column];
    }

    public void AddToDiagonal(int row, double value) => _matrix[row, row] += value;

    public void Factor()
    {
        for (int row = _size; row < _matrix.Size; row++)
            _matrix[row, row] = 1;
        _factor.Begin(_matrix);
        for (_block = 0; _block < _size && !_givesUp(); _block += PanelCholesky.BlockWidth)
        {
            _factor.FactorBlock(_block);
            _threads.Run(_factorBelow, inParallel: _size >= LeastShared);
        }
    }

    /// <summary>vector = (L·Lᵀ)⁻¹·vector.</summary>
    public void Solve(Buffer<double> vector)
    {
        _padded.First(_matrix.Size).Clear();
        vector.CopyTo(_padded);
        _factor.SolveLower(_padded);
        _factor.SolveUpper(_padded);
        _padded.First(_size).CopyTo(vector);
    }
}
