using Ipld.Benchmarks.Corpus;
using static Ipld.Models.RoutingObjective;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Models;

/// <summary>Ordered objectives, max-min, limits on paths, rounding and the baseline.</summary>
public class StageTests
{
    private static readonly RoutingOptions AnyPath = new() { Paths = RoutingOptions.AllPaths, Directed = true };

    // The direct link is slow, and the way round is quick.
    private static readonly Link[] Triangle =
        [new("ab", "a", "b", 10) { Latency = 9 }, new("ac", "a", "c", 5) { Latency = 1 }, new("cb", "c", "b", 5) { Latency = 2 }];

    [Theory]
    [InlineData(MaxMin)]
    [InlineData(null)]
    public void EachStageHasTheSimplexMethodsOptimum(RoutingObjective? objective) => ForSeeds(100, seed =>
    {
        Verdict verdict = StagedFamilies.Draw(Family.RandomFor(5000 + seed), objective).Solve(new());
        Assert.True(verdict.Mark is Mark.Right, verdict.Outcome);
    });

    [Fact]
    public void MaxMinOnUnevenLinksLeavesNoShortFlowAPathWithRoom() => ForSeeds(40, seed =>
    {
        RoutingInstance draw = BackboneDraws.WithLineRates(Family.RandomFor(seed));
        IEnumerable<Flow> flows = draw.Flows.Select((flow, number) => flow with { Min = 0, Class = number % (1 + (seed % 3)) });
        NetworkAnswer answer = new NetworkModel(draw.Links, flows, draw.Options with { Objective = MaxMin, Fairness = 1 }).Solve();
        Assert.Equal(SolveStatus.Optimal, answer.Status);
        Assert.InRange(answer.LargestUtilisation, 0, 1 + 1e-9);
        foreach (RatedPath path in answer.Flows.Where(flow => !(flow.Rate > 0.9999 * flow.Demand)).SelectMany(answer.PathsOf))
            Assert.Contains(path.Links, link => !(answer.Links[link].Utilisation < 0.999));
    });

    [Fact]
    public void RanksReachTheSameStages() => ForSeeds(20, seed =>
    {
        StagedInstance instance = StagedFamilies.Draw(Family.RandomFor(seed), seed % 2 == 0 ? MaxMin : null);
        static double[] Figures(NetworkAnswer answer) => [(int)answer.Status, .. answer.Stages.Select(stage => stage.Objective)];
        double[] alone = Figures(instance.Build().Solve());
        Assert.All(ThreadRanks.Run(2, ranks => Figures(instance.Build(ranks).Solve())), shared => Expect.Near(alone, shared, 1e-4));
    });

    [Theory]
    [InlineData("geant")]
    [InlineData("rf1755")]
    public void MaxMinHasTheReferenceRates(string name)
    {
        Verdict verdict = StagedFamilies.MaxMinOf(Path.GetDirectoryName(Needs.Data("routing"))!, name, new());
        Assert.True(verdict.Mark is Mark.Right, verdict.Outcome);
    }

    [Theory]
    [InlineData(Fair, 9, 6, 0)]
    [InlineData(Throughput, 9, 6, 0)]
    [InlineData(MaxMin, 9, 6, 0)]
    public void ALaterClassGetsWhatIsLeft(RoutingObjective objective, params int[] rates)
    {
        Flow[] flows = [.. Enumerable.Range(0, 3).Select(number => new Flow($"{number}", "a", "b") { Demand = 9, Class = number })];
        NetworkAnswer answer = new NetworkModel(Triangle, flows, AnyPath with { Objective = objective }).Solve();
        Assert.Equal((SolveStatus.Optimal, 3), (answer.Status, answer.Stages.Count(stage => stage.IsProved)));
        Expect.Near([.. rates.Select(rate => (double)rate)], [.. answer.Flows.Select(flow => flow.Rate)], 1e-5);
        Expect.Refused("Use a NetworkModel", () => new RoutingModel(Triangle, flows, AnyPath with { Objective = objective }));
    }

