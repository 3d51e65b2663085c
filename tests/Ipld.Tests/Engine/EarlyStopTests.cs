namespace Ipld.Tests.Engine;

/// <summary>What a solve of blocks that is stopped early returns, and how the next goes on from it.</summary>
public class EarlyStopTests
{
    private static readonly Dictionary<string, Func<HostJob>> Draws = new()
    {
        ["scheduler"] = () => new Cluster(jobs: 40, kinds: 5),
        ["fleet by energy"] = () => new Fleet(vehicles: 20, FleetForm.Energy, feeders: 1),
        ["fleet by state"] = () => new Fleet(vehicles: 16, FleetForm.State, feeders: 1, seed: 2),
        ["accounts"] = () => new Accounts(accounts: 2, assets: 100, factors: 3),
        ["offers"] = () => new Offers(users: 100, constraints: 3, campaigns: 16),
    };

    public static TheoryData<string> Jobs => [.. Draws.Keys];

    [Theory]
    [MemberData(nameof(Jobs))]
    public void SolvesOfTwoIterationsEachAddUpToTheWholeSolve(string name)
    {
        HostJob job = Draws[name]();
        Solution whole = job.Build().Solve(new() { Threads = 1 });
        using Solver solver = new(job.Build(), new() { Threads = 1, MaxIterations = 2 });
        Solution solution = solver.Solve();
        int iterations = solution.Iterations;
        while (solution.Status is SolveStatus.IterationLimit && iterations < 2 * whole.Iterations)
            iterations += solver.Resolve().Iterations;

        // A point that is proved when the limit comes is not polished further.
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Assert.InRange(iterations, whole.Iterations - 2, whole.Iterations);
        Expect.Near(whole.Objective, solution.Objective);
    }

    [Theory]
    [InlineData("scheduler")]
    [InlineData("offers")]
    public void AnEarlyAnswerToAPackingProblemIsFeasible(string name)
    {
        HostJob job = Draws[name]();
        FlatChecker checker = new(job.Flat());
        for (int iterations = 0; iterations < 6; iterations++)
        {
            Solution solution = job.Build().Solve(new() { MaxIterations = iterations });
            double[] x = [.. solution.X];
            Assert.Equal(SolveStatus.IterationLimit, solution.Status);
            Assert.InRange(checker.Violation(x), 0, 1e-12);
            Expect.Near(checker.Objective(x), solution.Objective);
        }
    }

    [Fact]
    public void ACancelledTokenEndsTheSetUp() => Assert.Throws<OperationCanceledException>(
        () => new Solver(Draws["offers"]().Build(), options: null, new CancellationToken(canceled: true)));
}
