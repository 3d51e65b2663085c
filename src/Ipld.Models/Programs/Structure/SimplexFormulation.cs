using Ipld.Models.Text;

namespace Ipld.Models.Programs;

/// <summary>
/// A linear program in the form of a <see cref="ColumnProblem"/>, as a routing over given paths is: disjoint simplices under capacities.
/// Its variables are not negative and load rows with positive entries. One variable may instead scale all the capacities, and be minimised.
/// </summary>
internal sealed class SimplexFormulation : IFormulation
{
    private const int None = -1;

    // The method pays with at least this many simplices for each capacity, and in all.
    private const int LeastPerCapacity = 4, LeastSimplices = 1000;

    // Prices leave each variable at least this share of its terms as its slope, so that rounding leaves none negative.
    private const double Margin = 1e-13;

    private readonly SparseProgram _program;
    private readonly SparseLines _rows;
    private readonly Ranks _ranks;
    private readonly int[] _simplices, _capacities;

    // The variable that scales the capacities, if there is one.
    private readonly int _level;

    private SimplexFormulation(SparseProgram program, SparseLines rows, bool[] isSimplex, int level, Ranks ranks)
    {
        (_program, _rows, _level, _ranks) = (program, rows, level, ranks);
        _simplices = [.. Enumerable.Range(0, program.Rows).Where(row => isSimplex[row])];
        _capacities = [.. Enumerable.Range(0, program.Rows).Where(row => !isSimplex[row])];
    }

    public string Description =>
        Invariant($"{_simplices.Length:N0} simplices under {_capacities.Length:N0} capacities, as groups of columns");

    public static SimplexFormulation? Find(SparseProgram program, Ranks ranks)
    {
        if (program.Rows < LeastSimplices || program.Hessian.Entries > 0 || FindLevel(program) is not { } level)
            return null;
        SparseLines rows = program.Columns.Transposed();
        bool[] isSimplex = Simplices.Choose(rows, row => MayBeSimplex(program, rows, row, level));
        SimplexFormulation found = new(program, rows, isSimplex, level, ranks);
        bool coversAll = found._simplices.Sum(rows.LengthOf) == program.Variables - (level == None ? 0 : 1);
        bool pays = found._simplices.Length >= Math.Max(LeastSimplices, (long)LeastPerCapacity * found._capacities.Length);
        return coversAll && pays && Array.TrueForAll(found._capacities, found.IsCapacity) ? found : null;
    }

    public Answer Solve(SolverOptions options, Deadline deadline)
    {
        int[] own = _simplices[_ranks.Share(_simplices.Length)];
        using ColumnSolver solver = new(State(own, deadline.Passing), options, deadline.Passing);
        ColumnSolution solution = solver.Solve(deadline.Left, deadline.Token);
        double[] x = PointOf(solution, own);
        double[] certificate = solution.Status is SolveStatus.Infeasible ? PricesOf(solution.Certificate, costWeight: 0) : [];
        return new(solution.Status, x, PricesOf(solution.Prices, costWeight: 1), certificate)
        {
            Iterations = solution.Iterations,
            Attempt = Attempt.RowBarriers,
            Times = solution.Times,
        };
    }

    /// <summary>Null if the variables do not fit the form.</summary>
    private static int? FindLevel(SparseProgram program)
    {
        int level = None;
        for (int j = 0; j < program.Variables; j++)
        {
            int negative = 0;
            foreach (double entry in program.Columns.ValuesOf(j))
                negative += entry < 0 ? 1 : 0;
            bool isLevel = negative > 0 && negative == program.Columns.LengthOf(j) && level == None && program.Costs[j] > 0;
            if (program.Upper[j] < double.PositiveInfinity || (isLevel ? program.Lower[j] > 0 : negative > 0 || program.Lower[j] != 0))
                return null;
            level = isLevel ? j : level;
        }

        return level == None || program.Costs.AsSpan().Count(0.0) == program.Variables - 1 ? level : null;
    }

    private static bool MayBeSimplex(SparseProgram program, SparseLines rows, int row, int level) =>
        program.RowUpper[row] is >= 0 and < double.PositiveInfinity && !rows.IndicesOf(row).Contains(level);

