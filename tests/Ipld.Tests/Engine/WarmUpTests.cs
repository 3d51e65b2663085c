using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Engine;

/// <summary>The solves that a warm-up repeats for the compiler's sake leave no trace.</summary>
public class WarmUpTests
{
    [Fact]
    public void OnlyTheFirstSolvesAreReportedAndTheAnswerIsThatOfThose()
    {
        List<SolveProgress> ofWarmUp = [], ofPlain = [];
        using Solver warmed = new(Draws.Network(6).Problem, new() { Progress = ofWarmUp.Add });
        using Solver plain = new(Draws.Network(6).Problem, new() { Progress = ofPlain.Add });
        plain.Solve();
        Assert.Equal(plain.Resolve().X, warmed.WarmUp().X);
        Assert.Equal(ofPlain.Select(step => step.Objective), ofWarmUp[^ofPlain.Count..].Select(step => step.Objective));
        Assert.Single(ofWarmUp, step => step.Objective == ofPlain[3].Objective);

        ofWarmUp.Clear();
        warmed.Solve();
        Assert.NotEmpty(ofWarmUp);
    }

    [Fact]
    public void RanksRepeatTheirSolvesEquallyOften()
    {
        RoutingInstance draw = BackboneDraws.Ordinary(new(1), options => options with { Objective = RoutingObjective.Throughput }, 20, 50);
        SolveStatus[] statuses = ThreadRanks.Run(2, ranks =>
        {
            using ColumnSolver solver = new(draw.Build(ranks).Problem);
            return solver.WarmUp().Status;
        });
        Assert.Equal([SolveStatus.Optimal, SolveStatus.Optimal], statuses);
    }

    [Fact]
    public void ATokenEndsIt()
    {
        using Solver solver = new(Draws.Network(6).Problem);
        Assert.Equal(SolveStatus.Cancelled, solver.WarmUp(new(canceled: true)).Status);
    }
}
