using Ipld.Columns.Passes;
using Ipld.Execution;

namespace Ipld.Columns.Master;

/// <summary>Multiplies the workers' terms out into one dense matrix on the tight rows, and factors that.</summary>
internal sealed class DenseTightFactor : ITightSolver
{
    // The threads take runs of this many rows in turn. Neighbouring rows share cache lines, and later ones cost more.
    private const int RowsATurn = 16;

    private readonly ColumnRunner _runner;
    private readonly Dispatcher _dispatcher;
    private readonly Ranks _ranks;
    private readonly Interrupt _interrupt;
    private readonly DenseCholesky _cholesky;
    private readonly Buffer<double>[] _sums;
    private readonly Action<int> _addRows;
    private int _size;

    public DenseTightFactor(
        int rows, ColumnRunner runner, LinearAlgebra algebra, Dispatcher dispatcher, Ranks ranks, Interrupt interrupt, BufferPool pool)
    {
        (_runner, _dispatcher, _ranks, _interrupt) = (runner, dispatcher, ranks, interrupt);
        _cholesky = DenseCholesky.Create(algebra.NamedBlas, dispatcher, () => interrupt.IsDue, pool);
        _sums = Array.ConvertAll(runner.Workers, _ => pool.Take<double>(rows));
        _addRows = AddRows;
    }

    public bool HasCalledBlas => _cholesky.HasCalledBlas;

    /// <summary>Whether every rank has the memory for a factor of this order.</summary>
    public bool Fits(int size) => !_ranks.Any(!_cholesky.Fits(size));

    public void Begin(int size) => _cholesky.Begin(_size = size);

    /// <summary>Adds the terms that the workers have listed, unless the deadline passes.</summary>
    public void AddTerms() => _dispatcher.Run(_addRows, inParallel: _size >= DenseCholesky.LeastShared);

    /// <summary>Adds the other ranks' terms and a diagonal, and factors the sum, unless the deadline passes.</summary>
    public void Factor(Buffer<double> diagonal)
    {
        _ranks.Sum(_cholesky.Entries);
        for (int slot = 0; slot < _size; slot++)
            _cholesky.AddToDiagonal(slot, diagonal[slot]);
        _cholesky.Factor();
    }

    public void Solve(Buffer<double> vector) => _cholesky.Solve(vector);

    [MethodImpl(Jit.Hot)]
    private void AddRows(int share)
    {
        Buffer<double> sums = _sums[share].First(_size);
        for (int first = share * RowsATurn; first < _size && !_interrupt.IsDue; first += _dispatcher.Shares * RowsATurn)
        {
            for (int row = first; row < Math.Min(first + RowsATurn, _size); row++)
            {
                sums.Clear();
                foreach (ColumnWorker worker in _runner.Workers)
                    worker.Assembler.Terms.AddRow(row, sums);
                _cholesky.AddRow(row, sums);
            }
        }
    }
}
