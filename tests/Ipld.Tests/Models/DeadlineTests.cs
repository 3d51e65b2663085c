using Ipld.Benchmarks.Corpus;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Models;

/// <summary>Deadlines that pass while a model is being prepared, and what an early stop of a routing returns.</summary>
public class DeadlineTests
{
    private static readonly CancellationToken Cancelled = new(canceled: true);

    [Theory]
    [InlineData(20, true)]
    [InlineData(440, false)]
    public void OnlyASmallProgramIsSetUpPastItsDeadline(int blocks, bool hasPoint)
    {
        QuadraticProgram program = new(new BlockProgram(seed: 1, blocks, size: 600, linkingRows: 5, linkingColumns: 0).Data);
        List<string> log = [];
        program.Preparation = new() { Presolves = true, Log = log.Add };
        ProgramSolution late = program.Solve(timeLimit: TimeSpan.Zero), cancelled = program.Solve(cancellationToken: Cancelled);
        Assert.Equal((SolveStatus.TimeLimit, hasPoint), (late.Status, late.Values.Count > 0));
        Assert.Equal((SolveStatus.Cancelled, hasPoint), (cancelled.Status, cancelled.Values.Count > 0));
        Assert.Empty(log);
    }

    [Fact]
    public void ACancellationAfterPresolveEndsThePreparation()
    {
        QuadraticProgram program = new(new()
        {
            Costs = [1, 1, 1],
            Lower = [0, 0, 2],
            Upper = [9, 9, 2],
            RowLower = [3],
            RowUpper = [8],
            Constraints = [(0, 0, 1), (0, 1, 2), (0, 2, 1)],
        });
        using CancellationTokenSource source = new();
        List<string> log = [];
        program.Preparation = new() { Presolves = true, Log = log.Add + (Action<string>)(_ => source.Cancel()) };
        Assert.Equal(SolveStatus.Cancelled, program.Solve(cancellationToken: source.Token).Status);
        Assert.StartsWith("presolve", Assert.Single(log), StringComparison.Ordinal);
    }

    [Fact]
    public void ALimitThatDoesNotPassChangesNoAnswer()
    {
        QuadraticProgram program = new(new BlockProgram(seed: 1, blocks: 20, size: 600, linkingRows: 5, linkingColumns: 0).Data);
        IReadOnlyList<double> values = program.Solve().Values;
        foreach (TimeSpan limit in (TimeSpan[])[TimeSpan.FromHours(1), TimeSpan.MaxValue, Timeout.InfiniteTimeSpan])
            Assert.Equal(values, program.Solve(timeLimit: limit).Values);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ALargeNetworkIsStoppedBeforeItsPathsAndSolvedLater(int paths)
    {
        NetworkModel model = new(Ring(110), options: new() { Paths = paths });
        NetworkAnswer late = model.Solve(timeLimit: TimeSpan.Zero);
        Assert.Equal((SolveStatus.TimeLimit, false, 110, 110 * 109), (late.Status, late.HasPoint, late.Links.Count, late.Flows.Count()));
        Assert.Empty(late.PathsOf(late.Flows.First()));
        Assert.Equal(SolveStatus.Cancelled, Assert.Single(model.SolveEach([new("a"), new("b")], cancellationToken: Cancelled)).Status);
        Assert.Equal(SolveStatus.Optimal, model.Solve().Status);
    }

    [Fact]
    public void ATokenEndsTheSearchForPathsAndTheSetUp()
    {
        Assert.Throws<OperationCanceledException>(() => new RoutingModel(Ring(5), null, new() { Paths = 2 }, null, Cancelled));
        Assert.Throws<OperationCanceledException>(() => new ColumnSolver(new RoutingModel(Ring(5)).Problem, null, Cancelled));
        Assert.Throws<ArgumentOutOfRangeException>(() => Solution.Stopped(SolveStatus.Optimal));
    }

    [Fact]
    public void ARoutingWithNoFloorsFitsItsLinksWhereverItIsStopped() => ForSeeds(60, seed =>
    {
        RoutingObjective objective = seed % 2 == 0 ? RoutingObjective.Throughput : RoutingObjective.Fair;
        RoutingInstance draw = BackboneDraws.Ordinary(new(seed), options => options with { Objective = objective });
        RoutingModel model = new(draw.Links, draw.Flows.Select(flow => flow with { Min = 0 }), draw.Options);
        using ColumnSolver solver = new(model.Problem, new() { MaxIterations = seed % 5 });
        solver.Solve();

        // The last answer overloads these.
        double[] capacities = [.. model.Links.Select(link => link.Capacity / 2)];
        model.UpdateCapacities(capacities);
        foreach (TimeSpan? limit in (TimeSpan?[])[TimeSpan.Zero, null])
        {
            Routing routing = model.Read(solver.Resolve(limit));
            Assert.True(routing.HasPoint);
            Assert.All(routing.Loads.ToArray().Zip(capacities), link => Assert.InRange(link.First, 0, link.Second * (1 + 1e-12)));
        }
    });

    private static Link[] Ring(int nodes) =>
        [.. Enumerable.Range(0, nodes).Select(node => new Link($"{node}", $"n{node}", $"n{(node + 1) % nodes}", 5))];
}
