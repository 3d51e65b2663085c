namespace Ipld.Tests.Support;

/// <summary>
/// A program built around a point and duals that meet the optimality conditions, so that its optimum is known. It has fixed and
/// free variables, huge bounds, empty, repeated and dependent rows, no strict interior, and scales that span several decades.
/// </summary>
internal sealed class PlantedProgram
{
    private const double Infinity = double.PositiveInfinity;

    public PlantedProgram(int seed, bool isQuadratic, int variables = 30, int rows = 20)
    {
        Random random = new(seed);
        double[] units = [.. random.Vector(variables, -2, 2).Select(double.Exp10)];
        double[] x = [.. units.Select(unit => unit * random.Between(-1, 2))];
        double[] Sparse(double scale, double density) =>
            [.. units.Select(unit => random.NextDouble() < density ? scale * random.Between(-1, 1) / unit : 0)];
        double[][] drawn = [.. random.Vector(rows - 3, -2, 2).Select(power => Sparse(double.Exp10(power), 0.2))];
        Rows = [.. drawn, new double[variables], drawn[0], [.. drawn[1].Zip(drawn[2], (first, second) => first + second)]];

        double[][] factor = [.. Enumerable.Range(0, variables / 2).Select(_ => Sparse(isQuadratic ? 1 : 0, 2.0 / variables))];
        Hessian = [.. factor.Transposed().Select(column => factor.Transposed().Times(column))];

        // Limits around a value, with a dual of the sign that they allow.
        (double Lower, double Upper, double Dual) Around(double value, double unit) => random.Next(7) switch
        {
            0 => (value, value, random.Between(-1, 1) / unit),
            1 => (value, Infinity, random.NextDouble() / unit),
            2 => (-Infinity, value, -random.NextDouble() / unit),
            3 => (value, value + unit, 0),
            4 => (value - unit, 1e12, 0),
            5 => (value, 1e15, random.NextDouble() / unit),
            _ => (-Infinity, Infinity, 0),
        };
        var limits = Rows.Select(row => Around(row.Dot(x), 1e-3 + row.Select(Math.Abs).Dot(units))).ToArray();
        var bounds = x.Zip(units, Around).ToArray();
        double[] pull = Rows.Transposed().Times([.. limits.Select(limit => limit.Dual)]);
        double[] bend = Hessian.Times(x);
        Data = new()
        {
            Costs = [.. bounds.Select((bound, j) => bound.Dual + pull[j] - bend[j])],
            Lower = [.. bounds.Select(bound => bound.Lower)],
            Upper = [.. bounds.Select(bound => bound.Upper)],
            RowLower = [.. limits.Select(limit => limit.Lower)],
            RowUpper = [.. limits.Select(limit => limit.Upper)],
            Constraints = Entries(Rows),
            Hessian = Entries(Hessian),
        };
        Optimum = Data.Costs.Dot(x) + (bend.Dot(x) / 2);
    }

    public QuadraticProgramData Data { get; }

    public double[][] Rows { get; }

    public double[][] Hessian { get; }

    public double Optimum { get; }

    public static (int Row, int Column, double Value)[] Entries(double[][] rows) =>
        [.. rows.SelectMany((row, i) => row.Select((value, j) => (i, j, value))).Where(entry => entry.value != 0)];
}
