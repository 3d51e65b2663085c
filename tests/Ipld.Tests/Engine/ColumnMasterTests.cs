using Ipld.Benchmarks.Corpus;
using Ipld.Columns.Groups;
using Ipld.Numerics;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Engine;

/// <summary>
/// The forms of the column method's preconditioner, and the sweeps that go before it. The independent checker judges each.
/// </summary>
public class ColumnMasterTests
{
    private static readonly RoutingOptions FairOnAllPaths = new() { Paths = RoutingOptions.AllPaths, Directed = true };

    [Fact]
    public void OuterProductsMultiplyOutToTheirSum() => ForSeeds(20, seed =>
    {
        const int Size = 12;
        Random random = new(seed);
        using BufferPool pool = new();
        OuterProducts products = new(pool);
        (Buffer<double> dense, Buffer<int> slots) = (pool.TakeCleared<double>(Size), pool.Take<int>(5));
        List<(double Weight, double[] Vector)> terms = [];
        products.Begin(Size);
        for (int term = 0; term < 30; term++)
        {
            foreach (ref int slot in slots.Span)
                dense[slot = random.Next(Size)] += random.Next(-1, 2);
            terms.Add((random.Between(-1, 2), dense.Span.ToArray()));
            products.Take(terms[^1].Weight, slots, dense);
        }

        products.Index();
        for (int row = 0; row < Size; row++)
        {
            products.AddRow(row, dense);
            double Entry(int column) => terms.Sum(term => term.Weight * term.Vector[row] * term.Vector[column]);
            Expect.Near([.. Enumerable.Range(0, Size).Select(Entry)], dense, 1e-12);
            dense.Clear();
        }
    });

    /// <summary>A dense factor on these rows would take over 400 MB.</summary>
    [Theory]
    [InlineData(Backend.Auto)]
    [InlineData(Backend.Managed)]
    public void ALongChainIsFactoredWholeInLittleMemory(Backend backend)
    {
        (Link[] links, Flow[] flows) = RoutingDraws.Chain(16_000, new(1));
        RoutingInstance chain = new(links, flows, new() { Paths = 2, Directed = true });
        int factored = 0;
        Expect.Proved(chain, chain.Build().Solve(
            new() { Backend = backend, MemoryLimit = 100 << 20, Progress = progress => factored = progress.WorkingRows }));
        Assert.InRange(factored, 10_001, links.Length);
    }

    [Theory]
    [InlineData(Backend.Managed, "managed", "managed")]
    [InlineData(Backend.Auto, "managed", "cholmod+managed")]
    [InlineData(Backend.Mkl, "managed+mkl", "cholmod+")]
    [InlineData(Backend.OpenBlas, "managed+openblas", "cholmod+")]
    public void TheBackEndSaysWhatTheFactorsCalled(Backend backend, string ifDense, string ifSparse)
    {
        Needs.Algebra(backend is Backend.Auto ? Backend.OpenBlas : backend);
        string Solve(RoutingInstance instance)
        {
            RoutingModel model = instance.Build();
            using ColumnSolver solver = new(model.Problem, new() { Backend = backend, Threads = 1 });
            Expect.Proved(instance, model.Read(solver.Solve()));
            long before = GC.GetAllocatedBytesForCurrentThread();
            ColumnSolution again = solver.Solve();
            Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
            return again.Backend;
        }

        (Link[] links, Flow[] flows) = RoutingDraws.Neighbours(nodes: 30, new(1));
        Assert.Equal(ifDense, Solve(new(links, flows, new() { Paths = 3, Directed = true })));

        // In its own order a chain is a narrow band, which needs no library.
        (links, flows) = RoutingDraws.Chain(2000, new(1));
        new Random(1).Shuffle(links);
        Assert.StartsWith(ifSparse, Solve(new(links, flows, new() { Paths = 2, Directed = true })), StringComparison.Ordinal);
    }

