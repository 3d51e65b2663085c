using Ipld.Algebra;
using static Ipld.Algebra.Functions;
using static Ipld.Benchmarks.Support.Sampling;

namespace Ipld.Benchmarks.Corpus;

/// <summary>
/// A random model whose costs are made from a chosen point and multipliers, so that those meet the conditions for an optimum. No solver
/// has a part in that. Few enough constraints are active for the multipliers to be the only ones.
/// </summary>
internal sealed class PlantedModel
{
    private readonly Random _random;
    private readonly double _unit;
    private readonly double[] _costs;
    private readonly List<Func<double[], double>> _excesses = [];

    /// <param name="seed">Fixes the instance.</param>
    /// <param name="hasBalls">Whether each block is also cut by ellipsoids.</param>
    public PlantedModel(int seed, bool hasBalls)
    {
        _random = Family.RandomFor(seed);
        (int blocks, int size) = (_random.Pick(1, 3, 12), _random.Pick(8, 20, 90));
        _unit = hasBalls ? _random.Pick(1, 1, 1e-3, 1e4) : 1;
        Point = Tabulate(blocks * size, _ => _unit * _random.Uniform(-2, 2));
        _costs = new double[Point.Length];
        IsStrictlyConvex = _random.Chance(0.5);
        Variables = Tabulate(Point.Length, j => AddVariable(j, isAtBound: j % 4 == 3));
        for (int first = 0; first < Point.Length; first += size)
        {
            int[] own = [.. Enumerable.Range(first, size)];
            for (int k = 0; k < size / 4; k++)
                AddRow($"own[{first + k}]", [own[4 * k], .. own.Where(j => j != own[4 * k] && _random.Chance(4.0 / size))], isBall: false);
            for (int k = 0; hasBalls && k < 2; k++)
                AddRow($"ball[{first + k}]", [.. own.Where(j => k == 0 || j % 2 == 0)], isBall: true);
        }

        AddRow("shared", [.. Enumerable.Range(0, Point.Length)], isBall: false);
        Expression cost = Dot(_costs, Variables) + 7;
        if (IsStrictlyConvex)
            cost += Sum(Point.Length, j => Square(Variables[j] - Point[j])) / _unit;
        Sense = _random.Pick(1, -1);
        (Sense > 0 ? (Action<Expression>)Model.Minimize : Model.Maximize)(Sense * cost);
        Optimum = Sense * (7 + _costs.Zip(Point, (c, x) => c * x).Sum());
    }

    public Model Model { get; } = new();

    public Variable[] Variables { get; }

    public double[] Point { get; }

    /// <summary>Each constraint's dual, were the model minimised.</summary>
    public List<double> Duals { get; } = [];

    public int Sense { get; }

    public bool IsStrictlyConvex { get; }

    public double Optimum { get; }

    public static IEnumerable<Case> Cases(int multiple) =>
        Family.Seeded("ellipsoids", 100, multiple, (seed, options) => new PlantedModel(seed, hasBalls: true).Judge($"{seed}", options));

    public Verdict Judge(string name, SolverOptions options)
    {
        ModelResult result = Model.Solve(options);
        double[] x = Array.ConvertAll(Variables, variable => variable.Value);
        double allowed = 10 * options.Tolerance, scale = Math.Max(1, Math.Abs(Optimum));
        bool isRight = Math.Abs(result.Objective - Optimum) <= allowed * scale && Sense * (result.Bound - Optimum) <= 0.1 * allowed * scale
            && _excesses.TrueForAll(excess => excess(x) <= allowed);
        Mark mark = result.Status switch
        {
            SolveStatus.Optimal => isRight ? Mark.Right : Mark.False,
            SolveStatus.Infeasible or SolveStatus.Unbounded => Mark.False,
            _ => Mark.Unsolved,
        };
        return new(name, mark, $"{result}, against {Optimum}", result.Engine.Iterations, result.Engine.Times.Total.TotalSeconds);
    }

    private Variable AddVariable(int j, bool isAtBound)
    {
        _costs[j] = isAtBound ? _random.Uniform(0.5, 2) : 0;
        return isAtBound || _random.Chance(0.7)
            ? Model.AddVariable($"x[{j}]", Point[j] - (isAtBound ? 0 : _unit), Point[j] + (3 * _unit))
            : Model.AddVariable($"x[{j}]");
    }

    private void AddRow(string name, int[] columns, bool isBall)
    {
        double[] a = Tabulate(columns.Length, _ => isBall ? _random.Uniform(0.2, 2) : _random.Pick(-1, 1) * _random.Uniform(0.5, 2));
        double[] centre = Tabulate(columns.Length, k => Point[columns[k]] + (isBall ? _unit * _random.Normal(1) : 0));
        double ValueAt(double[] x) =>
            columns.Index().Sum(at => a[at.Index] * (isBall ? Math.Pow(x[at.Item] - centre[at.Index], 2) : x[at.Item]));
        Expression left = Sum(columns.Length, k => a[k] * (isBall ? Square(Variables[columns[k]] - centre[k]) : Variables[columns[k]]));
        (bool isActive, int kind) = (_random.Chance(0.7), isBall ? 0 : _random.Next(4));
        double size = isBall ? _unit * _unit : _unit, limit = ValueAt(Point) + (isActive || kind == 3 ? 0 : size);
        double price = isActive ? _random.Uniform(0.5, 2) * _unit / size : 0;
        Model.Add(name,
            kind switch { 0 => left <= limit, 1 => -left >= -limit, 2 => left.Between(limit - (3 * size), limit), _ => left == limit });
        Duals.Add(kind == 1 ? price : -price);
        _excesses.Add(x => (ValueAt(x) - limit) / Math.Max(columns.Length * size, Math.Abs(limit)));
        foreach ((int k, int j) in columns.Index())
            _costs[j] -= price * a[k] * (isBall ? 2 * (Point[j] - centre[k]) : 1);
    }
}
