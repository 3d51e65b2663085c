namespace Ipld.Tests.Engine;

/// <summary>The library on several ranks. <see cref="Cli.MpiTests"/> does the same over real MPI.</summary>
public class RankTests
{
    private static readonly SolverOptions OneThread = new() { Threads = 1 };

    [Theory]
    [InlineData(MasterMethod.Pcg, Method.Adaptive, 90)]
    [InlineData(MasterMethod.Cholesky, Method.Adaptive, 40)]
    [InlineData(MasterMethod.Fista, Method.Adaptive, 12)]
    [InlineData(MasterMethod.Auto, Method.ShortStep, 5)]
    public void EveryMasterAndMethodSatisfiesTheChecker(MasterMethod master, Method method, int nodes)
    {
        Graph graph = Graph.ScaleFree(nodes);
        NumData data = NumData.Random(nodes);
        var ranks = ThreadRanks.Run(3, ranks =>
        {
            NumModel model = new(graph, data, ranks: ranks);
            SolverOptions options = new() { Threads = 1 + ranks.Rank, Master = master, Method = method, ShortStep = new() { Sigma = 0.9 } };
            Solution solution = model.Problem.Solve(options);
            return (Model: model, Solution: solution, X: ranks.Collect(solution.X));
        });

        double[] prices = ranks[0].Solution.Prices.ToArray();
        Assert.True(new NumChecker(graph, data, nodes).Check(source => ranks[0].Model.Rates(ranks[0].X, source), prices).Passes(1e-7));
        double objective = ranks[0].Solution.Objective;
        Assert.All(ranks, rank => Assert.Equal([objective, .. prices], [rank.Solution.Objective, .. rank.Solution.Prices]));
        Assert.All(ranks, rank => Assert.InRange(rank.Model.Problem.Variables, nodes / 3 * (nodes - 1), (nodes + 2) / 3 * (nodes - 1)));
        Assert.Equal(ranks[0].Model.Rates(ranks[0].X, nodes - 1), ranks[2].Model.Rates(ranks[2].Solution, nodes - 1));
    }

    [Theory]
    [InlineData(9, SolveStatus.Optimal)]
    [InlineData(-1, SolveStatus.Infeasible)]
    [InlineData(double.PositiveInfinity, SolveStatus.Unbounded)]
    public void BlocksOfDifferentKindsAgreeOnHowToSolve(double limit, SolveStatus status) => ThreadRanks.Run(3, ranks =>
    {
        // Rank 0 has no block. At a price of 1 the quadratic takes 4, and the linear variable the rest.
        Problem problem = new(ranks);
        problem.AddRows(1, Limits.AtMost(limit));
        if (ranks.Rank > 0)
            problem.AddBlock(1, ranks.Rank == 1 ? new Quadratic(1, 5) : new Linear(-1), Box.NonNegative(), Coupling.Identity());
        Solution solution = problem.Solve();
        Assert.Equal(status, solution.Status);
        return status is SolveStatus.Optimal ? Expect.Optimal(-4.5, solution) : solution;
    });

    [Fact]
    public void WarmStartsAndRoundsMatchOneProcess()
    {
        DslData data = DslData.Generate(3, 10);
        (double Objective, int Rounds) Iterate(Ranks ranks)
        {
            DslModel model = new(data, ranks);
            int rounds = 0;
            using Solver solver = new(model.Problem);
            return (model.Iterate(solver, onRound: _ => rounds++).Objective, rounds);
        }

        (double objective, int rounds) = Iterate(Ranks.Alone);
        Assert.All(ThreadRanks.Run(2, Iterate), outcome => Expect.Near([objective, rounds], [outcome.Objective, outcome.Rounds]));
    }