    [Fact]
    public void AFactorThatDoesNotFitTakesOnlyTheTightestRows()
    {
        RoutingInstance instance = Neighbours(nodes: 60, share: 0.1, seed: 1);

        // The tolerance is relative to the weights, which are 40 times this sum of logarithms.
        SolverOptions options =
            new() { Tolerance = 2e-5, Threads = 1, ColumnTuning = new() { StartsWithSweeps = false, PutsOffFactors = false } };
        int MostFactored(long? memory)
        {
            int most = 0;
            void Watch(SolveProgress progress) => most = Math.Max(most, progress.WorkingRows);
            Routing routing = instance.Build().Solve(options with { MemoryLimit = memory, Progress = Watch });
            Assert.Equal(SolveStatus.Optimal, routing.Status);
            Assert.InRange(instance.Checker.Check(routing).Gap, 0, 1e-3);
            return most;
        }

        Assert.InRange(MostFactored(memory: 4 << 20), 1, MostFactored(memory: null) - 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void SweepsAloneProveALooseTolerance(int threads)
    {
        RoutingInstance instance = Neighbours(nodes: 70, share: 0.4, seed: 3);
        double mostBarrier = 0;
        Routing routing = instance.Build().Solve(
            new() { Tolerance = 2e-2, Threads = threads, Progress = progress => mostBarrier = Math.Max(mostBarrier, progress.Barrier) });
        Proof proof = instance.Checker.Check(routing);
        Assert.Equal((SolveStatus.Optimal, 0), (routing.Status, mostBarrier));
        Assert.InRange(proof.Gap, 0, 2e-2);
        Assert.InRange(proof.Violation, 0, 1e-12);
    }

    [Fact]
    public void TheBestPointAndBoundOutliveTheSweeps()
    {
        RoutingInstance instance = Neighbours(nodes: 60, share: 0.3, seed: 5);
        instance.Checker.Capacities[7] = 0;
        RoutingModel model = instance.Build();
        model.UpdateCapacities(instance.Checker.Capacities);
        List<SolveProgress> log = [];
        Expect.Proved(instance, model.Solve(new() { Progress = log.Add }));
        Assert.Equal(0, log[2].Barrier);
        Assert.True(log[^1].Barrier > 0);
        Assert.All(log.Zip(log.Skip(1)), pair => Assert.True(pair.Second.Bound >= pair.First.Bound));
        Assert.All(
            log.Zip(log.Skip(1)).Where(pair => pair.First.Gap > 1e-6), pair => Assert.True(pair.Second.Objective <= pair.First.Objective));
    }

    [Fact]
    public void SolvesOfOneIterationEachGoOnThroughTheSweeps()
    {
        RoutingInstance instance = Neighbours(nodes: 55, share: 0.3, seed: 7);
        RoutingModel model = instance.Build();
        using ColumnSolver solver = new(model.Problem, new() { MaxIterations = 1 });
        ColumnSolution solution = solver.Solve();
        for (int solves = 0; solves < 100 && solution.Status is SolveStatus.IterationLimit; solves++)
        {
            Assert.InRange(instance.Checker.Check(model.Read(solution)).Violation, 0, 1e-12);
            solution = solver.Resolve();
        }

        Expect.Proved(instance, model.Read(solution));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RanksSweepAndFactorTogether(bool isChain) => ForSeeds(2, seed =>
    {
        RoutingInstance instance = isChain ? TightDraws.Chain(new(seed)) : Neighbours(nodes: 55, share: 0.3, seed);
        Routing[] shared = ThreadRanks.Run(3, ranks => instance.Build(ranks).Solve());
        Assert.All(shared, routing => Assert.Equal(SolveStatus.Optimal, routing.Status));
        Proof proof = instance.Checker.Check(shared.SelectMany(RoutingChecker.PathsOf), shared[1].Prices.ToArray());
        Assert.InRange(proof.Violation, 0, 1e-9);
        Assert.InRange(proof.Gap, 0, 1e-6);
    });

    private static RoutingInstance Neighbours(int nodes, double share, int seed)
    {
        Random random = new(seed);
        (Link[] links, Flow[] flows) = RoutingDraws.Neighbours(nodes, random);
        return new(links, [.. flows.Where(_ => random.Chance(share))], FairOnAllPaths);
    }
}
