using System.Text.Json;
using Ipld.Benchmarks.Corpus;
using Ipld.Modeling;
using static Ipld.Models.RoutingObjective;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Models;

/// <summary>The objectives whose links have curves, against closed forms, published answers and an independent checker.</summary>
public class CongestionTests
{
    private static readonly RoutingOptions AnyPath = new() { Paths = RoutingOptions.AllPaths, Directed = true };

    // Braess's network. Its links take 10·load, 50 + load, 50 + load, 10·load and 10 + load.
    private static readonly Link[] Braess =
    [
        Road("a", "b", 1e-9, 10), Road("a", "c", 50, 1), Road("b", "d", 50, 1), Road("c", "d", 1e-9, 10), Road("b", "c", 10, 1),
    ];

    [Theory]
    [InlineData(Equilibrium, 5, 92)]
    [InlineData(Equilibrium, 4, 83)]
    [InlineData(SystemOptimum, 5, 83)]
    public void BraessRoadSlowsEveryoneUnlessTheyCooperate(RoutingObjective objective, int links, double time)
    {
        NetworkModel model = new(Braess[..links], [new("all", "a", "d") { Demand = 6 }], AnyPath with { Objective = objective });
        NetworkAnswer answer = model.Solve(new() { Tolerance = 1e-12 });
        Assert.Equal(SolveStatus.Optimal, answer.Status);
        Expect.Near(6 * time, answer.Links.Sum(link => link.Load * link.Link.TimeAt(link.Load)), 1e-8);
        Expect.Near(objective is Equilibrium ? time : 116, answer.Flows.Single().Marginal, 1e-8);
    }

    [Theory]
    [InlineData(Equilibrium)]
    [InlineData(SystemOptimum)]
    public void RoadsThatTakeNoTimeHaveTheOptimumZero(RoutingObjective objective)
    {
        Link[] links = [new("free", "a", "b", 10) { FreeTime = 0 }, new("slow", "a", "b", 10) { FreeTime = 2, Power = 0.5 }];
        Flow[] flows = [new("all", "a", "b") { Demand = 6 }];
        NetworkAnswer answer = new NetworkModel(links, flows, AnyPath with { Objective = objective }).Solve();
        Assert.Equal((SolveStatus.Optimal, 0, 0), (answer.Status, answer.Objective, answer.Bound));
    }

    [Fact]
    public void ParallelQueuesFollowTheSquareRootLaw()
    {
        // Each link keeps room in proportion to the root of its capacity, so the 7 that are spare are shared as 3 to 4.
        Link[] links = [new("narrow", "a", "b", 9), new("wide", "a", "b", 16)];
        NetworkAnswer answer = new NetworkModel(links, [new("all", "a", "b") { Demand = 18 }], AnyPath with { Objective = Delay }).Solve();
        Expect.Near([5, 6, 12], [answer.Objective, .. answer.Links.Select(link => link.Load)], 1e-6);
        Expect.Near(
            [1, 1, 6.0 / 9, 12.0 / 16], [.. answer.Links.Select(link => link.Marginal), .. answer.Links.Select(link => link.Price)], 1e-6);
    }

    [Theory]
    [InlineData("detours")]
    [InlineData("bold")]
    [InlineData("textbook")]
    public void EachKindOfStepsProvesItsAnswers(string steps) => ForSeeds(steps == "textbook" ? 40 : 120, seed =>
    {
        ColumnTuning tuning = steps == "textbook" ? ColumnTuning.Textbook : new() { TakesDetourSteps = steps == "detours" };
        Random random = Family.RandomFor(10_000 + seed);
        CongestionInstance instance = seed % 5 == 0 ? CongestionFamilies.FullQueues(random) : CongestionFamilies.Backbone(random);
        Verdict verdict = instance.Solve(new() { ColumnTuning = tuning });
        Assert.True(verdict.Mark is Mark.Right, verdict.Outcome);
    });