    private bool IsCapacity(int row) => _level == None
        ? _program.RowLower[row] <= 0 && _program.RowUpper[row] is > 0 and < double.PositiveInfinity
        : _program.RowLower[row] == double.NegativeInfinity && _program.RowUpper[row] == 0 && _rows.IndicesOf(row).Contains(_level);

    private double CapacityOf(int row) =>
        _level == None ? _program.RowUpper[row] : -_rows.ValuesOf(row)[_rows.IndicesOf(row).IndexOf(_level)];

    /// <summary>
    /// A rate is a variable times its entry in its simplex. The group's weight takes up as much of the costs as makes none negative.
    /// </summary>
    private ColumnProblem State(int[] simplices, CancellationToken token)
    {
        ColumnProblem problem = new(Array.ConvertAll(_capacities, CapacityOf), _ranks) { MinimizesUtilisation = _level != None };
        int[] places = Places.Of(_capacities, _program.Rows), loaded = new int[_capacities.Length];
        double[] entries = new double[_capacities.Length];
        SparseLines columns = _program.Columns;
        foreach (int simplex in simplices)
        {
            token.ThrowIfCancellationRequested();
            double weight = 0;
            for (int k = _rows.Starts[simplex]; k < _rows.Starts[simplex + 1]; k++)
                weight = Math.Max(weight, -_program.Costs[_rows.Indices[k]] / _rows.Values[k]);
            problem.AddGroup(Math.Max(0, _program.RowLower[simplex]), _program.RowUpper[simplex], weight);
            for (int k = _rows.Starts[simplex]; k < _rows.Starts[simplex + 1]; k++)
            {
                (int variable, double unit, int count) = (_rows.Indices[k], _rows.Values[k], 0);
                for (int entry = columns.Starts[variable]; entry < columns.Starts[variable + 1]; entry++)
                {
                    if (places[columns.Indices[entry]] is >= 0 and int place)
                        (loaded[count], entries[count++]) = (place, columns.Values[entry] / unit);
                }

                ReadOnlySpan<double> given = entries.AsSpan(0, count);
                problem.AddColumn(
                    (_program.Costs[variable] / unit) + weight, loaded.AsSpan(0, count), given.ContainsAnyExcept(1.0) ? given : default);
            }
        }

        return problem;
    }

    private double[] PointOf(ColumnSolution solution, int[] simplices)
    {
        double[] x = new double[_program.Variables];
        if (!solution.HasPoint)
            return x;
        int column = 0;
        foreach (int simplex in simplices)
        {
            for (int k = _rows.Starts[simplex]; k < _rows.Starts[simplex + 1]; k++)
                x[_rows.Indices[k]] = solution.Rates[column++] / _rows.Values[k];
        }

        _ranks.Sum(x);
        if (_level != None)
            x[_level] = solution.Objective;
        return x;
    }

    /// <summary>A simplex's price is the one at which its best variable has no slope, as far as its limits allow such a price.</summary>
    private double[] PricesOf(ReadOnlySpan<double> ofCapacities, double costWeight)
    {
        double[] prices = new double[_program.Rows];
        for (int k = 0; k < ofCapacities.Length; k++)
            prices[_capacities[k]] = ofCapacities[k];
        if (_level != None && -_program.Columns.Dot(_level, prices) is > 0 and double total)
            prices = Array.ConvertAll(prices, price => price * (1 - Margin) * _program.Costs[_level] / total);

        foreach (int simplex in _simplices)
        {
            double price = _program.RowLower[simplex] > 0 ? double.NegativeInfinity : 0;
            for (int k = _rows.Starts[simplex]; k < _rows.Starts[simplex + 1]; k++)
            {
                int variable = _rows.Indices[k];
                (double cost, double charge) = (costWeight * _program.Costs[variable], _program.Columns.Dot(variable, prices));
                price = Math.Max(price, ((Margin * (Math.Abs(cost) + Math.Abs(charge))) - cost - charge) / _rows.Values[k]);
            }

            prices[simplex] = price;
        }

        return prices;
    }
}
