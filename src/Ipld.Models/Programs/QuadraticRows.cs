using Ipld.Algebra;
using Ipld.Models.Text;
using RowProduct = (int Row, int First, int Second, double Value);

namespace Ipld.Models.Programs;

/// <summary>
/// A program's convex quadratic rows. The products of each are completed to squares, <c>±Σ dₖ·(lₖᵀx)²</c>. A block of its own then holds
/// <c>Σ dₖ·yₖ² ≤ t</c>, further rows hold <c>lₖᵀx = yₖ</c>, and the row itself has ±t in place of its products.
/// </summary>
internal sealed class QuadraticRows
{
    private readonly RowProduct[] _products;
    private readonly IReadOnlyList<string> _rowNames;
    private readonly List<(int Row, int Sign, List<(double Weight, List<Entry> Form)> Squares)> _rows = [];

    /// <exception cref="ArgumentException">A product is not valid, or a row is not convex.</exception>
    public QuadraticRows(QuadraticProgramData data, IReadOnlyList<string> rowNames)
    {
        (_products, _rowNames) = ([.. data.RowProducts], rowNames);
        foreach ((int row, int first, int second, double value) in _products)
        {
            if ((uint)row >= rowNames.Count || Math.Max((uint)first, (uint)second) >= data.Costs.Count || !double.IsFinite(value))
                throw new ArgumentException(
                    Invariant($"The product ({row}, {first}, {second}, {value}) is outside the program, or not finite."));
        }

        foreach (IGrouping<int, RowProduct> row in _products.GroupBy(product => product.Row))
        {
            if (Complete(row, sign: 1) is { } convex)
                _rows.Add((row.Key, 1, convex));
            else if (Complete(row, sign: -1) is { } concave)
                _rows.Add((row.Key, -1, concave));
            else
                throw new ArgumentException($"The row {TextFile.Quote(rowNames[row.Key])} is neither convex nor concave.");
        }

        _rows.RemoveAll(row => row.Squares is []);
    }

    public bool IsEmpty => _rows is [];

    /// <summary>The number of further rows, which come after the program's own.</summary>
    public int Ties => _rows.Select(row => row.Squares.Count).Sum();

    /// <summary>The number of variables in its blocks, which come after the program's own.</summary>
    public int Variables => Ties + _rows.Count;

    /// <summary>The entries that the program's variables have in those rows.</summary>
    public IEnumerable<(int Row, int Column, double Value)> TieEntries() => _rows.SelectMany(row => row.Squares)
        .SelectMany((square, tie) => square.Form.Select(entry => (_rowNames.Count + tie, entry.Column, entry.Value)));

    /// <summary>Refuses a lower limit on a convex row, and an upper limit on a concave one.</summary>
    public void RequireConvex(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        foreach ((int row, int sign, _) in _rows)
        {
            if (row < Math.Min(lower.Length, upper.Length) && double.IsFinite(FileProgram.Widen(sign > 0 ? lower[row] : upper[row])))
            {
                string fault = sign > 0 ? "is convex, so it may have no lower" : "is concave, so it may have no upper";
                throw new ArgumentException($"The program is not convex: the row {TextFile.Quote(_rowNames[row])} {fault} limit.");
            }
        }
    }

    /// <summary>Adds their blocks to a problem that has the further rows.</summary>
    public void AddBlocks(Problem problem)
    {
        int firstTie = _rowNames.Count;
        foreach ((int row, int sign, List<(double Weight, List<Entry> Form)> squares) in _rows)
        {
            int t = squares.Count;
            Polytope set = Polytope.WithSquares(
                Matrix.FromEntries(1, t + 1, [(0, t, -1)]), squares.Select((square, k) => (0, k, square.Weight, 0.0)),
                double.NegativeInfinity, 0);
            Matrix loads = Matrix.FromEntries(
                problem.Rows, t + 1, [.. Enumerable.Range(firstTie, t).Select((tie, k) => (tie, k, -1.0)), (row, t, sign)]);
            problem.AddBlock(t + 1, Objective.Zero, set, Coupling.FromMatrix(loads));
            firstTie += t;
        }
    }

    /// <summary>Puts the products at x in place of each row's t.</summary>
    /// <param name="activities">The loads of the program's rows.</param>
    /// <param name="x">The program's variables.</param>
    /// <param name="own">The variables of its blocks.</param>
    public void Restate(double[] activities, double[] x, ReadOnlySpan<double> own)
    {
        int next = 0;
        foreach ((int row, int sign, List<(double Weight, List<Entry> Form)> squares) in _rows)
            activities[row] -= sign * own[(next += squares.Count + 1) - 1];
        foreach ((int row, int first, int second, double value) in _products)
            activities[row] += value * x[first] * x[second];
    }

    private static List<(double Weight, List<Entry> Form)>? Complete(IEnumerable<RowProduct> products, int sign)
    {
        SquareCompleter form = new();
        foreach ((_, int first, int second, double value) in products)
            form.AddProduct(sign * value, [new(first, 1)], [new(second, 1)]);
        return form.TryComplete();
    }
}
