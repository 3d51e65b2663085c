namespace Ipld.Tests.Engine;

public class LimitsTests
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>The nearest point to (1, 3) whose sum is limited moves both variables alike, by minus the price.</summary>
    [Theory]
    [InlineData(-Infinity, 2, 1)]
    [InlineData(7, Infinity, -1.5)]
    [InlineData(0, 9, 0)]
    [InlineData(5, 6, -0.5)]
    [InlineData(3, 3, 0.5)]
    [InlineData(-Infinity, Infinity, 0)]
    public void OneRowHasItsClosedForm(double lower, double upper, double price)
    {
        foreach (MasterMethod master in Enum.GetValues<MasterMethod>())
        {
            Problem problem = new();
            problem.AddRows(1, new Limits(lower, upper));
            problem.AddBlock(2, new Quadratic(1, [1, 3]), new Box(-10, 10), Coupling.FromMatrix(new double[,] { { 1, 1 } }));
            Solution solution = Expect.Optimal(price * price, problem.Solve(new() { Master = master, Tolerance = 1e-9 }));
            Expect.Near([1 - price, 3 - price, price, 4 - (2 * price)], [.. solution.X, solution.Prices[0], solution.Loads[0]], 1e-4);
        }
    }

    [Fact]
    public void RepeatedAndEmptyRowsAreHarmless()
    {
        Problem problem = new();
        problem.AddRows(5, new Limits([-9, -9, -9, 0, 2], [3, 2, 2.5, 0, 2]));
        double[,] rows = { { 1, 1 }, { 1, 1 }, { 1, 1 }, { 0, 0 }, { 1, 1 } };
        problem.AddBlock(2, new Quadratic(1, [1, 3]), new Box(-10, 10), Coupling.FromMatrix(rows));
        Solution solution = Expect.Optimal(1, problem.Solve());
        Expect.Near([0, 0, 1], [solution.Prices[0], solution.Prices[2], solution.Prices[1] + solution.Prices[4]], 1e-4);
    }

    /// <summary>A problem is built around a chosen point and prices, so that they meet its optimality conditions.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    [InlineData(1)]
    public void PlantedOptimaAreFound(double linearShare)
    {
        for (int seed = 0; seed < 150; seed++)
        {
            Random random = new(seed);
            int size = random.Next(1, 120);
            int rows = random.Next(1, 100);
            double[][] a = [.. random.Rows(rows, size).Select(row => row.Select(value => random.Next(5) == 0 ? value : 0).ToArray())];
            double[] x = random.Vector(size);
            double[] weights = random.Vector(size, 0.05, 3);
            (double[] prices, double[] lower, double[] upper) = Plant(random, a.Times(x));
            (double[] pushes, double[] least, double[] most) = Plant(random, x);
            double[] costs = [.. a.Transposed().Times(prices).Zip(pushes, (pull, push) => -(pull + push))];
            weights = [.. weights.Select(weight => random.NextDouble() < linearShare ? 0 : weight)];

            Problem problem = new();
            problem.AddRows(rows, new Limits(lower, upper));
            problem.AddBlock(size, new Quadratic(weights, x) + new Linear(costs), new Box(least, most), Coupling.FromMatrix(a.AsMatrix()));
            Solution solution = problem.Solve();
            Assert.True(solution.Status is SolveStatus.Optimal, $"Seed {seed}: {solution.Status}");
            Expect.Optimal(costs.Dot(x), solution, 1e-6);
            Assert.InRange(solution.DualResidual, 0, linearShare == 0 ? 0 : 1e-7);
        }
    }

    [Theory]
    [InlineData(300, 6000)]
    [InlineData(40, 8000)]
    public void RowsThatTheMiddleOfTheBoxOverloadsManyTimesAreMet(int rows, int size)
    {
        // One negative entry makes it no packing problem.
        const int Height = 7;
        Random random = new(1);
        double[] costs = random.Vector(size, -1, 0);
        (int Row, int Column, double Value)[] entries =
            [.. Enumerable.Range(0, size * Height).Select(k => (random.Next(rows), k / Height, k == 0 ? -1.0 : 1))];
        Problem problem = new();
        problem.AddRows(rows, Limits.AtMost(2));
        problem.AddBlock(size, new Linear(costs), new Box(0, 1), Coupling.FromMatrix(Matrix.FromEntries(rows, size, entries)));
        Solution solution = problem.Solve();

        double[] prices = solution.Prices.ToArray();
        Array.ForEach(entries, entry => costs[entry.Column] += entry.Value * prices[entry.Row]);
        Expect.Optimal(costs.Sum(reduced => Math.Min(0, reduced)) - (2 * prices.Sum()), solution);
        Assert.InRange(solution.Iterations, 1, 40);
    }

    [Fact]
    public void RanksStayInStepWhenOnlyOneIsUpdated() => ThreadRanks.Run(2, ranks =>
    {
        Linear cost = new(1 + (2 * ranks.Rank));
        Problem problem = new(ranks);
        problem.AddRows(1, Limits.EqualTo(1));
        problem.AddBlock(1, cost, Box.NonNegative(), Coupling.Identity());
        using Solver solver = new(problem);
        Expect.Optimal(1, solver.Solve());
        if (ranks.Rank == 0)
            cost.UpdateCosts(2);
        return Expect.Optimal(2, solver.Resolve());
    });

    [Theory]
    [InlineData(3, Infinity, 1.0)]
    [InlineData(-Infinity, -0.01, 1.0)]
    [InlineData(1, 2, 0.0)]
    public void InfeasibleLimitsAreProved(double lower, double upper, double entry)
    {
        Problem problem = new();
        problem.AddRows(2, new Limits([0, lower], [5, upper]));
        problem.AddBlock(2, new Quadratic(1), new Box(0, 1), Coupling.FromMatrix(new double[,] { { 1, -1 }, { entry, entry } }));
        Solution solution = problem.Solve();
        Assert.Equal(SolveStatus.Infeasible, solution.Status);

        double[] w = solution.Certificate.ToArray();
        double least = Math.Min(0, w[0] + (entry * w[1])) + Math.Min(0, -w[0] + (entry * w[1]));
        Assert.True(least > (Math.Max(w[0], 0) * 5) + (w[1] * (w[1] > 0 ? upper : lower)));
    }

    [Fact]
    public void AnOverflowingObjectiveIsNeverOptimal()
    {
        Problem problem = new();
        problem.AddBlock(1, new Quadratic(1e300, -1e300), new Box(0, 1));
        Assert.Equal(SolveStatus.NumericalTrouble, problem.Solve().Status);
    }

    [Fact]
    public void AnIterationLimitGivesAPointWithATrueBound()
    {
        Problem problem = Draws.Network(40).Problem;
        Solution early = problem.Solve(new() { MaxIterations = 2 });
        Solution full = problem.Solve();
        Assert.Equal((SolveStatus.IterationLimit, 2), (early.Status, early.Iterations));
        Assert.True(early.Bound <= full.Objective && early.Gap > 1e-7);
    }

    [Fact]
    public void AnEmptyProblemIsSolved() => Expect.Optimal(0, new Problem().Solve());

    /// <summary>Limits around values: each at its upper limit with a positive multiplier, at its lower, at both, or at neither.</summary>
    private static (double[] Multipliers, double[] Lower, double[] Upper) Plant(Random random, double[] values)
    {
        double[] multipliers = random.Vector(values.Length);
        double[] lower = [.. values];
        double[] upper = [.. values];
        for (int i = 0; i < values.Length; i++)
        {
            int kind = random.Next(10);
            double Room() => random.Next(3) == 0 ? Infinity : random.Between(0.01, 1);
            multipliers[i] = kind < 6 ? 0 : multipliers[i];
            lower[i] -= kind < 9 && multipliers[i] >= 0 ? Room() : 0;
            upper[i] += kind < 9 && multipliers[i] <= 0 ? Room() : 0;
        }

        return (multipliers, lower, upper);
    }
}
