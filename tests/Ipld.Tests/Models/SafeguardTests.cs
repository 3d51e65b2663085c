using Ipld.Benchmarks.Corpus;
using Ipld.Modeling;

namespace Ipld.Tests.Models;

/// <summary>Ordinary problems solve, with the tuned rules and without them. The corpus has many more of each kind.</summary>
public class SafeguardTests
{
    private static readonly SolverOptions Textbook = new() { BlockTuning = BlockTuning.Textbook, ColumnTuning = ColumnTuning.Textbook };

    [Theory]
    [InlineData(10)]
    [InlineData(18)]
    [InlineData(20)]
    [InlineData(50)]
    public void AControllerWithZerosOnTheRightIsSolvedAtEveryHorizon(int steps)
    {
        double[] drift = [0.5, -0.3, 0.2, 0.4, 0.1, -0.2, 0.3, -0.1];
        QuadraticProgramData data = Plant.Masses(4, timeStep: 0.25, damping: 0.99)
            .Control(drift, steps, inputWeight: 0.1, mostInput: 0.5, mostState: 4);
        Chain chain = new(data, Rescaling.Uniform(data));
        Assert.All(Enum.GetValues<ChainForm>(), form => ExpectRight(chain.Solve(form, new()), mostIterations: 20));
    }

    [Theory]
    [InlineData("DTOC3.QPS.gz", 7)]
    [InlineData("KSIP.QPS.gz", 35)]
    [InlineData("truss6.dat-s", 55)]
    public void WhatTheFirstReleaseSolvedIsSolved(string file, int mostIterations)
    {
        PublishedAnswer answer = PublishedAnswer.In(Needs.Data("regressed")).Single(one => Path.GetFileName(one.File) == file);
        ProgramSolution solution = MathProgram.Read(answer.File).Solve();
        Assert.Equal(Mark.Right, answer.Judge(solution));
        Assert.InRange(solution.Engine.Iterations, 1, mostIterations);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SomeOfEachFamilyAreRight(bool isTextbook)
    {
        IEnumerable<Case> cases = BlockFamilies.Generated(multiple: 1).Concat(RoutingFamilies.Generated(multiple: 1))
            .GroupBy(one => one.Family)
            .SelectMany(family => family.Take(family.Key is "repeated-rows" ? 2 : 12));
        Assert.All(cases, one => ExpectRight(one.Solve(isTextbook ? Textbook : new())));
    }

    [Fact]
    public void BoldStepsThatDivergeAreTakenBack()
    {
        // With no limit on what passing 0 may cost, and no centring after it, the bold steps alone solve next to nothing.
        SolverOptions reckless = new() { ColumnTuning = new() { Overshoot = 1e9, LeastCentrality = 1e-9, LeastCut = 1e-9, Trust = 1 } };
        for (int seed = 0; seed < 40; seed++)
            ExpectRight(BackboneDraws.WithLineRates(Family.RandomFor(seed)).Solve(reckless));
    }

    [Theory]
    [InlineData(RoutingObjective.Throughput)]
    [InlineData(RoutingObjective.Fair)]
    [InlineData(RoutingObjective.Utilisation)]
    public void OneFlowCrossesACutOfFiveHundredLinks(RoutingObjective objective)
    {
        Link[] links = [.. Enumerable.Range(0, 500).SelectMany(middle => (Link[])
        [
            new($"in{middle}", "s", $"{middle}", 1 + (middle % 7)), new($"out{middle}", $"{middle}", "t", 1 + (middle % 5)),
        ])];
        Flow flow = new("one", "s", "t") { Demand = objective is RoutingObjective.Utilisation ? 1000 : null };
        RoutingInstance instance = new(links, [flow], new() { Objective = objective, Paths = RoutingOptions.AllPaths });
        ExpectRight(instance.Solve(new()), mostIterations: 60);

        double cut = Enumerable.Range(0, 500).Sum(middle => 1 + Math.Min(middle % 7, middle % 5));
        Routing routing = instance.Build().Solve();
        Expect.Near(cut, objective is RoutingObjective.Utilisation ? 1000 / routing.Objective : routing.Rates[0]);
    }

    [Fact]
    public void TheFlowBetweenTwoHubsOfALargeNetworkIsItsCut()
    {
        RoutingInstance instance = RoutingFamilies.BetweenHubs(Needs.Data("routing"));
        Routing routing = instance.Build().Solve();
        Assert.Equal(Mark.Right, instance.Judge(routing).Mark);
        Expect.Near(652_250, routing.Objective, 1e-7);
    }

    /// <summary>
    /// A feasible set of one point; a conflict beside a fixed variable with huge entries; and a flat ray of a quadratic form.
    /// </summary>
    [Theory]
    [InlineData(395)]
    [InlineData(443)]
    [InlineData(12899)]
    public void RoundingNeitherHidesAProofNorMakesOne(int seed) => ExpectRight(new PlantedCase(seed).Solve());

    [Fact]
    public void AProvedPointOfWhichThereIsNoCopyIsNotPolished()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            PlantedCase planted = new(seed);
            if (planted.Status is SolveStatus.Optimal)
                ExpectRight(Verdict.Reach($"seed {seed}", planted.Data, WithoutDigits, new() { MostCopiedVariables = 0 }));
        }

        static (Mark, string) WithoutDigits(ProgramSolution found) =>
            (found.Status is SolveStatus.Optimal ? Mark.Right : Mark.Unsolved, $"{found.Status}");
    }

    private static void ExpectRight(Verdict verdict, int mostIterations = int.MaxValue) =>
        Assert.True(
            verdict.Mark is Mark.Right && verdict.Iterations <= mostIterations, $"{verdict}, after {verdict.Iterations} iterations");
}
