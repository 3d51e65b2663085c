using Ipld.Columns.Groups;
using Ipld.Columns.Passes;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Interop;

namespace Ipld.Columns.Master;

/// <summary>
/// Multiplies the workers' terms out into a sparse matrix on the tight rows, and factors that. Columns enter and leave at every iteration,
/// so each matrix has its own analysis.
/// </summary>
internal sealed class SparseTightFactor(
    int rows, ColumnRunner runner, LinearAlgebra algebra, Dispatcher dispatcher, Ranks ranks, Interrupt interrupt, BufferPool pool)
    : ITightSolver
{
    // Ordering takes about as long as this many dense flops for each entry of the matrix.
    private const double FlopsToOrder = 5000;

    // An entry of the factor takes about as long as this many dense flops, for its indices and its place in memory.
    private const double FlopsAFactorEntry = 200;

    // A sparse factor's flops run at about this share of a dense one's speed.
    private const double SparseSpeed = 0.5;

    // A matrix with more than this share of its entries fills in to a dense factor.
    private const double MostDensity = 0.1;

    // If rounding stops the factorisation, the diagonal is multiplied by 1 + shift. The shift starts near rounding error and grows fast,
    // since each try costs a factorisation.
    private const double FirstShift = 1e-14, ShiftGrowth = 100;

    // Reading the clock takes as long as a short column does.
    private const int ColumnsAPoll = 64;

    private readonly CommonPattern _common = new(ranks, pool);
    private readonly Buffer<double> _sums = pool.TakeRarelyUsed<double>(rows);
    private readonly Buffer<int> _lastPosition = pool.TakeRarelyUsed<int>(rows);
    private readonly SparseFactor _factor = pool.Own(algebra.CreateCholesky(pool, dispatcher, interrupt.GivesUp));

    // The upper triangle by columns, with each diagonal entry last.
    private Buffer<int> _starts, _rows;
    private Buffer<double> _values;
    private int _size;

    public bool HasCalledCholmod => _factor.HasCalledCholmod;

    public bool HasCalledBlas => _factor.HasCalledBlas;

    /// <summary>Finds the pattern of the listed terms. Returns whether its factor would cost less than this many dense flops.</summary>
    public bool IsCheaper(int size, double denseFlops)
    {
        _size = size;
        double mostEntries = Math.Min(int.MaxValue / 2, Math.Min(MostDensity * size * size / 2, denseFlops / FlopsToOrder / 2));
        if (ranks.Any(!TryFindPattern(mostEntries / ranks.Count)))
            return false;
        if (ranks.Count > 1)
            _common.Widen(size, ref _starts, ref _rows);

        FactorCost cost = _factor.Analyze(_starts.First(size + 1), _rows.First(_starts[size]), FactorUse.Once);
        bool fits = cost.Entries < int.MaxValue / 2 && pool.HasRoomFor(2 * sizeof(double) * (long)cost.Entries);
        return !ranks.Any(!fits || (cost.Flops / SparseSpeed) + (FlopsAFactorEntry * cost.Entries) >= denseFlops);
    }

    /// <summary>Factors the terms of all ranks, plus a diagonal. False if the deadline passed, or the numbers are not finite.</summary>
    public bool TryFactor(Buffer<double> diagonal)
    {
        Buffer<double> values = FindValues();
        ranks.Sum(values);
        for (int slot = 0; slot < _size; slot++)
            values[_starts[slot + 1] - 1] += diagonal[slot];
        for (double shift = FirstShift; shift < 1 && !interrupt.Poll(); shift *= ShiftGrowth)
        {
            if (_factor.TryFactor(_starts.First(_size + 1), _rows.First(values.Length), values))
                return true;
            for (int slot = 0; slot < _size; slot++)
                values[_starts[slot + 1] - 1] *= 1 + shift;
        }

        return false;
    }

    public void Solve(Buffer<double> vector) => _factor.Solve(vector);

    [MethodImpl(Jit.Hot)]
    private bool TryFindPattern(double mostEntries)
    {
        pool.Reserve(ref _starts, _size + 1L);
        _lastPosition.First(_size).Span.Fill(-1);
        int count = 0;
        for (int column = 0; column < _size; column++)
        {
            if (count > mostEntries || (column % ColumnsAPoll == 0 && interrupt.IsDue))
                return false;
            pool.Reserve(ref _rows, count + column + 2L, keep: count);
            _starts[column] = count;
            foreach (ColumnWorker worker in runner.Workers)
                count = IncludeRows(worker.Assembler.Terms, column, count);
            _rows[count++] = column;
        }

        _starts[_size] = count;
        return true;
    }

    /// <summary>Appends the rows above the diagonal that some terms give a column. Returns the new count of entries.</summary>
    [MethodImpl(Jit.Inline)]
    private int IncludeRows(OuterProducts terms, int column, int count)
    {
        foreach (ref Multiple multiple in terms.MultiplesIn(column).Span)
        {
            foreach (int row in terms.VectorOf(multiple).Slots.Span)
                count = row < column ? PatternUnion.Include(row, _rows, _lastPosition, _starts[column], count) : count;
        }

        return count;
    }

    [MethodImpl(Jit.Hot)]
    private Buffer<double> FindValues()
    {
        pool.Reserve(ref _values, _starts[_size]);
        (Buffer<double> sums, Buffer<double> values, Buffer<int> entryRows) = (_sums, _values, _rows);
        for (int column = 0; column < _size; column++)
        {
            // Only the sums that will be read are cleared. Those below the diagonal hold anything.
            (int first, int end) = (_starts[column], _starts[column + 1]);
            for (int k = first; k < end; k++)
                sums[entryRows[k]] = 0;
            foreach (ColumnWorker worker in runner.Workers)
                worker.Assembler.Terms.AddRow(column, sums);
            for (int k = first; k < end; k++)
                values[k] = sums[entryRows[k]];
        }

        return values.First(_starts[_size]);
    }
}
