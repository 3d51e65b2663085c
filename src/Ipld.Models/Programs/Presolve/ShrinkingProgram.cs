using Cell = Ipld.Models.Programs.LinkedMatrix.Cell;

namespace Ipld.Models.Programs;

/// <summary>
/// A program while presolve works on it. Each change keeps its answers, is noted for the postsolve, and marks what it touches.
/// </summary>
internal sealed class ShrinkingProgram
{
    /// <summary>A sum that is less than this share of its terms is 0 but for rounding.</summary>
    public const double Rounding = 1e-14;

    // A limit this large would swallow whatever it was added to, so it counts as none. The check on the original still holds it.
    private const double Vast = 1e20;

    private readonly SparseProgram _original;
    private readonly double[] _fixedValues;
    private double _constant;

    public ShrinkingProgram(SparseProgram original)
    {
        static double[] Widened(double[] limits, double infinity) =>
            Array.ConvertAll(limits, limit => limit * Math.Sign(infinity) >= Vast ? infinity : limit);

        _original = original;
        _constant = original.Constant;
        _fixedValues = new double[original.Variables];
        Matrix = new(original.Columns);
        Postsolve = new(original);
        Costs = [.. original.Costs];
        (Lower, Upper) = (Widened(original.Lower, double.NegativeInfinity), Widened(original.Upper, double.PositiveInfinity));
        (RowLower, RowUpper) = (Widened(original.RowLower, double.NegativeInfinity), Widened(original.RowUpper, double.PositiveInfinity));
        (RowStates, ColumnStates) = (new State[original.Rows], new State[original.Variables]);
    }

    public enum State : byte
    {
        Touched,
        Settled,
        Gone,
    }

    public LinkedMatrix Matrix { get; }

    public Postsolve Postsolve { get; }

    /// <summary>The costs, without what fixed variables add through Q.</summary>
    public double[] Costs { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] RowLower { get; }

    public double[] RowUpper { get; }

    public State[] RowStates { get; }

    public State[] ColumnStates { get; }

    public bool IsLinear(int column) => _original.Hessian.LengthOf(column) == 0;

    /// <summary>Drops a row that will have no price.</summary>
    public void DropRow(int row)
    {
        foreach (Cell cell in Matrix.Row(row))
            Remove(cell);
        RowStates[row] = State.Gone;
    }

    /// <summary>
    /// Gives a row's limits to another, of which it is a multiple. Limits that contradict each other are left as they are.
    /// </summary>
    public void TryMerge(int row, int kept, double multiple)
    {
        (double one, double other) = (RowLower[row] / multiple, RowUpper[row] / multiple);
        (double lower, double upper) = (Math.Max(RowLower[kept], Math.Min(one, other)), Math.Min(RowUpper[kept], Math.Max(one, other)));
        double width = Sum(upper, -lower);
        if (!(width >= 0))
            return;
        Postsolve.NoteMerged(row, kept, multiple, lower > RowLower[kept], upper < RowUpper[kept]);
        (RowLower[kept], RowUpper[kept], RowStates[kept]) = (lower, width == 0 ? lower : upper, State.Touched);
        DropRow(row);
    }

    public void Fix(int column, double value)
    {
        foreach (Cell cell in Matrix.Column(column))
        {
            Postsolve.Entry(cell.Row, cell.Value);
            MoveLimits(cell.Row, -cell.Value * value, -cell.Value * value);
            Remove(cell);
        }

        Postsolve.NoteFixed(column, value, Costs[column]);
        _constant += Costs[column] * value;
        _fixedValues[column] = value;
        ColumnStates[column] = State.Gone;
    }

    /// <summary>Replaces a row of one entry by these bounds on its variable.</summary>
    public void TurnIntoBounds(Cell only, double lower, double upper)
    {
        int column = only.Column;
        Postsolve.NoteBound(only.Row, column, only.Value, lower > Lower[column], upper < Upper[column]);
        (Lower[column], Upper[column]) = (Math.Max(lower, Lower[column]), Math.Min(upper, Upper[column]));
        DropRow(only.Row);
        foreach (Cell cell in Matrix.Column(column))
            RowStates[cell.Row] = State.Touched;
    }