    [Theory]
    [InlineData(Utilisation, LaterObjective.Latency, 0, (4 * 9) + (2 * 3))]
    [InlineData(Utilisation, LaterObjective.Latency, 0.5, (3 * 9) + (3 * 3))]
    [InlineData(Cost, LaterObjective.Delay, 0.05, (5.7 / 4.3) + (2 * 0.3 / 4.7))]
    public void ALaterObjectiveUsesTheSlack(RoutingObjective first, LaterObjective later, double slack, double optimum)
    {
        NetworkAnswer answer =
            new NetworkModel(
                Triangle, [new("all", "a", "b") { Demand = 6 }], AnyPath with { Objective = first, Then = [later], Slack = slack }).Solve();
        Assert.Equal(SolveStatus.Optimal, answer.Status);
        Expect.Near((1 + slack) * answer.Stages[0].Objective, answer.Objective);
        Expect.Near(optimum, answer.Stages[1].Objective, 1e-5);
    }

    [Fact]
    public void ACurveIsKeptWithinItsSlack()
    {
        // With r going round, the delay is (6 − r)/(4 + r) + 2r/(5 − r). It is least at r = 1/2, where it is 13/9; and 2 at r = 2.
        RoutingOptions options = AnyPath with { Objective = Delay, Then = [LaterObjective.Latency], Slack = (2 / (13.0 / 9)) - 1 };
        NetworkAnswer answer = new NetworkModel(Triangle, [new("all", "a", "b") { Demand = 6 }], options).Solve();
        Assert.Equal(SolveStatus.Optimal, answer.Status);
        Expect.Near([13.0 / 9, (4 * 9) + (2 * 3)], [.. answer.Stages.Select(stage => stage.Objective)], 1e-5);
    }

    [Fact]
    public void AStoppedRunIsFeasibleAndSaysWhatIsProved() => ForSeeds(30, seed =>
    {
        RoutingInstance draw = BackboneDraws.Ordinary(new(seed), options => options with { Objective = Throughput }, nodes: 10, load: 100);
        RoutingOptions options = draw.Options with { Objective = seed % 2 == 0 ? MaxMin : Throughput, Then = [LaterObjective.Latency] };
        NetworkModel model = new(draw.Links, draw.Flows.Select((flow, number) => flow with { Class = number % 2 }), options);
        NetworkAnswer answer = model.Solve(new() { MaxIterations = seed % 10 });
        Assert.InRange(answer.LargestUtilisation, 0, 1 + 1e-9);
        Assert.All(answer.Flows, flow => Assert.InRange(flow.Rate, 0, (1 + 1e-9) * flow.Demand));
        Assert.Equal((3, answer.Status is SolveStatus.Optimal), (answer.Stages.Count, answer.Stages.All(stage => stage.IsProved)));
    });

    [Theory]
    [InlineData(MaxMin, 2)]
    [InlineData(MaxMin, RoutingOptions.AllPaths)]
    [InlineData(Throughput, RoutingOptions.AllPaths)]
    [InlineData(Fair, 2)]
    public void FlowsFallSilentAndLinksFailBetweenCases(RoutingObjective objective, int paths)
    {
        Flow[] flows = [new("first", "a", "b") { Demand = 9 }, new("second", "a", "b") { Demand = 9, Class = 1 }];
        NetworkCase[] cases =
        [
            new("silent") { Demands = [0, 9] }, new("down") { Demands = [3, 9], Capacities = [0, 5, 5] },
            new("cut off") { Capacities = [0, 0, 5] }, new("none") { Demands = [0, 0] },
                new("back") { Demands = [9, 9], Capacities = [10, 5, 5] },
        ];
        RoutingOptions options = AnyPath with { Objective = objective, Paths = paths, Then = [LaterObjective.Churn] };
        NetworkAnswer[] answers = [.. new NetworkModel(Triangle, flows, options).SolveEach(cases)];
        Assert.All(answers, answer => Assert.Equal((answer.Case, SolveStatus.Optimal), (answer.Case, answer.Status)));
        Expect.Near([0, 9, 3, 2, 0, 0, 0, 0, 9, 6], [.. answers.SelectMany(answer => answer.Flows).Select(flow => flow.Rate)], 1e-5);
    }

