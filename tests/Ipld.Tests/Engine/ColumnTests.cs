using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Engine;

/// <summary>The column solver on problems that are no networks, and as a host uses it.</summary>
public class ColumnTests
{
    [Fact]
    public void ColumnsWithEntriesAndCostsShareOutAsTheClosedFormSays()
    {
        // The first group's ln(x) − x/4 is best at 4. The second fills both rows, and its marginal utility is then 2.
        ColumnProblem problem = new([10, 7]) { Fairness = 1 };
        problem.AddGroup(0, 100, weight: 1);
        problem.AddColumn(0.25, []);
        problem.AddGroup(0, 100, weight: 24);
        problem.AddColumn(0, [0], [2]);
        problem.AddColumn(1, [1]);
        using ColumnSolver solver = new(problem, new() { Tolerance = 1e-10 });
        ColumnSolution solution = solver.Solve();
        Expect.Near([4, 5, 7, 1, 1], [.. solution.Rates, .. solution.Prices], 1e-4);
        Expect.Near(8 - Math.Log(4) - (24 * Math.Log(12)), solution.Objective, 1e-9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void GeneratingColumnsReachesTheOptimumOfTheProgramThatHasThemAll(int seed)
    {
        const int Rows = 12, Groups = 40, Each = 15;
        Random random = new(seed);
        double[] capacities = random.Vector(Rows, 5, 10);
        Pattern[][] patterns =
            [.. Enumerable.Range(0, Groups).Select(_ => Enumerable.Range(0, Each).Select(_ => Pattern.Draw(random, Rows)).ToArray())];
        ColumnProblem generated = new(capacities) { Pricer = () => new ListPricer(patterns) };
        Problem whole = new();
        whole.AddRows(Rows, Limits.AtMost(capacities));
        foreach (Pattern[] own in patterns)
        {
            generated.AddGroup(0, 2, weight: 3);
            Matrix loads =
                Matrix.FromEntries(Rows, Each, [.. own.SelectMany((one, j) => one.Rows.Zip(one.Entries, (row, entry) => (row, j, entry)))]);
            Polytope total = new(Matrix.GroupSums([0, Each]), double.NegativeInfinity, 2, Box.NonNegative());
            whole.AddBlock(Each, new Linear(Array.ConvertAll(own, one => one.Cost - 3)), total, Coupling.FromMatrix(loads));
        }

        using ColumnSolver solver = new(generated);
        ColumnSolution solution = solver.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        double optimum = whole.Solve().Objective;
        Expect.Near([optimum, optimum], [solution.Objective, solution.Bound], 2e-7);
    }

    [Fact]
    public void APricerThatPromisesNothingProvesNothing()
    {
        ColumnProblem problem = new([1]) { Pricer = () => new Pricer(_ => { }) };
        problem.AddGroup(0, 5, weight: 1);
        problem.AddColumn(0, [0]);
        using ColumnSolver solver = new(problem);
        ColumnSolution solution = solver.Solve();
        Assert.Equal((SolveStatus.NumericalTrouble, Trouble.Gap, -5), (solution.Status, solution.Trouble, solution.Bound));
        Assert.InRange(solution.Totals[0], 0, 1);
    }

    [Fact]
    public void APricersMistakeReachesTheCallerAndTheSolverGoesOn()
    {
        Action<ColumnPricing> price = _ => { };
        ColumnProblem problem = new([4]) { Pricer = () => new Pricer(pricing => price(pricing)) };
        problem.AddGroup(1, 1);
        using ColumnSolver solver = new(problem);
        Expect.Refused<InvalidOperationException>("Group 0 has no open column", () => solver.Solve());
        price = pricing => pricing.Add(0, 1, [1]);
        Expect.Refused("loads row 1", () => solver.Solve());
        price = pricing => pricing.Bound(1, 0);
        Expect.Refused("not among those", () => solver.Solve());
        price = pricing => pricing.Bound(0, double.NaN);
        Expect.Refused("is not 0 or more", () => solver.Solve());

        price = pricing => pricing.Add(0, 2, [0]);
        price += pricing => pricing.Bound(0, double.PositiveInfinity);
        Assert.Equal((SolveStatus.Optimal, 2), (solver.Resolve().Status, solver.Resolve().Objective));
    }

    [Theory]
    [InlineData(0, 0, false)]
    [InlineData(2, 0, true)]
    [InlineData(0, 2, false)]
    [InlineData(0, 2, true)]
    public void AProblemWithNoRowsOrNoGroupsIsSolved(int rows, int groups, bool minimizesUtilisation)
    {
        ColumnProblem problem = new([.. Enumerable.Repeat(1.0, rows)]) { MinimizesUtilisation = minimizesUtilisation };
        for (int group = 0; group < groups; group++)
        {
            problem.AddGroup(1, 1);
            problem.AddColumn(3, []);
            problem.AddColumn(2, []);
        }

        using ColumnSolver solver = new(problem);
        Assert.Equal(SolveStatus.Optimal, solver.Solve().Status);
        Expect.Near(minimizesUtilisation ? 0 : 2 * groups, solver.Resolve().Objective);
    }

    [Theory]
    [InlineData(RoutingObjective.Fair)]
    [InlineData(RoutingObjective.Throughput)]
    [InlineData(RoutingObjective.Utilisation)]
    [InlineData(RoutingObjective.Cost)]
    public void ReSolvesOnFixedPathsAllocateNothing(RoutingObjective objective)
    {
        RoutingInstance draw = BackboneDraws.Ordinary(
            new(5),
            options => options with { Objective = objective, Paths = 3 },
            nodes: 30,
            load: objective is RoutingObjective.Cost ? 1 : 40);
        RoutingModel model = draw.Build();
        using ColumnSolver solver = new(model.Problem, new() { Threads = 1 });
        model.Read(solver.Solve());
        for (int round = 0; round < 6; round++)
        {
            draw.Checker.Demands[round] *= 0.5;
            draw.Checker.Capacities[7] = round % 2 * draw.Links[7].Capacity;

            long before = GC.GetAllocatedBytesForCurrentThread();
            model.UpdateDemands(draw.Checker.Demands);
            model.UpdateCapacities(draw.Checker.Capacities);
            Routing routing = model.Read(solver.Resolve(TimeSpan.FromHours(1)));
            Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
            Expect.Proved(draw, routing);
        }
    }

    [Fact]
    public void AColdSolveDoesNotDependOnEarlierOnes()
    {
        RoutingOptions Choose(RoutingOptions options) =>
            options with { Objective = RoutingObjective.Throughput, Paths = RoutingOptions.AllPaths };
        RoutingInstance draw = BackboneDraws.Ordinary(new(2), Choose, nodes: 60, load: 30);
        RoutingModel model = draw.Build();
        using ColumnSolver solver = new(model.Problem, new() { Threads = 2 });
        double[] first = [.. solver.Solve().Totals];
        model.UpdateDemands(Array.ConvertAll(draw.Checker.Demands, demand => 2 * demand));
        Assert.Equal(SolveStatus.Cancelled, solver.Resolve(cancellationToken: new(canceled: true)).Status);
        solver.Resolve();
        model.UpdateDemands(draw.Checker.Demands);
        Assert.Equal(first, solver.Solve().Totals.ToArray());
    }

    [Fact]
    public void MisuseThrows()
    {
        ColumnProblem problem = new([1]);
        Assert.Throws<InvalidOperationException>(() => problem.AddColumn(0, [0]));
        Expect.Refused("must be finite and rise from 0", () => problem.AddGroup(2, 1));
        problem.AddGroup(0, 1);
        Expect.Refused<ArgumentException>("1 rows, but 2 entries", () => problem.AddColumn(0, [0], [1, 1]));
        Assert.ThrowsAny<ArgumentException>(() => problem.AddColumn(-1, [0]));
        Assert.ThrowsAny<ArgumentException>(() => problem.UpdateCapacities([double.NaN]));
        ColumnSolver solver = new(problem);
        Assert.Throws<ArgumentOutOfRangeException>(() => problem.AddColumnTo(1, 0, [0]));
        Assert.Throws<ArgumentOutOfRangeException>(() => problem.RemoveColumn(0, 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => problem.RemoveGroup(-1));
        solver.Dispose();
        Assert.Throws<ObjectDisposedException>(() => solver.Solve());
    }

    private sealed record Pattern(double Cost, int[] Rows, double[] Entries)
    {
        public static Pattern Draw(Random random, int rows) =>
            new(random.Between(0, 2), [.. Enumerable.Range(0, rows).OrderBy(_ => random.Next()).Take(3)], random.Vector(3, 0.2, 2));
    }

    private sealed class Pricer(Action<ColumnPricing> price) : IColumnPricer
    {
        public void Price(ColumnPricing pricing) => price(pricing);
    }

    private sealed class ListPricer(Pattern[][] patterns) : IColumnPricer
    {
        public void Price(ColumnPricing pricing)
        {
            double PriceOf(Pattern one) =>
                (pricing.CostWeight * one.Cost) + one.Rows.Zip(one.Entries, (row, entry) => entry * pricing.Prices[row]).Sum();
            for (int group = pricing.Groups.Start.Value; group < pricing.Groups.End.Value; group++)
            {
                Pattern cheapest = patterns[group].MinBy(PriceOf)!;
                pricing.Bound(group, PriceOf(cheapest));
                if (PriceOf(cheapest) < pricing.Threshold(group))
                    pricing.Add(group, cheapest.Cost, cheapest.Rows, cheapest.Entries);
            }
        }
    }
}
