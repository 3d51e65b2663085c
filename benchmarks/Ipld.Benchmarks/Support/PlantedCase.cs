using Interval = (double Lower, double Upper);

namespace Ipld.Benchmarks.Support;

/// <summary>
/// A small, degenerate LP or QP that is built around the proof of its answer, and then put in random units.
/// Its natural data are small integers, so the answer is exact.
/// </summary>
public sealed class PlantedCase
{
    private const double Infinity = double.PositiveInfinity;

    private static readonly double[] LooseSlacks = [1e8, 1e10, 1e12, 1e15, 1e20, 1e30];

    private readonly Random _random;
    private readonly bool _hasLooseLimits;
    private readonly double _density;

    // The point that everything is built around.
    private readonly double[] _x;

    /// <param name="seed">Not negative. Every 40 consecutive seeds hold each kind in the same proportion.</param>
    /// <param name="decades">How far the units may be from the natural ones, either way.</param>
    public PlantedCase(int seed, double decades = 9)
    {
        Seed = seed;
        Status = (seed % 5) switch
        {
            3 => SolveStatus.Infeasible,
            4 => SolveStatus.Unbounded,
            _ => SolveStatus.Optimal,
        };
        IsQuadratic = seed / 5 % 2 == 1;
        IsExact = seed / 10 % 4 != 3;

        _random = new(seed);
        _x = Integers(_random.Next(2, 13), largest: 5, density: 0.7);
        _hasLooseLimits = Chance(0.3);
        _density = Chance(0.5) ? 0.35 : 0.7;
        (QuadraticProgramData data, double optimum) = Status switch
        {
            SolveStatus.Infeasible => (PlantConflict(), Infinity),
            SolveStatus.Unbounded => (PlantRay(), -Infinity),
            _ => PlantOptimum(),
        };

        bool maximize = Chance(0.25);
        Natural = maximize ? Negated(data) : data;
        Optimum = maximize ? -optimum : optimum;
        Units = Rescaling.Drawn(Natural, _random, decades, powersOfTwo: IsExact);
        Data = Units.Apply(Natural);
    }

    public int Seed { get; }

    /// <summary>The right status.</summary>
    public SolveStatus Status { get; }

    public bool IsQuadratic { get; }

    /// <summary>Whether the units are powers of two. If not, the answer is that of <see cref="Data"/> before it was rounded.</summary>
    public bool IsExact { get; }

    /// <summary>The program in its natural units.</summary>
    public QuadraticProgramData Natural { get; }

    /// <summary>The optimum of <see cref="Natural"/>, which is infinite if that is infeasible or unbounded.</summary>
    public double Optimum { get; }

    public Rescaling Units { get; }

    /// <summary>The program to solve: <see cref="Natural"/> in <see cref="Units"/>.</summary>
    public QuadraticProgramData Data { get; }

    public Verdict Solve() => Verdict.Reach($"seed {Seed}", Data, Judge, new() { Threads = 1 });

    /// <summary>Judges a solution of <see cref="Data"/>, in the natural units.</summary>
    public (Mark Mark, string Outcome) Judge(ProgramSolution solution)
    {
        double bound = solution.Bound / Units.Objective;
        if (IsOnTheWrongSide(bound))
            return (Mark.False, $"{solution.Status} with a bound of {bound:G12}, where the optimum is {Optimum}");
        if (solution.Status is not (SolveStatus.Optimal or SolveStatus.Infeasible or SolveStatus.Unbounded))
            return (Mark.Unsolved, $"{solution.Status}, where the answer is {Status}");
        if (solution.Status != Status)
            return (Mark.False, $"{solution.Status}, where the answer is {Status}");
        if (Status is not SolveStatus.Optimal)
            return (Mark.Right, $"{Status}");

        double objective = solution.Objective / Units.Objective;
        double violation = Violation(Units.Restore(solution.Values));
        bool isRight = Math.Abs(objective - Optimum) <= 1e-6 * Math.Max(Math.Abs(Optimum), 0.1) && violation <= 1e-6;
        string outcome = $"Optimal at {objective:G12} with a violation of {violation:G2}, where the optimum is {Optimum}";
        return (isRight ? Mark.Right : Mark.False, outcome);
    }

