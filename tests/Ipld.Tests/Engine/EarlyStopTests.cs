namespace Ipld.Tests.Engine;

/// <summary>What a solve of blocks that is stopped early returns, and how the next goes on from it.</summary>
public class EarlyStopTests
{
    public static TheoryData<string> Jobs => SmallJobs.Names;

    [Theory]
    [MemberData(nameof(Jobs))]
    public void SolvesOfTwoIterationsEachAddUpToTheWholeSolve(string name)
    {
        HostJob job = SmallJobs.Draw(name);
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
        HostJob job = SmallJobs.Draw(name);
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
        () => new Solver(SmallJobs.Draw("offers").Build(), options: null, new CancellationToken(canceled: true)));

    /// <summary>Each has over 1,024 variables, so that its start may be given up.</summary>
    [Theory]
    [InlineData("scheduler")]
    [InlineData("fleet")]
    [InlineData("accounts")]
    [InlineData("offers")]
    public void ASolveWithNoTimeGivesAPointWithTrueNumbersAndTheNextOnesAddUp(string name)
    {
        HostJob job = name switch
        {
            "scheduler" => new Cluster(jobs: 300, kinds: 5),
            "fleet" => new Fleet(vehicles: 16, FleetForm.State, feeders: 1, seed: 2),
            "accounts" => new Accounts(accounts: 4, assets: 100, factors: 3),
            _ => new Offers(users: 200, constraints: 3, campaigns: 16),
        };
        FlatChecker checker = new(job.Flat());
        using Solver solver = new(job.Build(), new() { Threads = 1 });
        Solution fresh = job.Build().Solve(new() { Threads = 1 }), solution = solver.Solve(TimeSpan.Zero);
        Assert.Equal((SolveStatus.TimeLimit, true), (solution.Status, solution.HasPoint));
        Expect.Near(checker.Objective([.. solution.X]), solution.Objective);
        Assert.True(solution.Bound <= fresh.Objective);
        Assert.Equal(checker.Violation([.. solution.X]) > 1e-9, solution.Violation > 1e-9);

        Assert.True(solver.Resolve(TimeSpan.Zero).HasPoint);
        Assert.Equal((SolveStatus.Optimal, fresh.Iterations), (solver.Resolve().Status, solution.Iterations));
        Assert.Equal(fresh.X, solver.Solve().X);
    }

    /// <summary>The threads of one large block work only within its factor, so that is where a job's start cancels.</summary>
    [Fact]
    public void ALargeBlocksFactorIsGivenUpAndTheNextSolveLosesNothing()
    {
        const int Side = 14, Size = Side * Side * Side;
        (int, int, double)[] means =
        [
            .. from point in Enumerable.Range(0, Size)
               from stride in (int[])[0, 1, Side, Side * Side]
               select (point, (point + stride) % Size, 0.25),
        ];
        Problem problem = new();
        Polytope smooth = new(Matrix.FromEntries(Size, Size, means), 0.4, 0.6, new Box(0, 1));
        problem.AddBlock(Size, new Linear(new Random(1).Vector(Size)), smooth);
        InlineWorkers workers = new();
        using Solver solver = new(problem, new() { Threads = 2, Workers = workers });
        Solution solution = solver.Solve();
        (double[] optimum, int iterations, int jobs) = ([.. solution.X], solution.Iterations, workers.Jobs);
        Assert.InRange(jobs, 5 * iterations, int.MaxValue);

        using CancellationTokenSource source = new();
        (int atCancel, workers.Jobs) = (jobs / 2, 0);
        workers.OnJob = count =>
        {
            if (count == atCancel)
                source.Cancel();
        };
        Assert.Equal(SolveStatus.Cancelled, solver.Solve(cancellationToken: source.Token).Status);
        Assert.InRange(workers.Jobs, atCancel, atCancel + 1);
        int before = solution.Iterations;
        Assert.Equal((SolveStatus.Optimal, iterations), (solver.Resolve().Status, before + solution.Iterations));
        Expect.Near(optimum, solution.X);
    }
}
