namespace Ipld.Tests.Engine;

/// <summary>What the column solver has from the core that it shares with the blocks.</summary>
public class ColumnShellTests
{
    [Fact]
    public void AGoodGuessSavesIterationsAndABadOneCostsOnlyTime()
    {
        ColumnProblem problem = Draw();
        using ColumnSolver solver = new(problem);
        ColumnSolution cold = solver.Solve();
        (double optimum, int iterations, double[] rates, double[] prices) =
            (cold.Objective, cold.Iterations, [.. cold.Rates], [.. cold.Prices]);

        using ColumnSolver other = new(problem);
        Assert.InRange(other.SolveFrom(rates, prices).Iterations, 0, iterations / 2);
        foreach (double guess in (double[])[0, -5, 1e12])
        {
            ColumnSolution solution =
                other.SolveFrom(Array.ConvertAll(rates, _ => guess), guess == 0 ? [] : Array.ConvertAll(prices, _ => guess));
            Assert.Equal(SolveStatus.Optimal, solution.Status);
            Expect.Near(optimum, solution.Objective, 2e-7);
        }

        Expect.Refused("rates has 1 numbers", () => other.SolveFrom([1], []));
        Expect.Refused("prices has 1 numbers", () => other.SolveFrom(rates, [1]));
    }

    [Fact]
    public void WarmingUpLeavesAnAnswerAndChangesNoLaterOne()
    {
        using ColumnSolver plain = new(Draw()), warmed = new(Draw());
        Assert.Equal(SolveStatus.Optimal, warmed.WarmUp().Status);
        Assert.Equal(plain.Solve().Rates, warmed.Solve().Rates);
    }

    [Fact]
    public void AnUpdateDuringASolveReachesOnlyTheNext()
    {
        ColumnProblem problem = new([4]);
        problem.AddGroup(0, 10, weight: 1);
        problem.AddColumn(0, [0]);
        using ColumnSolver solver = new(problem, new() { Progress = _ => problem.UpdateCapacities([7]) });
        Expect.Near(-4, solver.Solve().Objective);
        Expect.Near(-7, solver.Resolve().Objective);
    }

    [Fact]
    public void CancellingInsideAPassKeepsAFeasiblePointAndTheNextSolveGoesOn()
    {
        using CancellationTokenSource cancellation = new();
        int calls = 0, batches = 0;
        ColumnProblem problem = Draw(() => new SilentPricer(() =>
        {
            if (batches > 0 && ++calls == batches + 1)
                cancellation.Cancel();
            else if (batches == 0)
                calls++;
        }));
        void CountBatches(SolveProgress progress) =>
            (batches, calls) = progress.Iteration == 0 && batches == 0 ? (calls, 0) : (batches, calls);

        using ColumnSolver solver = new(problem, new() { Threads = 1, Progress = CountBatches });
        ColumnSolution stopped = solver.Solve(cancellationToken: cancellation.Token);
        Assert.Equal((SolveStatus.Cancelled, true, 0, batches + 1), (stopped.Status, stopped.HasPoint, stopped.Violation, calls));
        Assert.InRange(batches, 2, 100);
        Assert.Equal(SolveStatus.Optimal, solver.Resolve().Status);
    }

    private static ColumnProblem Draw(Func<IColumnPricer>? pricer = null)
    {
        Random random = new(1);
        ColumnProblem problem = new(random.Vector(30, 5, 20)) { Pricer = pricer };
        for (int group = 0; group < 200; group++)
        {
            problem.AddGroup(0, 1 + random.NextDouble(), weight: 1 + random.NextDouble());
            for (int column = 0; column < 3; column++)
                problem.AddColumn(0, [random.Next(15), random.Next(15, 30)]);
        }

        return problem;
    }

    /// <summary>It promises that no group lacks a column.</summary>
    private sealed class SilentPricer(Action onCall) : IColumnPricer
    {
        public void Price(ColumnPricing pricing)
        {
            onCall();
            for (int group = pricing.Groups.Start.Value; group < pricing.Groups.End.Value; group++)
                pricing.Bound(group, double.PositiveInfinity);
        }
    }
}