    private static double Dot(double[] left, double[] right) => left.Zip(right, (a, b) => a * b).Sum();

    private static double[] Times(double[][] rows, double[] x) => [.. rows.Select(row => Dot(row, x))];

    private static (int, int, double)[] Entries(IEnumerable<double[]> rows) =>
        [.. rows.SelectMany((row, i) => row.Select((value, j) => (i, j, value))).Where(entry => entry.value != 0)];

    private static QuadraticProgramData Negated(QuadraticProgramData data) => data with
    {
        Maximize = true,
        Costs = [.. data.Costs.Select(cost => -cost)],
        Hessian = [.. data.Hessian.Select(entry => entry with { Value = -entry.Value })],
    };

    private static double Excess(double value, double lower, double upper)
    {
        double nearest = Math.Clamp(value, lower, upper);
        return Math.Abs(value - nearest) / Math.Max(1, Math.Abs(nearest));
    }

    private bool IsOnTheWrongSide(double bound)
    {
        double excess = Natural.Maximize ? Optimum - bound : bound - Optimum;
        double allowance = double.IsFinite(Optimum) ? 1e-9 * Math.Max(1, Math.Abs(Optimum)) : 0;
        return double.IsFinite(bound) && excess > allowance;
    }

    private double Violation(double[] x)
    {
        double[] loads = new double[Natural.RowLower.Count];
        foreach ((int row, int column, double value) in Natural.Constraints)
            loads[row] += value * x[column];
        IEnumerable<double> ofRows = loads.Select((load, i) => Excess(load, Natural.RowLower[i], Natural.RowUpper[i]));
        IEnumerable<double> ofBounds = x.Select((value, j) => Excess(value, Natural.Lower[j], Natural.Upper[j]));
        return ofRows.Concat(ofBounds).Aggregate(Math.Max);
    }

    /// <summary>The costs are <c>Aᵀy + z − Qx</c>, for multipliers y and z that press only on limits which x meets.</summary>
    private (QuadraticProgramData, double) PlantOptimum()
    {
        double[][] rows = Rows(_random.Next(11), Form);
        double[][] roots = Roots(Form);
        double[] loads = Times(rows, _x);
        double[] y = Integers(rows.Length, largest: 3, density: 0.5);
        double[] z = Integers(_x.Length, largest: 3, density: 0.5);

        // The optimum is yᵀAx + zᵀx − ½xᵀQx, which is 0 if each of its terms is.
        bool isZero = Chance(0.15);
        if (isZero)
        {
            y = [.. y.Select((multiplier, i) => loads[i] == 0 ? multiplier : 0)];
            z = [.. z.Select((multiplier, j) => _x[j] == 0 ? multiplier : 0)];
            roots = [.. roots.Select(root => Dot(root, _x) == 0 ? root : [.. root.Select((entry, j) => _x[j] == 0 ? entry : 0)])];
        }

        double[] pull = Combine(rows, y);
        double[] bend = Combine(roots, Times(roots, _x));

        // Some multipliers of bounds are chosen to leave their variables with no cost.
        z = [.. z.Select((multiplier, j) => !isZero && Chance(0.2) ? bend[j] - pull[j] : multiplier)];
        double[] costs = [.. z.Select((multiplier, j) => pull[j] + multiplier - bend[j])];
        QuadraticProgramData data = Assemble(costs, roots, rows, [.. loads.Zip(y, Pressed)], [.. _x.Zip(z, Pressed)]);
        return (data, Dot(costs, _x) + (Dot(bend, _x) / 2));
    }

    /// <summary>
    /// With <c>Aᵀy + z = 0</c>, the limits on which y and z press leave no room around x. One of them is then moved past it.
    /// </summary>
    private QuadraticProgramData PlantConflict()
    {
        double[][] rows = Rows(_random.Next(1, 11), Form);
        double[] y = Integers(rows.Length, largest: 2, density: 0.5);
        int moved = _random.Next(rows.Length);
        int sign = Sign();
        y[moved] = 0;

        // A row that cancels the others makes a conflict in which no bound has a part.
        if (Chance(0.5) && y.Any(weight => weight != 0))
            rows[moved] = [.. Combine(rows, y).Select(entry => -sign * entry)];
        y[moved] = sign;

        double[] z = [.. Combine(rows, y).Select(entry => -entry)];
        double[] loads = Times(rows, _x);
        loads[moved] += sign * _random.Next(1, 4);
        return Assemble(Form(), Roots(Form), rows, [.. loads.Zip(y, Pressed)], [.. _x.Zip(z, Pressed)]);
    }

