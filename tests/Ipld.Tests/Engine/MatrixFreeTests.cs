namespace Ipld.Tests.Engine;

/// <summary>The master that does without H, against checkers that use only the dual function.</summary>
public class MatrixFreeTests
{
    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 3)]
    [InlineData(5, 2)]
    public void RandomRoutesNeedNoFactor(int hubs, int threads)
    {
        RandomRoutes routes = new(links: 6000, hubs, seed: threads);
        using Solver solver = new(routes.Build(), new() { Threads = threads });
        ExpectProved(routes.Check, solver.Solve());
        Assert.Equal(0, solver.Engine.Master.Factorizations);
        Assert.InRange(solver.Engine.Pool.Bytes, 0, 1000L * routes.Entries);
    }

    [Fact]
    public void ThePreconditionerGrowsStrongerAsAMatchingIsDecided()
    {
        Matching matching = new(users: 13_000, items: 700);
        using Solver solver = new(matching.Build());
        Solution solution = ExpectProved(matching.Check, solver.Solve());
        Assert.True(solver.Engine.Master.IsMatrixFree);
        Assert.InRange(solver.Engine.Master.Factorizations, 1, solution.Iterations / 2);
        Assert.InRange(solution.Iterations, 1, 40);
    }

    [Fact]
    public void AFactorThatDoesNotFitIsDoneWithout()
    {
        // So few routes are not thought to need it, and their factor fills in.
        RandomRoutes routes = new(links: 3000);
        using Solver roomy = new(routes.Build(), new() { Backend = Backend.Managed, Threads = 1 });
        Assert.False(roomy.Engine.Master.Form.StartsMatrixFree);

        using Solver tight = new(routes.Build(), new() { Backend = Backend.Managed, Threads = 1, MemoryLimit = 8 << 20 });
        ExpectProved(routes.Check, tight.Solve());
        Assert.True(tight.Engine.Master.IsMatrixFree);
        ExpectProved(routes.Check, tight.Solve());
    }

    [Fact]
    public void ASecondSolveHasTheSameBitsAndAllocatesNothing()
    {
        using Solver solver = new(new RandomRoutes(links: 6000).Build(), new() { Threads = 1 });
        double[] first = solver.Solve().X.ToArray();
        long before = GC.GetAllocatedBytesForCurrentThread();
        Solution second = solver.Solve();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(first, second.X.ToArray());
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(1, 1e9)]
    public void EntriesOfEitherSignAreServedOnAnyRanks(int ranks, double unit)
    {
        // The targets of ½‖x − target‖² are planted around x = 0, with a price on every other row.
        const int Rows = 3000, Variables = 4000, Height = 10;
        Random random = new(1);
        int[] rows = [.. Enumerable.Range(0, Variables * Height).Select(_ => random.Next(Rows))];
        double[] entries = random.Vector(rows.Length);
        double[] prices = [.. Enumerable.Range(0, Rows).Select(row => row % 2 * unit * (1 + random.NextDouble()))];
        double[] targets = [.. rows.Zip(entries, (row, entry) => entry * prices[row]).Chunk(Height).Select(column => column.Sum())];
        double[][] found = ThreadRanks.Run(ranks, own =>
        {
            (int first, int count) = (own.Rank * Variables / ranks, Variables / ranks);
            Range part = (first * Height)..((first + count) * Height);
            int[] starts = [.. Enumerable.Range(0, count + 1).Select(j => j * Height)];
            Problem problem = new(own);
            problem.AddRows(Rows, Limits.AtMost(Array.ConvertAll(prices, price => price > 0 ? 0 : unit)));
            Coupling coupling = Coupling.FromMatrix(Matrix.FromColumns(Rows, starts, rows[part], entries[part]));
            problem.AddBlock(count, new Quadratic(1, targets.AsSpan(first, count)), coupling: coupling);
            using Solver solver = new(problem, new() { Threads = 1 });
            Solution solution = Expect.Optimal(targets.Dot(targets) / 2, solver.Solve());
            Assert.True(solver.Engine.Master.Form.Steps > 0);
            return solution.Prices.ToArray();
        });
        Assert.All(found, own => Expect.Near(prices, own, 1e-3 * unit));
    }

    private static Solution ExpectProved(Func<Solution, Proof> check, Solution solution)
    {
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Proof proof = check(solution);
        Assert.True(proof.Passes(1e-7), $"{proof}");
        return solution;
    }
}
