using Ipld.Benchmarks.Corpus;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Engine;

/// <summary>Column solves that are stopped early, and go on from there.</summary>
public class ColumnResumeTests
{
    [Fact]
    public void SolvesOfOneIterationEachFinishInTheIterationsOfOne()
    {
        int whole = 0, inPieces = 0;
        ForSeeds(100, seed =>
        {
            RoutingInstance draw = BackboneDraws.Ordinary(new(seed));
            RoutingModel model = draw.Build();
            using ColumnSolver once = new(model.Problem), stepwise = new(model.Problem, new() { MaxIterations = 1 });
            int needed = once.Solve().Iterations, solves = 0;
            ColumnSolution solution;
            do
            {
                // Giving the same numbers again is no change.
                model.UpdateDemands(draw.Checker.Demands);
                solution = stepwise.Resolve();
            }
            while (++solves < 2 * (needed + 5) && solution.Status is SolveStatus.IterationLimit);
            Expect.Proved(draw, model.Read(solution));
            (whole, inPieces) = (whole + needed, inPieces + solves);
        });
        Assert.InRange(inPieces, 0, 1.1 * whole);
    }

    /// <summary>Each solve is cancelled after a drawn number of shares of its passes, and so also in the middle of one.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SolvesThatAreCancelledAnywhereBuildOnEachOther(bool drifts) => ForSeeds(16, seed =>
    {
        Random random = new(seed);
        RoutingInstance draw = BackboneDraws.Ordinary(
            random, options => options with { Objective = (RoutingObjective)(seed % 3), Fairness = 1 }, 40, load: 30);
        RoutingModel model = draw.Build();
        CancellingWorkers workers = new();
        using ColumnSolver solver = new(model.Problem, new() { Threads = 2, Workers = workers });
        int needed = solver.Solve().Iterations, sharesAnIteration = workers.Shares / needed, iterations = 0;
        for (int solves = 0; ; solves++)
        {
            using CancellationTokenSource source = new();
            (workers.Source, workers.Shares, workers.Last) = (source, 0, random.Next(4 * sharesAnIteration));
            ColumnSolution solution = solves == 0 ? solver.Solve(null, source.Token) : solver.Resolve(null, source.Token);
            iterations += solution.Iterations;
            Routing routing = model.Read(solution);
            Proof proof = draw.Checker.Check(routing);
            Assert.InRange(proof.Violation, 0, 1e-12);
            Assert.Equal(proof.Value, routing.Objective, 1e-9 * Math.Abs(proof.Value));
            Assert.InRange(iterations, 0, drifts ? 3 * needed : (1.3 * needed) + 1);
            Assert.InRange(solves, 0, 10 * needed);
            if (solution.Status is not SolveStatus.Cancelled)
            {
                Expect.Proved(draw, routing);
                break;
            }

            for (int flow = 0; flow < draw.Flows.Length && drifts && solves < 4; flow++)
                draw.Checker.Demands[flow] *= random.Between(0.99, 1.01);
            model.UpdateDemands(draw.Checker.Demands);
        }
    });

    private sealed class CancellingWorkers : IWorkers
    {
        public CancellationTokenSource? Source { get; set; }

        public int Shares { get; set; }

        public int Last { get; set; }

        public void Run(int count, Action<int> work)
        {
            for (int share = 0; share < count; share++)
            {
                if (Shares++ == Last)
                    Source?.Cancel();
                work(share);
            }
        }
    }
}