    /// <summary>Hosts keep and log their options as JSON, which a property that is a span would forbid even with no curve.</summary>
    [Fact]
    public void OptionsSurviveJsonWithAndWithoutACurve()
    {
        static RoutingOptions Copy(RoutingOptions options) =>
            JsonSerializer.Deserialize<RoutingOptions>(JsonSerializer.Serialize(options))!;

        Assert.Equal(AnyPath, Copy(AnyPath));
        PiecewiseLinear curve = Copy(AnyPath with { Objective = Congestion, Curve = new([0, 0.5], [1, 4]) }).Curve!;
        Assert.Equal([0, 0.5, 1, 4], [.. curve.Starts, .. curve.Slopes]);
    }

    [Fact]
    public void CongestionIsTheCostOfParallelLinks() => ForSeeds(20, seed =>
    {
        CongestionInstance drawn = CongestionFamilies.Backbone(Family.RandomFor(seed), Congestion);
        RoutingOptions options = drawn.Options with { Curve = null, Paths = RoutingOptions.AllPaths };
        double optimum = CongestionFamilies.ByParallelLinks(drawn.Links, drawn.Flows, options).Solve().Objective;
        Expect.Near(1, new RoutingModel(drawn.Links, drawn.Flows, options).Solve().Objective / optimum, 2e-7);
    });

    [Theory]
    [InlineData(Delay)]
    [InlineData(Congestion)]
    [InlineData(Equilibrium)]
    [InlineData(SystemOptimum)]
    public void APriceIsTheDerivativeByTheCapacity(RoutingObjective objective)
    {
        Link[] links = [new("ab", "a", "b", 10) { FreeTime = 3 }, new("ac", "a", "c", 5), new("cb", "c", "b", 8)];
        NetworkAnswer Solve(double more) => new NetworkModel(
            [links[0] with { Capacity = 10 + more }, .. links[1..]], [new("all", "a", "b") { Demand = 11 }],
            AnyPath with { Objective = objective })
            .Solve(new() { Tolerance = 1e-11 });
        Expect.Near((Solve(-1e-3).Objective - Solve(1e-3).Objective) / 2e-3, Solve(0).Links[0].Price, 1e-5);
    }

    [Fact]
    public void RanksReachTheSameOptimum() => ForSeeds(16, seed =>
    {
        CongestionInstance instance = CongestionFamilies.Backbone(Family.RandomFor(seed));
        Routing alone = instance.Build().Solve();
        foreach (Routing shared in ThreadRanks.Run(3, ranks => instance.Build(ranks).Solve()))
        {
            Assert.Equal(alone.Status, shared.Status);
            Assert.True(!alone.HasPoint || Math.Abs(shared.Objective - alone.Objective) <= 2e-7 * alone.Objective);
        }
    });

    [Fact]
    public void ASolveThatIsStoppedCarriesEveryTripAndGoesOn()
    {
        CongestionInstance town = CongestionFamilies.Town(new(3), size: 7);
        RoutingModel model = town.Build();
        using ColumnSolver solver = new(model.Problem, new() { MaxIterations = 1 });
        Routing routing = model.Read(solver.Solve());
        for (int solves = 0; routing.Status is SolveStatus.IterationLimit && solves < 50; solves++)
        {
            Proof proof = town.Checker.Check(routing);
            Assert.True(proof.Violation < 1e-12 && proof.Bound >= routing.Bound - (1e-9 * proof.Value), $"{proof}");
            routing = model.Read(solver.Resolve());
        }

        Assert.Equal(Mark.Right, town.Judge(routing).Mark);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(RoutingOptions.AllPaths)]
    public void NoPathPassesThroughAZone(int paths) => ForSeeds(4, seed =>
    {
        CongestionInstance town = CongestionFamilies.Town(Family.RandomFor(seed));
        Assert.Equal(Mark.Right, new CongestionInstance(town.Links, town.Flows, town.Options with { Paths = paths }).Solve(new()).Mark);
    });

