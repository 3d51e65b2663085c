namespace Ipld.Tests.Support;

/// <summary>
/// A random problem of two blocks and three rows, with one kind of objective, set and term, and one optimal x and set of prices.
/// The seed alone decides the problem, whatever the units in which it is stated.
/// </summary>
internal sealed class RescaledProblem
{
    private const int Blocks = 2;
    private const int Size = 6;
    private const int Rows = 3;

    private readonly Random _data, _units;
    private readonly double _decades;

    // Each number that the solver sees is the natural one times its factor.
    private readonly double _objectiveFactor;
    private readonly double[] _rowFactors;
    private readonly List<double> _variableFactors = [];

    /// <summary>The factors span ±<c>decades</c>, and the objective's constant is up to as many decades larger than the rest.</summary>
    public RescaledProblem(string objective, string set, string term, int seed, int decades, bool isInfeasible = false)
    {
        _data = new(seed);
        _units = new(seed + 1_000_003);
        _decades = decades;
        _objectiveFactor = Factor();
        _rowFactors = Factors(Rows, isShared: term is "l2" or "max" or "custom");
        Problem.Constant = _objectiveFactor * _units.Between(-1, 1) * (double.Exp10(_units.Between(0, decades)) - 1);

        // Moving along the axis puts a point inside a cone, and keeps a linear cost bounded on it.
        double[] axis = Axis(set);
        double[][] inside = [.. _data.Rows(Blocks, Size, 0.5, 1).Select(point => Plus(point, 2, axis))];
        double[][][] columns = [.. inside.Select(_ => _data.Rows(Rows, Size))];
        double[] loads = columns.Zip(inside, Draws.Times).Aggregate((sum, part) => Plus(sum, 1, part));
        Problem.AddRows(Rows, Term(term, loads));

        // No set lets a block's first variable fall below −1.
        double conflictFactor = Factor();
        if (isInfeasible)
            Problem.AddRows(1, Limits.AtMost(-5 * conflictFactor));
        double[][] conflict = isInfeasible ? [[conflictFactor, .. new double[Size - 1]]] : [];

        for (int block = 0; block < Blocks; block++)
        {
            double[] factors = Factors(Size, isShared: set is "simplex" or "ball" or "second-order" or "semidefinite");
            Objective cost = Objective(objective, inside[block], factors);
            if (IsCone(set))
                cost += Costs(Plus(new double[Size], 4, axis), factors);
            Matrix coupling = Forms([.. columns[block].Zip(_rowFactors, Times), .. conflict], factors);
            Problem.AddBlock(Size, cost, Set(set, inside[block], factors), Coupling.FromMatrix(coupling));
            _variableFactors.AddRange(factors);
        }
    }

    public static string[] Sets => [.. Catalogue.Sets, "second-order", "semidefinite"];

    public Problem Problem { get; } = new();

    public static bool IsCone(string set) => set is "second-order" or "semidefinite";

    public double[] NaturalX(Solution solution) => Over(solution.X.ToArray(), [.. _variableFactors]);

    public double[] NaturalPrices(Solution solution) => Times(Times(solution.Prices.ToArray(), _rowFactors), 1 / _objectiveFactor);

    private static double[] Times(double[] values, double factor) => [.. values.Select(value => value * factor)];

    private static double[] Times(double[] values, double[] factors) => [.. values.Zip(factors, (value, factor) => value * factor)];

    private static double[] Over(double[] values, double[] factors) => [.. values.Zip(factors, (value, factor) => value / factor)];

    private static double[] Plus(double[] from, double step, double[] direction) => [.. from.Zip(direction, (a, b) => a + (step * b))];

    /// <summary>The matrix that gives the same values from the rescaled variables.</summary>
    private static Matrix Forms(double[][] rows, double[] factors) => rows.Select(row => Over(row, factors)).ToArray().AsMatrix();

    private static double[] Axis(string set) => set switch
    {
        "second-order" => [1, 0, 0, 0, 0, 0],
        "semidefinite" => [1, 0, 1, 0, 0, 1],
        _ => new double[Size],
    };

    private double Factor() => double.Exp10(_units.Between(-_decades, _decades));

    private double[] Factors(int count, bool isShared)
    {
        double shared = Factor();
        return [.. Enumerable.Range(0, count).Select(_ => isShared ? shared : Factor())];
    }

    /// <summary>The weights, in the new units, of terms that grow as this power of their arguments.</summary>
    private double[] Weights(double[] natural, double[] factors, double power) =>
        [.. natural.Zip(factors, (weight, factor) => _objectiveFactor * weight / Math.Pow(factor, power))];

    private Linear Costs(double[] natural, double[] factors) => new(Weights(natural, factors, 1));

