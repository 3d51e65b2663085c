namespace Ipld.Benchmarks.Corpus;

/// <summary>
/// Degenerate linear programs with enough entries for presolve: small blocks under some linking rows, where many rows repeat another
/// and many variables are fixed. Each is built around a point and multipliers that meet the optimality conditions.
/// </summary>
internal sealed class RepeatedRows
{
    private const int LeastEntries = 11_000;

    private readonly Random _random;
    private readonly List<double> _x = [];
    private readonly List<(int Column, double Value)[]> _rows = [];

    private RepeatedRows(Random random)
    {
        _random = random;
        int linkingRows = random.Next(5, 150), linkingLength = random.Next(10, 50);
        for (int entries = linkingRows * linkingLength; entries < LeastEntries;)
        {
            int first = _x.Count, size = random.Next(3, 25);
            _x.AddRange(Enumerable.Range(0, size).Select(_ => random.Chance(0.4) ? 0.0 : random.Next(1, 6)));
            for (int rows = random.Next(1, (size / 2) + 2); rows > 0; rows--)
                entries += AddRow(first, length: random.Next(2, size + 1));
        }

        for (int row = 0; row < linkingRows; row++)
            AddRow(first: 0, linkingLength);
    }

    public static Verdict Solve(int seed, SolverOptions options)
    {
        Random random = Family.RandomFor(seed);
        (QuadraticProgramData natural, double optimum) = new RepeatedRows(random).Plant();
        Rescaling units = Rescaling.Drawn(natural, random, decades: random.Pick(0, 3), powersOfTwo: true);
        (Mark, string) Judge(ProgramSolution found)
        {
            double objective = found.Objective / units.Objective;
            Mark mark = new PublishedAnswer("planted.mps", $"{optimum:R}").Judge(found.Status, objective);
            return (mark, $"{found.Status} at {objective:G10}, where the optimum is {optimum}");
        }

        return Verdict.Reach($"seed {seed}", units.Apply(natural), Judge, options);
    }

    /// <summary>Adds a row on the variables from this one on, and perhaps multiples of it. Returns the number of their entries.</summary>
    private int AddRow(int first, int length)
    {
        IEnumerable<int> columns = Enumerable.Range(0, length).Select(_ => _random.Next(first, _x.Count)).Distinct();
        (int Column, double Value)[] row = [.. columns.Select(column => (column, (double)_random.Pick(1, 2, 3, 5, -1, -2)))];
        double[] multiples = _random.Pick<double[]>([1], [1], [1, 1], [1, 2], [1, -1, 3]);
        _rows.AddRange(multiples.Select(multiple => Array.ConvertAll(row, entry => entry with { Value = multiple * entry.Value })));
        return multiples.Length * row.Length;
    }

    /// <summary>The costs are <c>Aᵀy + z</c>, for multipliers y and z that press only on limits which x meets.</summary>
    private (QuadraticProgramData Data, double Optimum) Plant()
    {
        var bounds = _x.ConvertAll(value => Around(value, floor: 0));
        var limits = _rows.ConvertAll(row => Around(row.Sum(entry => entry.Value * _x[entry.Column]), double.NegativeInfinity));
        double[] costs = [.. bounds.Select(bound => bound.Multiplier)];
        (int Row, int Column, double Value)[] entries =
            [.. _rows.SelectMany((row, i) => row.Select(entry => (i, entry.Column, entry.Value)))];
        foreach ((int row, int column, double value) in entries)
            costs[column] += value * limits[row].Multiplier;
        QuadraticProgramData data = new()
        {
            Costs = costs,
            Constraints = entries,
            Lower = [.. bounds.Select(bound => bound.Lower)],
            Upper = [.. bounds.Select(bound => bound.Upper)],
            RowLower = [.. limits.Select(limit => limit.Lower)],
            RowUpper = [.. limits.Select(limit => limit.Upper)],
        };
        return (data, costs.Zip(_x, (cost, value) => cost * value).Sum());
    }

    /// <summary>Limits around a value, and a multiplier that is positive only on the lower one and negative only on the upper.</summary>
    private (double Lower, double Upper, double Multiplier) Around(double value, double floor)
    {
        double lower = _random.Chance(0.3) ? value : floor;
        double upper = value + _random.Pick(0, 0, _random.Next(1, 6), double.PositiveInfinity, double.PositiveInfinity);
        return (lower, upper, (lower == value ? _random.Next(4) : 0) - (upper == value ? _random.Next(4) : 0));
    }
}