    [Fact]
    public void FairRatesAndTunnelsKeepOutOfZonesToo()
    {
        Link[] links = [new("az", "a", "z", 9) { EntersZone = true }, new("zb", "z", "b", 9), new("ab", "a", "b", 2) { Length = 5 }];
        Flow[] flows = [new("past", "a", "b"), new("into", "a", "z")];
        Expect.Near([2, 9], [.. new NetworkModel(links, flows, new() { Directed = true }).Solve().Flows.Select(flow => flow.Rate)]);
        Expect.Refused(
            "does not lead on", () => new RoutingModel(links, flows, new() { Directed = true, Tunnels = [new("a", "b", ["az", "zb"])] }));
        Expect.Refused("must be one-way", () => new NetworkModel(links, flows));
    }

    [Fact]
    public void GrowthMultipliesTheDemandsOfFlowsUpdatesAndCases()
    {
        Link[] links = [new("ab", "a", "b", 10)];
        Flow[] flows = [new("all", "a", "b") { Demand = 2 }];
        RoutingOptions options = new() { Objective = Utilisation, Growth = 3 };
        RoutingModel model = new(links, flows, options);
        double first = model.Solve().Objective;
        model.UpdateDemands([1]);
        NetworkAnswer later = new NetworkModel(links, flows, options).SolveEach([new("later") { Demands = [3] }]).Single();
        Expect.Near([0.6, 0.3, 0.9, 9], [first, model.Solve().Objective, later.Objective, later.Demanded]);
    }

    [Theory]
    [InlineData("SiouxFalls")]
    [InlineData("Winnipeg")]
    [InlineData("ChicagoSketch")]
    public void PublishedEquilibriaAreMet(string name)
    {
        CongestionCase road = CongestionCase.Named(name);
        (Link[] links, Flow[] flows) = road.Read(Path.GetDirectoryName(Needs.Data("roads"))!);
        Routing routing = new RoutingModel(links, flows, road.Options).Solve(new() { Tolerance = 1e-12 });
        Assert.Equal((SolveStatus.Optimal, true), (routing.Status, routing.RelativeGap <= 1e-12));
        Expect.Near(road.Optimum, routing.Objective, 1e-11);

        // The loads are unique only on the links whose time rises.
        IEnumerable<string> rows =
            Ipld.Models.Text.TextFile.Open(Needs.Data($"roads/{name}_flow.tntp.gz"), null).Lines().Select(line => line.Text);
        string[][] published = [.. rows.Skip(1).Select(Ipld.Models.Formats.TntpFile.Words).Where(cells => cells is not [])];
        Assert.Equal(links.Select(link => (link.From, link.To)), published.Select(cells => (cells[0], cells[1])));
        foreach ((int at, _) in links.Index().Where(link => link.Item is { B: > 0, Power: > 0, FreeTime: > 0 }))
            Assert.Equal(double.Parse(published[at][2], System.Globalization.CultureInfo.InvariantCulture), routing.Loads[at], 0.01);
    }

    [Theory]
    [InlineData(0.999, SolveStatus.Optimal)]
    [InlineData(1.001, SolveStatus.Infeasible)]
    public void QueuesAreSolvedUpToWhatFits(double share, SolveStatus status)
    {
        CongestionCase backbone = CongestionCase.Named("rf1755");
        (Link[] links, Flow[] flows) = backbone.Read(Path.GetDirectoryName(Needs.Data("routing"))!);
        CongestionInstance instance =
            new(links, Array.ConvertAll(flows, flow => flow with { Demand = flow.Demand * share / 0.76068917 }), backbone.Options);
        Routing routing = instance.Build().Solve();
        Assert.Equal((status, Mark.Right), (routing.Status, instance.Judge(routing).Mark));
    }

    private static Link Road(string from, string to, double free, double slope) =>
        new(from + to, from, to, 1) { FreeTime = free, B = slope / free, Power = 1 };
}