    private Objective Objective(string kind, double[] inside, double[] factors)
    {
        double[] w = _data.Vector(Size, 0.5, 2);
        double[] c = _data.Vector(Size);

        // More forms than variables make the objectives that are built on them strictly convex.
        double[][] a = _data.Rows(2 * Size, Size);
        switch (kind)
        {
            case "linear":
                return Costs(c, factors);
            case "quadratic":
                return new Quadratic(Weights(w, factors, 2), Times(c, factors));
            case "form":
                double[][] roots = a.Select(row => Over(row, factors)).ToArray().Transposed();
                double[][] q = [.. roots.Select(root => Times(roots.Times(root), _objectiveFactor))];
                return new QuadraticForm(q.AsMatrix()) + Costs(c, factors);
            case "log":
                double[] offsets = [.. a.Times(inside).Select(value => 0.5 - value)];
                return new LogAffine(Forms(a, factors), offsets, _objectiveFactor);
            case "entropy":
                // (x/k)·ln(x/k) is (x·ln x − x·ln k)/k.
                return new Entropy(Weights(w, factors, 1)) + Costs([.. w.Zip(factors, (weight, k) => -weight * Math.Log(k))], factors);
            case "logistic":
                return new Logistic(Forms(a, factors), 0.3, 2 * _objectiveFactor);
            case "fair0.5":
                return new AlphaFair(0.5, Weights(w, factors, 0.5));
            case "fair1":
                return new AlphaFair(1, Weights(w, factors, 0));
            case "fair3":
                return new AlphaFair(3, Weights(w, factors, -2));
            case "sum":
                string[] kinds = ["quadratic", "entropy", "logistic", "fair1"];
                return kinds.Select(part => Objective(part, inside, factors)).Aggregate((sum, part) => sum + part);
            case "custom":
                return new CustomObjective(new RescaledFunction(new LogSumExp(), _objectiveFactor, factors)) + Costs(c, factors);
            default:
                throw new ArgumentException($"The objective '{kind}' has no rescaled form.", nameof(kind));
        }
    }

    private ConvexSet Set(string kind, double[] inside, double[] factors)
    {
        double[] lower = [.. inside.Select((value, j) => j == 1 ? value : value - _data.Between(0.1, 0.4))];
        double[] upper = [.. inside.Select((value, j) => j == 1 ? value : value + _data.Between(0.1, 2))];
        Box box = new(Times(lower, factors), Times(upper, factors));
        double[] centre = Times(inside, factors);
        return kind switch
        {
            "box" => box,
            "simplex" => Polytope.Simplex(Size, centre.Sum()),
            "polytope" => PolytopeAround(inside, box, factors),
            "ball" => new Ball(0.9 * factors[0], centre),
            "custom" => new CustomSet(new RescaledFunction(new BallBarrier(inside, 0.9), 1, factors), 1, centre),
            "second-order" => new SecondOrderCone(),
            "semidefinite" => new SemidefiniteCone(3),
            _ => throw new ArgumentException($"The set '{kind}' has no rescaled form.", nameof(kind)),
        };
    }

    private Polytope PolytopeAround(double[] inside, Box box, double[] factors)
    {
        double[][] rows = _data.Rows(3, Size);
        double[] rowFactors = Factors(3, isShared: false);
        double[] at = rows.Times(inside);
        double[] least = [at[0], at[1] - 0.1, double.NegativeInfinity];
        double[] most = [at[0], at[1] + 0.2, at[2] + 0.05];
        return new(Forms([.. rows.Zip(rowFactors, Times)], factors), Times(least, rowFactors), Times(most, rowFactors), box);
    }

    private CouplingTerm Term(string kind, double[] loads)
    {
        double[] w = _data.Vector(Rows, 0.2, 2);
        double[] slopes = Weights(w, _rowFactors, 1);
        double[] targets = Times(Plus(loads, 1, _data.Vector(Rows)), _rowFactors);
        double[] lower = Times([.. loads.Select((load, i) => i == 0 ? double.NegativeInfinity : load - 0.1)], _rowFactors);
        double[] upper = Times([.. loads.Select(load => load + 0.1)], _rowFactors);
        return kind switch
        {
            "equal" => Limits.EqualTo(Times(loads, _rowFactors)),
            "limits" => new Limits(lower, upper),
            "l1" => new L1Norm(slopes, targets),
            "l2" => new L2Norm(slopes[0], targets),
            "max" => new MaxNorm(slopes[0], targets),
            "hinge" => new SoftLimits(lower, upper, slopes),
            "quadratic" => new QuadraticPenalty(Weights(w, _rowFactors, 2), targets),
            "custom" => new CustomTerm(new RescaledTerm(new NearPoint(loads, 0.2), _objectiveFactor, _rowFactors[0])),
            _ => throw new ArgumentException($"The term '{kind}' has no rescaled form.", nameof(kind)),
        };
    }

    /// <summary><c>weight·f(x / factors)</c>.</summary>
    private sealed class RescaledFunction(ISmoothFunction inner, double weight, double[] factors) : ISmoothFunction
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
        {
            double value = inner.Evaluate(Over(x.ToArray(), factors), gradient, hessian);
            for (int j = 0; j < x.Length; j++)
                gradient[j] *= weight / factors[j];
            for (int k = 0; k < hessian.Length; k++)
                hessian[k] *= weight / (factors[k / x.Length] * factors[k % x.Length]);
            return weight * value;
        }
    }

    /// <summary><c>weight·φ(loads / factor)</c>.</summary>
    private sealed class RescaledTerm(IProximal inner, double weight, double factor) : IProximal
    {
        public double Prox(Span<double> point, double scale)
        {
            foreach (ref double load in point)
                load /= factor;
            double value = inner.Prox(point, scale * weight / (factor * factor));
            foreach (ref double load in point)
                load *= factor;
            return weight * value;
        }
    }
}
