namespace Ipld.Benchmarks.Support;

/// <summary>
/// A two-stage linear program: buy capacity at each plant within a budget, and then in each scenario ship to the markets or pay for
/// what is not met. Its two forms have the same optimum.
/// </summary>
public sealed class TwoStage
{
    private const int Plants = 4, Markets = 3, Routes = Plants * Markets, Recourse = Routes + Markets;
    private const double Budget = 14, ShortageCost = 12;

    private readonly double[] _capacityCosts, _recourseCosts;
    private readonly double[][] _demands;

    public TwoStage(int scenarios, int seed = 1)
    {
        Random random = new(seed);
        double[] Draw(int count, double least, double width) =>
            [.. Enumerable.Range(0, count).Select(_ => least + (width * random.NextDouble()))];
        _capacityCosts = Draw(Plants, 1, 2);
        _recourseCosts = [.. Draw(Routes, 1, 4).Concat(Enumerable.Repeat(ShortageCost, Markets)).Select(cost => cost / scenarios)];
        _demands = [.. Enumerable.Range(0, scenarios).Select(_ => Draw(Markets, 1, 6))];
    }

    private static IEnumerable<(int Row, int Column, double Value)> Shipped =>
        Enumerable.Range(0, Routes).Select(route => (route / Markets, route, 1.0));

    private static IEnumerable<(int Row, int Column, double Value)> Served =>
        Enumerable.Range(0, Recourse).Select(j => (j % Markets, j, 1.0));

    private IEnumerable<int> Scenarios => Enumerable.Range(0, _demands.Length);

    private IEnumerable<(int Row, int Column, double Value)> Bought =>
        Enumerable.Range(0, Plants * _demands.Length).Select(row => (row, row % Plants, -1.0));

    /// <summary>One flat program, as an MPS file would hold it. The capacities are dense columns.</summary>
    public Problem Flat()
    {
        int supplies = Plants * _demands.Length;
        int variables = Plants + (Recourse * _demands.Length);
        double[] demands = [.. _demands.SelectMany(demand => demand)];
        return new QuadraticProgram(new()
        {
            Costs = [.. _capacityCosts, .. Scenarios.SelectMany(_ => _recourseCosts)],
            Lower = new double[variables],
            Upper = [.. Enumerable.Repeat(double.PositiveInfinity, variables)],
            RowLower = [.. Enumerable.Repeat(double.NegativeInfinity, supplies + 1), .. demands],
            RowUpper = [.. new double[supplies], Budget, .. demands],
            Constraints =
            [
                .. Bought,
                .. Enumerable.Range(0, Plants).Select(plant => (supplies, plant, 1.0)),
                .. Scenarios.SelectMany(s => Moved(Shipped, Plants * s, Plants + (Recourse * s))),
                .. Scenarios.SelectMany(s => Moved(Served, supplies + 1 + (Markets * s), Plants + (Recourse * s))),
            ],
        }).Problem;
    }

    /// <summary>A block for each stage and scenario, with its own constraints. Only the plants' capacities couple.</summary>
    public Problem InBlocks()
    {
        Problem problem = new();
        problem.AddRows(Plants * _demands.Length, Limits.AtMost(0));
        Matrix bought = Matrix.FromEntries(problem.Rows, Plants, Bought);
        problem.AddBlock(Plants, new Linear(_capacityCosts), Affordable(), Coupling.FromMatrix(bought));
        Matrix shipped = Matrix.FromEntries(Plants, Recourse, Shipped);
        Matrix served = Matrix.FromEntries(Markets, Recourse, Served);
        Linear costs = new(_recourseCosts);
        foreach (int s in Scenarios)
        {
            Polytope meetsDemand = new(served, _demands[s], _demands[s], Box.NonNegative());
            problem.AddBlock(Recourse, costs, meetsDemand, Coupling.FromMatrix(shipped, Plants * s));
        }

        return problem;
    }

    /// <summary>The expected cost of these capacities, from one small program for each scenario.</summary>
    public double CostOf(double[] capacities)
    {
        double purchase = capacities.Zip(_capacityCosts, (amount, cost) => amount * cost).Sum();
        return purchase + _demands.Sum(demand => RecourseCost(capacities, demand));
    }

    private double RecourseCost(double[] capacities, double[] demand)
    {
        Problem problem = new();
        problem.AddRows(Plants + Markets, new Limits((double[])[.. new double[Plants], .. demand], (double[])[.. capacities, .. demand]));
        Matrix both = Matrix.FromEntries(problem.Rows, Recourse, [.. Shipped, .. Moved(Served, Plants, 0)]);
        problem.AddBlock(Recourse, new Linear(_recourseCosts), Box.NonNegative(), Coupling.FromMatrix(both));
        return problem.Solve(new() { Threads = 1, Tolerance = 1e-10 }).Objective;
    }

    private static Polytope Affordable()
    {
        Matrix total = Matrix.FromRows(1, Plants, [.. Enumerable.Repeat(1.0, Plants)]);
        return new(total, double.NegativeInfinity, Budget, Box.NonNegative());
    }

    private static IEnumerable<(int, int, double)> Moved(IEnumerable<(int Row, int Column, double Value)> entries, int down, int right) =>
        entries.Select(entry => (entry.Row + down, entry.Column + right, entry.Value));
}
