using Cell = Ipld.Models.Programs.LinkedMatrix.Cell;
using State = Ipld.Models.Programs.ShrinkingProgram.State;

namespace Ipld.Models.Programs;

/// <summary>
/// Finds the reductions that are cheap and safe. It draws no conclusion: a row that cannot be met, or a variable that can fall for ever,
/// is left for the solver, which then gives a certificate.
/// </summary>
internal sealed class Presolver
{
    // It ends when a sweep has removed less than this share of the rows and variables.
    private const double LeastGain = 0.002;

    // An equation eliminates a variable only if its entry is at least this share of the largest in its row and column.
    private const double LeastPivot = 1e-2;

    // The most entries that eliminating a variable may add, beyond those that it removes.
    private const int MostFill = 4;

    // A slack with a cost hands that to the others in its row, and blurs their costs if they are too many.
    private const int LongestEquation = 100;

    private readonly ShrinkingProgram _program;
    private readonly LinkedMatrix _matrix;

    private Presolver(SparseProgram original)
    {
        _program = new(original);
        _matrix = _program.Matrix;
    }

    public static (SparseProgram Reduced, Postsolve Postsolve) Reduce(SparseProgram original, CancellationToken token)
    {
        token.ThrowIfCancellationRequested();
        Presolver presolver = new(original);
        ShrinkingProgram program = presolver._program;
        int Gone() => program.RowStates.AsSpan().Count(State.Gone) + program.ColumnStates.AsSpan().Count(State.Gone);

        double enough = LeastGain * (original.Rows + original.Variables);
        for (int before = int.MinValue / 2; Gone() - before > enough;)
        {
            before = Gone();
            Sweep(program.RowStates, presolver.ReduceRow, token);
            Sweep(program.ColumnStates, presolver.ReduceColumn, token);
            if (Gone() - before <= enough)
                ParallelRows.Merge(program, token);
        }

        return (program.Finish(), program.Postsolve);
    }

    private static void Sweep(State[] states, Action<int> reduce, CancellationToken token)
    {
        for (int k = 0; k < states.Length; k++)
        {
            if (states[k] is not State.Touched)
                continue;
            token.ThrowIfCancellationRequested();
            states[k] = State.Settled;
            reduce(k);
        }
    }

    private void ReduceRow(int row)
    {
        (double lower, double upper) = (_program.RowLower[row], _program.RowUpper[row]);
        (Activity least, Activity most) = ActivitiesOf(row);
        if (least.Value >= lower - least.Rounding && most.Value <= upper + most.Rounding)
            _program.DropRow(row);
        else if (Math.Abs(least.Value - upper) <= least.Rounding)
            _program.Force(row, sign: 1);
        else if (Math.Abs(most.Value - lower) <= most.Rounding)
            _program.Force(row, sign: -1);
        else if (least.Value > upper || most.Value < lower)
            return;
        else if (_matrix.RowLengths[row] == 1)
            TurnIntoBounds(_matrix.Row(row).First);
        else if (lower == upper && ChoosePivot(row, least, most) is { } pivot)
            Eliminate(pivot);
    }

    private void ReduceColumn(int column)
    {
        (double cost, double lower, double upper) = (_program.Costs[column], _program.Lower[column], _program.Upper[column]);
        if (lower == upper)
        {
            _program.Fix(column, lower);
            return;
        }

        if (!_program.IsLinear(column))
            return;
        bool mayFall = cost >= 0, mayRise = cost <= 0;
        foreach (ref readonly Cell cell in _matrix.Column(column))
        {
            bool hasFloor = double.IsFinite(_program.RowLower[cell.Row]), hasCeiling = double.IsFinite(_program.RowUpper[cell.Row]);
            mayFall &= !(cell.Value > 0 ? hasFloor : hasCeiling);
            mayRise &= !(cell.Value > 0 ? hasCeiling : hasFloor);
        }

        // With no cost to take it there, a variable is not sent away from 0: its bound may be vast, and swamp its rows.
        if (mayFall && mayRise)
            _program.Fix(column, Math.Clamp(0, lower, upper));
        else if (mayFall && double.IsFinite(lower) && (cost > 0 || lower >= 0))
            _program.Fix(column, lower);
        else if (mayRise && double.IsFinite(upper) && (cost < 0 || upper <= 0))
            _program.Fix(column, upper);
        else if (cost == 0 && _matrix.ColumnLengths[column] == 1)
            _program.TurnIntoSlack(_matrix.Column(column).First);
    }