    [Fact]
    public void AConflictNamesTheFlowsOfAllRanks()
    {
        Flow[] flows = [.. "ab".Select(name => new Flow($"{name}", "s", "t") { Min = 3 })];
        Assert.All(
            ThreadRanks.Run(3, ranks => new AllocationModel([new("link", "s", "t", 5)], flows, ranks: ranks).Solve()),
            allocation => Assert.Equal(flows, allocation.Conflict!.Flows));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void AnExceptionOnOneRankReachesAllAndLeavesTheSolverUsable(int iteration) => ThreadRanks.Run(3, ranks =>
    {
        bool mayThrow = ranks.Rank == 1;
        void Watch(SolveProgress progress)
        {
            if (mayThrow && progress.Iteration == iteration)
                throw new TimeoutException("No luck.");
        }

        using Solver solver = new(Network(ranks), OneThread with { Progress = Watch });
        Exception error = Assert.ThrowsAny<Exception>(() => ranks.Together(() => solver.Solve()));
        var expected = ranks.Rank == 1 ? (typeof(TimeoutException), "No luck.") : (typeof(RankException), "Rank 1 failed: No luck.");
        Assert.Equal(expected, (error.GetType(), error.Message));
        mayThrow = false;
        return Expect.Optimal(Network(Ranks.Alone).Solve().Objective, solver.Resolve());
    });

    [Fact]
    public void AFailureBeforeTheSolveReachesRanksThatAreInIt()
    {
        static Solution SolveOrFail(Ranks ranks) => ranks.Rank == 1 ? throw new IOException("No file.") : Network(ranks).Solve();
        static string Failure(Ranks ranks) => Assert.ThrowsAny<Exception>(() => ranks.Together(() => SolveOrFail(ranks))).Message;
        Assert.Equal(["Rank 1 failed: No file.", "No file."], ThreadRanks.Run(2, Failure));
    }

    [Fact]
    public void ARankThatLeavesEndsTheOthers()
    {
        string[] messages = ThreadRanks.Run(2, ranks => ranks.Rank == 1 ? "" : Assert.Throws<RankException>(() => Network(ranks)).Message);
        Assert.Equal("Rank 1 has left the job.", messages[0]);
    }

    [Theory]
    [InlineData(SolveStatus.TimeLimit)]
    [InlineData(SolveStatus.Cancelled)]
    public void OneRanksStopIsEveryRanks(SolveStatus reason) => Assert.Single(ThreadRanks.Run(3, ranks =>
    {
        using CancellationTokenSource source = new();
        using Solver solver = new(Network(ranks), OneThread with { Progress = _ => source.Cancel() });
        Solution solution;
        if (ranks.Rank < 2)
            solution = solver.Solve();
        else if (reason is SolveStatus.TimeLimit)
            solution = solver.Solve(TimeSpan.Zero);
        else
            solution = solver.Solve(null, source.Token);
        Assert.Equal((reason, true), (solution.Status, solution.HasPoint));
        return (solution.Objective, solution.Bound, solution.Iterations);
    }).Distinct());

    [Theory]
    [InlineData(1, 0, 0, "solver options")]
    [InlineData(0, 1, 0, "their rows' terms")]
    [InlineData(0, 0, 1, "different prices")]
    public void RanksThatDisagreeAreRefused(int tolerance, int limit, int price, string words) => ThreadRanks.Run(2, ranks =>
    {
        Problem problem = new(ranks);
        problem.AddRows(1, Limits.AtMost(1 + (limit * ranks.Rank)));
        problem.AddBlock(1, new Quadratic(1, 5), coupling: Coupling.Identity());
        Expect.Refused<RankException>(words, () =>
        {
            using Solver solver = new(problem, new() { Tolerance = 1e-7 * (1 + (tolerance * ranks.Rank)) });
            solver.SolveFrom([0], [price * ranks.Rank]);
        });
        return problem;
    });

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void EveryRankGathersTheNumberOfEach(int count) => Assert.All(
        ThreadRanks.Run(count, ranks => ranks.Gather(ranks.Rank == 1 ? double.NaN : ranks.Rank + 0.5)),
        each => Assert.Equal(((double[])[0.5, double.NaN, 2.5])[..count], each));

    [Fact]
    public void SharesCoverEveryBlockOnceAndAreBalanced() => Assert.All(Enumerable.Range(0, 20), seed =>
    {
        Random random = new(seed);
        int[] sizes = [.. Enumerable.Range(0, random.Next(30)).Select(_ => random.Next(1, 100))];
        Range[] shares = ThreadRanks.Run(random.Next(1, 5), ranks => ranks.Share(sizes));
        Assert.Equal(sizes, shares.SelectMany(share => sizes[share]));
        Assert.All(shares, share => Assert.InRange(sizes[share].Sum() - (sizes.Sum() / shares.Length), -100, 100));
    });

    private static Problem Network(Ranks ranks) => new NumModel(Graph.ScaleFree(60), NumData.Random(60), threads: 1, ranks: ranks).Problem;
}