    [Fact]
    public void AFlowThatNoPathCanServeIsNamed()
    {
        Flow[] flows =
            [new("quick", "a", "b") { Demand = 1, MaxLatency = 3, MaxHops = 1 }, new("other", "a", "b") { Demand = 9, MaxLatency = 3 }];
        foreach (int paths in (int[])[1, 2, RoutingOptions.AllPaths])
        {
            Expect.Refused("hops of 1 of the 2 flows: 'quick'",
                () => new RoutingModel(Triangle, flows, AnyPath with { Objective = Cost, Paths = paths }));
            RoutingModel model = new(Triangle, flows, AnyPath with { Objective = Throughput, Paths = paths });
            Assert.Equal(flows[..1], model.Unrouted);
            Expect.Near([0, 5], model.Solve().Rates);
        }

        Assert.NotNull(new RoutingModel(Triangle, flows[1..], AnyPath with { Objective = Cost }).Solve().Conflict);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnUnchangedMatrixMovesNothing(bool hasStages) => ForSeeds(10, seed =>
    {
        RoutingInstance draw = BackboneDraws.Ordinary(new(seed), options => options with { Objective = Utilisation }, nodes: 12, load: 20);
        RoutingOptions options = draw.Options with { Then = hasStages ? [LaterObjective.Latency] : [] };
        static (long, string, double)[] Paths(NetworkAnswer answer) =>
            [.. answer.Flows.SelectMany(answer.PathsOf, (flow, path) => (flow.Number, string.Join(' ', path.Links), path.Rate))];
        NetworkAnswer[] answers = [.. new NetworkModel(draw.Links, draw.Flows, options).SolveEach([new("first"), new("same")])];
        Assert.Equal(Paths(answers[0]), Paths(answers[1]));

        // Another run starts from the first one's paths, and keeps them.
        NetworkAnswer first = answers[0];
        InstalledPath[] installed = [.. first.Flows.SelectMany(first.PathsOf, (flow, path) =>
            new InstalledPath(
                new(flow.From, flow.To, [.. path.Links.Select(link => first.Links[link].Link.Id)]), path.Rate) { Flow = flow.Id })];
        NetworkAnswer again = new NetworkModel(draw.Links, draw.Flows, options with { Installed = installed }).Solve();
        Assert.Equal((SolveStatus.Optimal, 0), (again.Status, again.Churn));
    });

    [Fact]
    public void RoundingKeepsFewPathsAndWholeShares() => ForSeeds(30, seed =>
    {
        RoutingInstance draw = BackboneDraws.Ordinary(
            new(seed), options => options with { Objective = seed % 2 == 0 ? Utilisation : Throughput }, nodes: 14, load: 60);
        NetworkAnswer answer = new NetworkModel(draw.Links, draw.Flows, draw.Options with { MaxPaths = 2, Quantum = 4 }).Solve();
        Assert.Contains(answer.Status, (SolveStatus[])[SolveStatus.Optimal, SolveStatus.Feasible]);
        foreach (FlowResult flow in answer.Flows.Where(flow => flow.Rate > 0))
        {
            double[] shares = [.. answer.PathsOf(flow).Select(path => 4 * path.Rate / flow.Rate).Where(share => share > 0)];
            Assert.InRange(shares.Length, 1, 2);
            Expect.Near(Array.ConvertAll(shares, Math.Round), shares, 1e-9);
        }

        Expect.Near(1, draw.Build().Solve().Objective / answer.Bound, 2e-7);
        Assert.True(seed % 2 == 0 ? answer.Objective == answer.LargestUtilisation : answer.LargestUtilisation <= 1 + 1e-9);
        Assert.True(answer.Status is SolveStatus.Feasible || Math.Abs((answer.Objective / answer.Bound) - 1) <= 1e-7);
    });

    [Fact]
    public void EcmpSplitsEquallyAtEachHop() => ForSeeds(40, seed =>
    {
        Random random = new(seed);
        Link[] links = [.. Backbone.Links(random.Next(3, 7), random, directed: true)
            .Select(link => link with { Latency = 1, Length = random.Next(1, 3) })];
        IReadOnlyList<Flow> flows = Traffic.Gravity(links, total: 50, directed: true);
        double[] loads = new double[links.Length];
        void Send(Flow flow)
        {
            int[][] paths = flow.From == flow.To ? [] : StagedProgram.AllPaths(links, flow);
            int[] next = [.. paths.Where(path => path.Sum(at => links[at].Length) == paths[0].Sum(at => links[at].Length))
                .Select(path => path[0]).Distinct()];
            foreach (int link in next)
            {
                loads[link] += flow.Demand!.Value / next.Length;
                Send(flow with { From = links[link].To, Demand = flow.Demand / next.Length });
            }
        }

        Array.ForEach([.. flows], Send);
        NetworkAnswer answer = new NetworkModel(links, flows, AnyPath with { Objective = Utilisation, ComparesWithEcmp = true }).Solve();
        Expect.Near(loads, [.. answer.Baseline!.Loads], 1e-12);
        Assert.InRange(answer.Bound, 0, (1 + 1e-9) * answer.Baseline.Objective);
    });
}
