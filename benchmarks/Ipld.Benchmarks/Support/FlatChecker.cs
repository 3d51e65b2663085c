namespace Ipld.Benchmarks.Support;

/// <summary>Judges any solver's point and prices for a <see cref="FlatModel"/>, with no use of a solver.</summary>
public sealed class FlatChecker(FlatModel model)
{
    private readonly QuadraticProgramData _program = model.Program;
    private readonly double[] _curvatures = model.Curvatures();

    /// <summary>The prices in the order of the flat rows: the shared ones, and then each block's own.</summary>
    public static double[] PricesOf(Solution solution) => [.. solution.Prices, .. solution.PolytopePrices];

    public Proof Check(Solution solution) => Check(solution.X.ToArray(), PricesOf(solution));

    /// <summary>
    /// The proof's value is the size of the objective: its terms in magnitude, and the weight of each logarithm, which has no natural
    /// zero. Its bound lies as far from that as the prices' bound does from the objective.
    /// </summary>
    public Proof Check(double[] x, double[] prices)
    {
        double size = Terms(x).Sum(Math.Abs) + Math.Abs(Utility(x)) + model.LogWeights.Sum();
        return new(size, size + (Objective(x) - Bound(x, prices)), Violation(x));
    }

    public double Objective(double[] x) => Terms(x).Sum() - Utility(x);

    /// <summary>The worst excess over a bound or a row's limit, divided by <c>max(1, |that limit|)</c>.</summary>
    public double Violation(double[] x)
    {
        static double Worst(double[] values, IReadOnlyList<double> lower, IReadOnlyList<double> upper) => values
            .Select((value, i) => (Value: value, Allowed: Math.Clamp(value, lower[i], upper[i])))
            .Aggregate(0.0, (worst, one) => Math.Max(worst, Math.Abs(one.Value - one.Allowed) / Math.Max(1, Math.Abs(one.Allowed))));

        double[] loads = Times(_program.Constraints, model.Rows, x);
        return Math.Max(Worst(x, _program.Lower, _program.Upper), Worst(loads, _program.RowLower, _program.RowUpper));
    }

    /// <summary>The least of the Lagrangian within the bounds. Whatever the arguments, it is a lower bound on the optimum.</summary>
    /// <param name="x">Where a logarithm's tangent is taken, if the prices do not settle that.</param>
    /// <param name="prices">Positive at a row's upper limit, and negative at its lower. One that has no such limit counts as 0.</param>
    public double Bound(double[] x, double[] prices)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(prices.Length, model.Rows);
        double LimitAt(double price, int row) => price > 0 ? _program.RowUpper[row] : _program.RowLower[row];
        double[] usable = [.. prices.Select((price, row) => double.IsFinite(LimitAt(price, row)) ? price : 0)];
        double[] slopes = [.. _program.Costs], upper = ImpliedUpperBounds();
        foreach ((int row, int column, double value) in _program.Constraints)
            slopes[column] += value * usable[row];
        double ofLogarithms = AddTangents(x, slopes);

        double Least(double slope, int j)
        {
            double best = slope == 0 ? 0 : Math.Clamp(-slope / _curvatures[j], _program.Lower[j], upper[j]);
            return double.IsInfinity(best) ? double.NegativeInfinity : best * (slope + (0.5 * _curvatures[j] * best));
        }

        double ofLimits = usable.Select((price, row) => price == 0 ? 0 : price * LimitAt(price, row)).Sum();
        return slopes.Select(Least).Sum() + ofLogarithms - ofLimits;
    }

    private static double[] Times(IEnumerable<(int Row, int Column, double Value)> entries, int rows, double[] x)
    {
        double[] product = new double[rows];
        foreach ((int row, int column, double value) in entries)
            product[row] += value * x[column];
        return product;
    }

    private IEnumerable<double> Terms(double[] x)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, model.Variables);
        return x.Select((value, j) => value * (_program.Costs[j] + (0.5 * _curvatures[j] * value)));
    }

    private double Utility(double[] x) =>
        Times(model.LogForms, model.LogWeights.Count, x).Zip(model.LogWeights, (form, weight) => weight * Math.Log(form)).Sum();

    /// <summary>
    /// Bounds each term <c>−w ln t</c> by its tangent <c>w + w ln(μ/w) − μt</c>. It adds the tangents to the slopes, and returns their
    /// constants. The steepness μ is the greatest at which no unbounded variable's slope is negative, or else that at x.
    /// </summary>
    private double AddTangents(double[] x, double[] slopes)
    {
        double[] forms = Times(model.LogForms, model.LogWeights.Count, x), steepest = [.. forms.Select(_ => double.PositiveInfinity)];
        foreach ((int row, int column, double value) in model.LogForms)
        {
            if (double.IsInfinity(_program.Upper[column]) && _curvatures[column] == 0)
                steepest[row] = Math.Min(steepest[row], slopes[column] / value);
        }

        double[] steepness = [.. steepest.Select((most, k) => most > 0 && double.IsFinite(most) ? most : model.LogWeights[k] / forms[k])];
        foreach ((int row, int column, double value) in model.LogForms)
            slopes[column] -= steepness[row] * value;
        return steepness.Zip(model.LogWeights, (slope, weight) => weight * (1 + Math.Log(slope / weight))).Sum();
    }

    /// <summary>
    /// A row whose terms cannot be negative bounds each of its variables. Without that, a slope that rounding leaves below 0 along an
    /// unbounded variable would make the bound −∞.
    /// </summary>
    private double[] ImpliedUpperBounds()
    {
        double[] upper = [.. _program.Upper], room = [.. _program.RowUpper];
        foreach ((int row, int column, double value) in _program.Constraints)
        {
            if (value < 0 || _program.Lower[column] < 0)
                room[row] = double.PositiveInfinity;
        }

        foreach ((int row, int column, double value) in _program.Constraints)
        {
            if (value > 0 && double.IsInfinity(_program.Upper[column]))
                upper[column] = Math.Min(upper[column], Math.Max(_program.Lower[column], room[row] / value));
        }

        return upper;
    }
}