    /// <summary>From x, which is feasible, the ray meets no limit and no curvature, and the costs fall along it.</summary>
    private QuadraticProgramData PlantRay()
    {
        double[] ray = Integers(_x.Length, largest: 2, density: 0.4);
        int pivot = _random.Next(ray.Length);
        ray[pivot] = Sign();
        double[] WithSlope(double slope)
        {
            double[] form = Form();
            form[pivot] += (slope - Dot(form, ray)) * ray[pivot];
            return form;
        }

        double[][] rows = Rows(_random.Next(11), () => Chance(0.5) ? WithSlope(0) : Form());
        double[][] roots = Roots(() => WithSlope(0));
        double[] costs = WithSlope(-_random.Next(1, 4));
        return Assemble(costs, roots, rows, [.. Times(rows, _x).Zip(Times(rows, ray), Open)], [.. _x.Zip(ray, Open)]);
    }

    private QuadraticProgramData Assemble(double[] costs, double[][] roots, double[][] rows, Interval[] limits, Interval[] bounds) => new()
    {
        Costs = costs,
        Hessian = Entries(_x.Select((_, j) => Combine(roots, [.. roots.Select(root => root[j])]))),
        Constraints = Entries(rows),
        RowLower = [.. limits.Select(limit => limit.Lower)],
        RowUpper = [.. limits.Select(limit => limit.Upper)],
        Lower = [.. bounds.Select(bound => bound.Lower)],
        Upper = [.. bounds.Select(bound => bound.Upper)],
    };

    /// <summary>Rows of which some are empty, some repeat an earlier one, and some depend on two.</summary>
    private double[][] Rows(int count, Func<double[]> fresh)
    {
        List<double[]> rows = [];
        double[] Earlier() => rows[_random.Next(rows.Count)];
        while (rows.Count < count)
        {
            rows.Add(_random.Next(14) switch
            {
                0 => new double[_x.Length],
                1 when rows.Count > 0 => Earlier(),
                2 or 3 when rows.Count > 1 => Combine([Earlier(), Earlier()], [1, Sign()]),
                _ => fresh(),
            });
        }

        return [.. rows];
    }

    /// <summary>The rows of F, where <c>Q = FᵀF</c>. They are usually too few to give Q full rank.</summary>
    private double[][] Roots(Func<double[]> fresh) =>
        IsQuadratic ? [.. Enumerable.Range(0, _random.Next(1, _x.Length + 1)).Select(_ => fresh())] : [];

    private double[] Combine(double[][] rows, double[] weights) =>
        [.. _x.Select((_, j) => rows.Zip(weights, (row, weight) => weight * row[j]).Sum())];

    /// <summary>Limits around a value, which it meets from above if its multiplier is positive and from below if negative.</summary>
    private Interval Pressed(double value, double multiplier) =>
        (multiplier > 0 ? value : value - Slack(), multiplier < 0 ? value : value + Slack());

    /// <summary>Limits around a value, which let it move for ever at this slope.</summary>
    private Interval Open(double value, double slope) => (slope < 0 ? -Infinity : value - Slack(), slope > 0 ? Infinity : value + Slack());

    private double Slack() => _random.Next(10) switch
    {
        < 2 => 0,
        < 5 => _random.Next(1, 6),
        < 8 when _hasLooseLimits => LooseSlacks[_random.Next(LooseSlacks.Length)],
        _ => Infinity,
    };

    private double[] Form() => Integers(_x.Length, largest: 3, _density);

    private double[] Integers(int count, int largest, double density) =>
        [.. Enumerable.Range(0, count).Select(_ => Chance(density) ? Sign() * _random.Next(1, largest + 1) : 0.0)];

    private int Sign() => Chance(0.5) ? 1 : -1;

    private bool Chance(double probability) => _random.NextDouble() < probability;
}
