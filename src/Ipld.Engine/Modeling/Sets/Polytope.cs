using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// The set <c>lower ≤ Mx ≤ upper</c> within a box: a block's own constraints, which the master never sees.
/// A row with equal limits is an equation. No point of the set need be known.
/// </summary>
public sealed class Polytope : ConvexSet
{
    // Above this many variables a dense factor, at n³/3 operations an iteration, costs too much.
    private const int LargestDense = 2000;

    private readonly bool[] _isEquation;
    private int[] _curvedRows = [];

    /// <param name="matrix">M, with a row for each constraint.</param>
    /// <param name="lower">The least value of each row.</param>
    /// <param name="upper">The greatest value of each row.</param>
    /// <param name="bounds">Bounds on single variables, which cost less than rows. By default none.</param>
    public Polytope(Matrix matrix, Values lower, Values upper, Box? bounds = null)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        Matrix = matrix;
        Bounds = bounds ?? Box.Everywhere();
        base.Attach(matrix.Rows);
        (Lower, Upper) = AcceptBounds(lower, upper);
        _isEquation = [.. Enumerable.Range(0, matrix.Rows).Select(row => Lower[row] == Upper[row])];
    }

    private Polytope(Polytope whole, Piece piece)
    {
        Run rows = piece.RowsOf(whole.Matrix);
        (Matrix, Bounds, _isEquation) = (piece.Cut(whole.Matrix), whole.Bounds.Cut(piece), whole._isEquation[rows.First..rows.End]);
        (Lower, Upper) = (whole.Lower.Slice(rows), whole.Upper.Slice(rows));
    }

    internal Matrix Matrix { get; }

    internal Parameter Lower { get; }

    internal Parameter Upper { get; }

    /// <summary>
    /// The squares in its rows, if it has any. <see cref="Matrix"/> then has a 1 in their places, to keep room for their slopes.
    /// </summary>
    internal Dictionary<(int Row, int Column), RowSquare>? Squares { get; private init; }

    internal override Box Bounds { get; }

    internal override int Rank => Matrix.Rows;

    internal override bool IsPolyhedral => true;

    // Woodbury's identity loses digits to an active inequality, so it serves only where a factor would cost too much.
    internal override bool IsDense => Matrix.Columns <= LargestDense && _isEquation.Contains(false);

    /// <summary>The set of x ≥ 0 that add up to <paramref name="total"/>.</summary>
    public static Polytope Simplex(int size, double total = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        Rule.Positive.Check(total, nameof(total));
        return new(Matrix.FromRows(1, size, [.. Enumerable.Repeat(1.0, size)]), total, total, Box.NonNegative());
    }

    /// <summary>
    /// A polytope that is cut by balls, ellipsoids or other convex quadratic constraints. Each square adds
    /// <c>weight·(x[column] − centre)²</c> to its row. For the square of a sum, give the sum a variable and an equation.
    /// </summary>
    /// <param name="matrix">The linear part of each row.</param>
    /// <param name="squares">Their weights are not negative.</param>
    /// <param name="lower">The least value of each row, which is −∞ for one with a square.</param>
    /// <param name="upper">The greatest value of each row.</param>
    /// <param name="bounds">Bounds on single variables. By default none.</param>
    public static Polytope WithSquares(
        Matrix matrix, IEnumerable<(int Row, int Column, double Weight, double Centre)> squares, Values lower, Values upper,
        Box? bounds = null)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        ArgumentNullException.ThrowIfNull(squares);
        Dictionary<(int Row, int Column), RowSquare> merged = RowSquare.Merge(matrix, squares);
        CompressedColumns linear = matrix.Sparse;
        IEnumerable<(int, int, double)> entries =
            from column in Enumerable.Range(0, matrix.Columns)
            from k in Enumerable.Range(linear.Starts[column], linear.Starts[column + 1] - linear.Starts[column])
            where !merged.ContainsKey((linear.Rows[k], column))
            select (linear.Rows[k], column, linear.Values[k]);
        Matrix pattern =
            Matrix.FromEntries(matrix.Rows, matrix.Columns, entries.Concat(merged.Keys.Select(at => (at.Row, at.Column, 1.0))));
        Polytope set = new(pattern, lower, upper, bounds) { Squares = merged.Count > 0 ? merged : null };
        set._curvedRows = [.. merged.Keys.Select(at => at.Row).Distinct()];
        set.RequireConvex(lower);
        return set;
    }

    /// <summary>
    /// Changes the rows' limits. If that turns a row into an equation or out of one, the next solve sets the block up again, as it does a
    /// new <see cref="Member"/>.
    /// </summary>
    public void UpdateLimits(Values lower, Values upper)
    {
        RequireConvex(lower);
        UpdateBounds(Lower, Upper, lower, upper);
    }

    internal int[] RowsWhere(bool equation) => [.. Enumerable.Range(0, Matrix.Rows).Where(row => _isEquation[row] == equation)];

    internal bool IsEquation(int row) => _isEquation[row];

    internal override bool SharesBatchWith(ConvexSet other) => other is Polytope;

    internal override bool InterleavesWith(ConvexSet other) =>
        other is Polytope polytope && _isEquation.AsSpan().SequenceEqual(polytope._isEquation);

    internal override string? FindMisfit(int size) =>
        Matrix.Columns == size ? Bounds.FindMisfit(size) : $"its Polytope has {Matrix.Columns} columns";

    // Its own lists have a number for each row, so the block's size binds only its bounds.
    internal override void Attach(int size) => Bounds.Attach(size);

    internal override ConvexSet Cut(Piece piece) => new Polytope(this, piece);

    private void RequireConvex(Values lower)
    {
        foreach (int row in _curvedRows)
        {
            if ((!lower.IsList || row < lower.Count) && lower[row] > -Floats.Huge)
                throw new ArgumentException(
                    $"Row {row} has a square, so a lower limit would not be convex. Give it -infinity.", nameof(lower));
        }
    }

    private protected override void FollowNumbers()
    {
        for (int row = 0; row < _isEquation.Length; row++)
        {
            if (_isEquation[row] == (Lower[row] == Upper[row]))
                continue;
            _isEquation[row] = !_isEquation[row];
            Shape++;
        }
    }
}