    private void TurnIntoBounds(Cell only)
    {
        (double one, double other) = (_program.RowLower[only.Row] / only.Value, _program.RowUpper[only.Row] / only.Value);
        (double lower, double upper) = (Math.Min(one, other), Math.Max(one, other));
        if (lower <= _program.Upper[only.Column] && upper >= _program.Lower[only.Column] && double.IsFinite(Math.Clamp(0, lower, upper)))
            _program.TurnIntoBounds(only, lower, upper);
    }

    /// <summary>The equation is left as the variable's bounds. Those are then redundant, or a bound on the one other variable.</summary>
    private void Eliminate(Cell pivot)
    {
        _program.Isolate(pivot);
        _program.TurnIntoSlack(pivot);
        ReduceRow(pivot.Row);
    }

    /// <summary>The variable of an equation with the fewest entries, among those whose elimination also removes the row.</summary>
    private Cell? ChoosePivot(int row, Activity least, Activity most)
    {
        int length = _matrix.RowLengths[row];
        if (length > LongestEquation)
            return null;
        double largest = Largest(_matrix.Row(row));
        Cell? best = null;
        foreach (ref readonly Cell cell in _matrix.Row(row))
        {
            int height = _matrix.ColumnLengths[cell.Column];
            bool isSparse = ((long)(height - 1) * (length - 1)) - (height + length - 1) <= MostFill;
            if (!isSparse || !_program.IsLinear(cell.Column) || (best is { } other && height >= _matrix.ColumnLengths[other.Column]))
                continue;
            bool removesRow = length == 2 || IsImpliedFree(cell, least, most);
            if (removesRow && Math.Abs(cell.Value) >= LeastPivot * Math.Max(largest, Largest(_matrix.Column(cell.Column))))
                best = cell;
        }

        return best;
    }

    /// <summary>Whether the equation keeps a variable within its bounds for as long as the others keep theirs.</summary>
    private bool IsImpliedFree(in Cell cell, Activity least, Activity most)
    {
        (double ownLeast, double ownMost) = RangeOf(cell);
        double limit = _program.RowLower[cell.Row];
        return limit - most.Without(ownMost) >= ownLeast && limit - least.Without(ownLeast) <= ownMost;
    }

    private static double Largest(LinkedMatrix.Line line)
    {
        double largest = 0;
        foreach (ref readonly Cell cell in line)
            largest = Math.Max(largest, Math.Abs(cell.Value));
        return largest;
    }

    private (double Least, double Most) RangeOf(in Cell cell)
    {
        (double atLower, double atUpper) = (cell.Value * _program.Lower[cell.Column], cell.Value * _program.Upper[cell.Column]);
        return cell.Value > 0 ? (atLower, atUpper) : (atUpper, atLower);
    }

    private (Activity Least, Activity Most) ActivitiesOf(int row)
    {
        Activity least = new(double.NegativeInfinity), most = new(double.PositiveInfinity);
        foreach (ref readonly Cell cell in _matrix.Row(row))
        {
            (double ownLeast, double ownMost) = RangeOf(cell);
            least.Add(ownLeast);
            most.Add(ownMost);
        }

        return (least, most);
    }

    /// <summary>The least or the most that a row can be. Infinite terms are counted apart, so that one can be taken out again.</summary>
    private struct Activity(double infinity)
    {
        private double _sum, _magnitude;
        private int _infinite;

        public readonly double Value => _infinite > 0 ? infinity : _sum;

        public readonly double Rounding => ShrinkingProgram.Rounding * _magnitude;

        public void Add(double term)
        {
            if (double.IsFinite(term))
                (_sum, _magnitude) = (_sum + term, _magnitude + Math.Abs(term));
            else
                _infinite++;
        }

        public readonly double Without(double term) => double.IsFinite(term) ? Value - term : _infinite > 1 ? infinity : _sum;
    }
}