    /// <summary>Fixes a row's variables where they give it its least value, for a sign of 1, or its greatest.</summary>
    public void Force(int row, double sign)
    {
        List<Cell> cells = [];
        foreach (Cell cell in Matrix.Row(row))
            cells.Add(cell);
        cells.ForEach(cell => Postsolve.Entry(cell.Column, cell.Value));
        Postsolve.NoteForcing(row, sign);
        DropRow(row);
        cells.ForEach(cell => Fix(cell.Column, sign * cell.Value > 0 ? Lower[cell.Column] : Upper[cell.Column]));
    }

    /// <summary>Takes a variable out of the objective and all other rows, by adding to them multiples of an equation.</summary>
    public void Isolate(Cell pivot)
    {
        double limit = RowLower[pivot.Row], toObjective = -Costs[pivot.Column] / pivot.Value;
        foreach (Cell target in Matrix.Column(pivot.Column))
        {
            if (target.Row == pivot.Row)
                continue;
            double multiple = -target.Value / pivot.Value;
            Postsolve.Entry(target.Row, multiple);
            Remove(target);
            MoveLimits(target.Row, multiple * limit, multiple * limit);
            foreach (Cell cell in Matrix.Row(pivot.Row))
            {
                if (cell.Column != pivot.Column)
                    AddToEntry(target.Row, cell.Column, multiple * cell.Value);
            }
        }

        Postsolve.NoteAdded(pivot.Row, toObjective);
        if (toObjective == 0)
            return;
        foreach (Cell cell in Matrix.Row(pivot.Row))
        {
            Costs[cell.Column] = Sum(Costs[cell.Column], toObjective * cell.Value);
            ColumnStates[cell.Column] = State.Touched;
        }

        _constant -= toObjective * limit;
    }

    /// <summary>Takes a variable that has no cost, and is in one row, into that row's limits.</summary>
    public void TurnIntoSlack(Cell only)
    {
        (int row, int column) = (only.Row, only.Column);
        Remove(only);
        foreach (Cell cell in Matrix.Row(row))
        {
            Postsolve.Entry(cell.Column, cell.Value);
            ColumnStates[cell.Column] = State.Touched;
        }

        Postsolve.NoteSlack(row, column, only.Value, (RowLower[row], RowUpper[row]), (Lower[column], Upper[column]));
        (double one, double other) = (-only.Value * Lower[column], -only.Value * Upper[column]);
        MoveLimits(row, Math.Min(one, other), Math.Max(one, other));
        ColumnStates[column] = State.Gone;
    }

    public SparseProgram Finish()
    {
        static int[] Left(State[] states) => [.. Enumerable.Range(0, states.Length).Where(k => states[k] is not State.Gone)];

        int[] columns = Postsolve.KeptVariables = Left(ColumnStates), rows = Postsolve.KeptRows = Left(RowStates);
        int[] newRows = Places.Of(rows, RowStates.Length);
        SparseLines.Builder matrix = new(rows.Length, columns.Sum(column => Matrix.ColumnLengths[column]));
        foreach (int column in columns)
        {
            foreach (Cell cell in Matrix.Column(column))
                matrix.Add(newRows[cell.Row], cell.Value);
            matrix.EndLine();
        }

        SparseLines hessian = _original.Hessian;
        Postsolve.KeptCosts = Costs.At(columns);
        double[] costs = Array.ConvertAll(columns, column => Costs[column] + hessian.Dot(column, _fixedValues));
        double ofFixed = _fixedValues.Select((value, column) => value * hessian.Dot(column, _fixedValues)).Sum() / 2;
        return new(
            costs, Lower.At(columns), Upper.At(columns), RowLower.At(rows), RowUpper.At(rows), matrix.Build(),
            hessian.Pick(columns, columns.Length, Places.Of(columns, ColumnStates.Length)), _constant + ofFixed);
    }

    private static double Sum(double first, double second) =>
        Math.Abs(first + second) < Rounding * Math.Abs(first) ? 0 : first + second;

    private void MoveLimits(int row, double lower, double upper) =>
        (RowLower[row], RowUpper[row]) = (Sum(RowLower[row], lower), Sum(RowUpper[row], upper));

    private void AddToEntry(int row, int column, double value)
    {
        ColumnStates[column] = State.Touched;
        if (Matrix.Find(row, column) is not { } cell)
            Matrix.Add(row, column, value);
        else if (Sum(cell.Value, value) is not 0 and double sum)
            Matrix.Set(cell, sum);
        else
            Matrix.Remove(cell);
    }

    private void Remove(in Cell cell)
    {
        RowStates[cell.Row] = State.Touched;
        ColumnStates[cell.Column] = State.Touched;
        Matrix.Remove(cell);
    }
}
