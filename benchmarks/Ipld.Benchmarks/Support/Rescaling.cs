namespace Ipld.Benchmarks.Support;

/// <summary>A change of a program's units: each number in the new units is the old one times its positive factor.</summary>
/// <param name="Objective">The factor of the objective, and so of its constant, its optimum and its bounds.</param>
/// <param name="Rows">The factor of each row's value and limits.</param>
/// <param name="Variables">The factor of each variable's value and bounds.</param>
public sealed record Rescaling(double Objective, double[] Rows, double[] Variables)
{
    /// <summary>The changes under which every file of the test sets must keep its answer, after the one that changes nothing.</summary>
    public static OrderedDictionary<string, Func<QuadraticProgramData, Rescaling>> Changes { get; } = new()
    {
        ["as published"] = data => Uniform(data),
        ["objective * 1e-12"] = data => Uniform(data, costs: 1e-12),
        ["objective * 1e9"] = data => Uniform(data, costs: 1e9),
        ["limits * 1e-11"] = data => Uniform(data, limits: 1e-11),
        ["limits * 1e9"] = data => Uniform(data, limits: 1e9),
        ["both * 1e6"] = data => Uniform(data, costs: 1e6, limits: 1e6),
        ["rows and columns"] = data => Drawn(data, new Random(1), decades: 4) with { Objective = 1 },
    };

    /// <summary>
    /// Multiplies the costs by one number, and the limits and bounds by another. The second takes x to <c>limits·x</c>, so it also
    /// divides Q and multiplies the optimum.
    /// </summary>
    public static Rescaling Uniform(QuadraticProgramData data, double costs = 1, double limits = 1) =>
        new(costs * limits, [.. data.RowLower.Select(_ => limits)], [.. data.Costs.Select(_ => limits)]);

    /// <summary>Gives the objective, each row and each variable a factor of its own. Powers of two change no digit of the data.</summary>
    public static Rescaling Drawn(QuadraticProgramData data, Random random, double decades, bool powersOfTwo = false)
    {
        double Factor()
        {
            double factor = double.Exp10(decades * ((2 * random.NextDouble()) - 1));
            return powersOfTwo ? Math.ScaleB(1, (int)Math.Round(Math.Log2(factor))) : factor;
        }

        return new(Factor(), [.. data.RowLower.Select(_ => Factor())], [.. data.Costs.Select(_ => Factor())]);
    }

    /// <summary>The same program in the new units.</summary>
    public QuadraticProgramData Apply(QuadraticProgramData data) => data with
    {
        Costs = [.. data.Costs.Select((cost, j) => cost * (Objective / Variables[j]))],
        Constant = data.Constant * Objective,
        Hessian = Times(data.Hessian, (i, j) => Objective / (Variables[i] * Variables[j])),
        Constraints = Times(data.Constraints, (i, j) => Rows[i] / Variables[j]),
        Lower = Times(data.Lower, Variables),
        Upper = Times(data.Upper, Variables),
        RowLower = Times(data.RowLower, Rows),
        RowUpper = Times(data.RowUpper, Rows),
    };

    /// <summary>A point of the rescaled program, in the original units.</summary>
    public double[] Restore(IEnumerable<double> values) => [.. values.Zip(Variables, (value, factor) => value / factor)];

    private static double[] Times(IEnumerable<double> values, double[] factors) => [.. values.Zip(factors, (a, b) => a * b)];

    private static (int, int, double)[] Times(IEnumerable<(int Row, int Column, double Value)> entries, Func<int, int, double> factor) =>
        [.. entries.Select(entry => entry with { Value = entry.Value * factor(entry.Row, entry.Column) })];
}
