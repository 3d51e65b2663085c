using Ipld.Benchmarks.Corpus;
using static Ipld.Models.RoutingObjective;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Models;

/// <summary>Flows and tunnels that come and go under one solver.</summary>
public class LiveRoutingTests
{
    private static readonly Link[] Triangle = [new("ab", "a", "b", 10), new("ac", "a", "c", 5), new("cb", "c", "b", 5)];
    private static readonly Tunnel Direct = new("a", "b", ["ab"]), Round = new("a", "b", ["a", "c", "b"]);

    [Theory]
    [InlineData(Throughput)]
    [InlineData(Utilisation)]
    [InlineData(Fair)]
    public void ManyFlowsOnFewLinksAreSolvedAgainInFewerIterations(RoutingObjective objective)
    {
        Random random = new(3);
        Link[] links = Backbone.Links(nodes: 12, random, directed: true);
        IReadOnlyList<Flow> pairs = Traffic.Gravity(links, total: 100, directed: true);
        Flow[] flows = [.. Enumerable.Range(0, 40 * links.Length).Select(number => pairs[number % pairs.Count] with { Id = $"{number}" })];
        RoutingModel model = new(links, flows, new() { Objective = objective, Paths = 3, Directed = true });
        using ColumnSolver solver = new(model.Problem);
        int cold = solver.Solve().Iterations;

        flows = Array.ConvertAll(flows, flow => flow with { Demand = flow.Demand * (0.98 + (0.04 * random.NextDouble())) });
        model.UpdateDemands([.. flows.Select(flow => flow.Demand!.Value)]);
        ColumnSolution solution = solver.Resolve();
        Expect.Proved(new(links, flows, model.Options), model.Read(solution));
        Assert.InRange(solution.Iterations, 0, cold - 1);
    }

    [Fact]
    public void EveryAnswerIsProvedAndIsThatOfARebuiltModel() => ForSeeds(120, seed =>
    {
        Random random = new(seed);
        RoutingInstance draw = seed % 3 == 0 ? BackboneDraws.WithLineRates(random) : BackboneDraws.Ordinary(random);
        HashSet<Flow> present = [.. draw.Flows.Where((_, flow) => flow == 0 || random.Chance(seed % 2 == 0 ? 0.9 : 0.1))];
        List<Tunnel>? tunnels = draw.Options.Tunnels?.DistinctBy(tunnel => string.Join(' ', [tunnel.From, .. tunnel.Path])).ToList();
        RoutingModel model = new(draw.Links, present, draw.Options);
        using ColumnSolver solver = new(model.Problem, new() { Threads = 1 + (seed % 2) });
        for (int round = 0; round < 5; round++)
        {
            double share = random.Pick(0.02, 0.2, 0.9);
            foreach (Flow flow in draw.Flows.Where(_ => random.Chance(share)))
                Toggle(model, present, flow);
            foreach (Tunnel tunnel in (tunnels ?? []).Where(_ => random.Chance(share)).ToArray())
            {
                model.RemoveTunnel(tunnel);
                model.AddTunnel(tunnel);
            }

            Routing routing = model.Read(round == 3 ? solver.Solve() : solver.Resolve());
            RoutingInstance rebuilt = new(draw.Links, [.. model.Flows], draw.Options);
            Expect.Proved(rebuilt, routing);
            Assert.Equal(present.Where(flow => flow.Demand != 0).ToHashSet(), [.. model.Flows.Where(flow => flow.Demand != 0)]);
            Routing anew = rebuilt.Build().Solve();
            Assert.Equal(anew.Status, routing.Status);
            if (anew.HasPoint && draw.Options is not { Objective: Fair, Fairness: 1 })
                Assert.Equal(anew.Objective, routing.Objective, 3e-7 * Math.Abs(anew.Objective));
        }
    });

    [Fact]
    public void RanksTakeTheSameEdits() => ForSeeds(12, seed =>
    {
        RoutingInstance draw = BackboneDraws.Ordinary(new(seed), load: 1);
        (Flow[] Flows, PathRate[] Paths, double[] Prices)[] parts = ThreadRanks.Run(3, ranks =>
        {
            HashSet<Flow> present = [.. draw.Flows[..4]];
            RoutingModel model = new(draw.Links, present, draw.Options, ranks);
            using ColumnSolver solver = new(model.Problem);
            solver.Solve();
            Array.ForEach(draw.Flows[2..], flow => Toggle(model, present, flow));
            Routing routing = model.Read(solver.Resolve());
            Assert.Equal(SolveStatus.Optimal, routing.Status);
            return (model.Flows.ToArray(), RoutingChecker.PathsOf(routing).ToArray(), routing.Prices.ToArray());
        });
        RoutingChecker checker = new(draw.Links, parts[0].Flows, draw.Options);
        Proof proof = checker.Check(parts.SelectMany(own => own.Paths), parts[1].Prices);
        Assert.InRange(proof.Violation, 0, 1e-9);
        Expect.Near(proof.Value, proof.Bound, 1e-5);
    });

    [Theory]
    [InlineData(4)]
    [InlineData(RoutingOptions.AllPaths)]
    public void TheOthersKeepTheirPointAndAColdSolveForgetsHowTheyGotThere(int paths)
    {
        Link[] links = Backbone.Links(40, new(1), directed: false);
        Flow[] flows = [.. Traffic.Gravity(links, 2000)];
        RoutingModel model = new(links, flows[..^30], new() { Objective = Throughput, Paths = paths });
        using ColumnSolver solver = new(model.Problem), idle = new(model.Problem);
        int cold = solver.Solve().Iterations, warm = 0;
        for (int round = 0; round < 3; round++)
        {
            Array.ForEach(flows[(200 * round)..][..10], model.RemoveFlow);
            Array.ForEach(flows[^(30 - (10 * round))..][..10], flow => model.AddFlow(flow));
            warm += solver.Resolve().Iterations;
        }

        Assert.InRange(warm / 3, 1, cold - 1);
        Assert.Equal(idle.Solve().Totals, solver.Solve().Totals);
    }

    [Fact]
    public void ATunnelServesThePresentAndFutureFlowsOfItsEnds()
    {
        Flow first = new("first", "a", "b") { Demand = 12 }, second = new("second", "a", "b") { Demand = 2 };
        RoutingModel model = new(Triangle, [first], new() { Objective = Cost, Tunnels = [Direct] });
        using ColumnSolver solver = new(model.Problem);
        Assert.Equal(SolveStatus.Infeasible, solver.Solve().Status);

        model.AddTunnel(Round);
        model.AddTunnel(Round with { Path = ["ac", "cb"] });
        Assert.Equal(1, model.AddFlow(second));
        Routing routing = model.Read(solver.Resolve());
        Expect.Near(10 + (2 * 4), routing.Objective);

        // The routing stays readable until the next solve.
        model.RemoveTunnel(Direct);
        model.RemoveFlow(first);
        Assert.Equal((2, 2), (routing.PathCount(0), routing.PathCount(1)));
        Assert.Equal([0], routing.Path(0, 0).Links);
        Expect.Near([0, 2, 4], [.. model.Read(solver.Resolve()).Rates, routing.Objective]);

        model.RemoveTunnel(Round);
        Assert.Equal([second], model.Read(solver.Resolve()).Conflict!.Flows);
        Assert.Equal(0, model.AddFlow(first));
    }

    [Theory]
    [InlineData(Fair, 1)]
    [InlineData(Fair, 3)]
    [InlineData(Throughput, 0)]
    [InlineData(Utilisation, 0)]
    [InlineData(Cost, 0)]
    public void EveryWayOfSwitchingAFlowOffWorksAndCanBeUndone(RoutingObjective objective, double fairness)
    {
        Flow stays = new("stays", "c", "b") { Demand = 3 }, goes = new("goes", "a", "b") { Demand = 4 };
        List<(Action<RoutingModel> Off, Action<RoutingModel> On)> ways =
        [
            (model => model.RemoveFlow(goes), model => model.AddFlow(goes)),
            (model => model.UpdateDemands([3, 0]), model => model.UpdateDemands([3, 4])),
            (model => Swap(model, goes with { Demand = 0 }), model => Swap(model, goes)),
            (model => Swap(model, goes with { Demand = null, Max = 0 }), model => Swap(model, goes)),
            (model => Swap(model, goes with { Min = 2 }).UpdateDemands([3, 0]), model => model.UpdateDemands([3, 4])),
        ];
        if (objective is Fair or Throughput)
        {
            ways.Add((model => model.RemoveTunnel(Direct), model => model.AddTunnel(Direct)));
            ways.Add((model => model.UpdateCapacities([0, 5, 5]), model => model.UpdateCapacities([10, 5, 5])));
        }

        foreach ((Action<RoutingModel> off, Action<RoutingModel> on) in ways)
        {
            RoutingOptions options = new() { Objective = objective, Fairness = fairness, Tunnels = [Direct, new("c", "b", ["cb"])] };
            RoutingModel model = new(Triangle, [stays, goes], options);
            using ColumnSolver solver = new(model.Problem);
            solver.Solve();
            off(model);
            ExpectRates([3, 0], model.Read(solver.Resolve()));
            on(model);
            ExpectRates([3, 4], model.Read(solver.Resolve()));
            model.RemoveFlow(stays);
            off(model);
            ExpectRates([0, 0], model.Read(solver.Resolve()));
            Assert.Equal(0, model.Read(solver.Solve()).Objective);
        }
    }

    [Fact]
    public void AFlowThatCannotFitByItselfIsNamedAlone() => ForSeeds(60, seed =>
    {
        Random random = new(seed);
        RoutingInstance draw = BackboneDraws.Ordinary(random, options => options with { Objective = Cost }, load: 0.5);
        RoutingModel model = draw.Build();
        using ColumnSolver solver = new(model.Problem);
        Assert.Equal(SolveStatus.Optimal, solver.Solve().Status);

        // A little more than it could send in an empty network.
        Flow ends = random.Pick(draw.Flows) with { Id = "greedy", Demand = null, Weight = 1 };
        Link[] byCost = Array.ConvertAll(draw.Links, link => link with { Length = link.Cost!.Value });
        double most = new RoutingModel(byCost, [ends], draw.Options with { Objective = Throughput }).Solve().Objective;
        Flow greedy = ends with { Demand = random.Pick(1.001, 1.1, 3) * most };
        model.AddFlow(greedy);
        Routing routing = model.Read(solver.Resolve());
        Expect.Proved(new(draw.Links, [.. model.Flows], draw.Options), routing);
        Assert.Equal([greedy], routing.Conflict!.Flows);

        model.RemoveFlow(greedy);
        Assert.Equal(SolveStatus.Optimal, solver.Resolve().Status);
    });

    [Fact]
    public void OnOnePathTooAnImpossibleMinimumIsNamedAlone()
    {
        Flow[] flows = [new("modest", "a", "b") { Min = 1 }, new("greedy", "a", "b") { Min = 11 }];
        Conflict conflict = new NetworkModel(Triangle, flows).Solve().Conflict!;
        Assert.Equal((flows[1], 11, 10), (Assert.Single(conflict.Flows), conflict.Needed, conflict.Available));
    }

    [Fact]
    public void AnEditThatIsRefusedChangesNothing()
    {
        Flow flow = new("f", "a", "b") { Demand = 4 };
        RoutingModel model = new([.. Triangle, new("xy", "x", "y", 1)], [flow], new() { Objective = Cost });
        Expect.Refused("has the id of an earlier flow", () => model.AddFlow(flow));
        Expect.Refused("no link has the node", () => model.AddFlow(new("g", "a", "z") { Demand = 1 }));
        Expect.Refused("has no route", () => model.AddFlow(new("g", "a", "x") { Demand = 1 }));
        Expect.Refused("has no demand", () => model.AddFlow(new("g", "a", "b")));
        Expect.Refused("ends at", () => model.AddFlow(new("g", "a", "b") { Demand = 1, Path = ["ac"] }));
        Expect.Refused<ArgumentException>("has no flow", () => model.RemoveFlow(flow with { Id = "g" }));
        Expect.Refused<InvalidOperationException>("finds its own paths", () => model.AddTunnel(Direct));
        ExpectRates([4], model.Solve());

        RoutingModel given = new(Triangle, [flow], new() { Tunnels = [Direct] });
        Expect.Refused<ArgumentException>("is not in the model", () => given.RemoveTunnel(Round));
        Expect.Refused<ArgumentException>("ends at", () => given.AddTunnel(new("a", "b", ["ac"])));
        ExpectRates([4], given.Solve());
    }

    [Fact]
    public void ANewFlowIsNeverGivenTheAnswerOfTheOneWhosePlaceItTook()
    {
        Flow flow = new("f", "a", "b") { Demand = 4 };
        RoutingModel model = new(Triangle, [flow]);
        using ColumnSolver solver = new(model.Problem);
        ColumnSolution solution = solver.Solve();
        model.RemoveFlow(flow);
        model.AddFlow(new("g", "a", "c") { Demand = 1 });
        Expect.Refused<ArgumentException>("Solve again", () => model.Read(solution));
        ExpectRates([1], model.Read(solver.Resolve()));
    }

    [Fact]
    public void ChurnLeavesTheProblemItsSizeAndLaterSolvesAllocateNothing()
    {
        Link[] links = Backbone.Links(12, new(2), directed: false);
        Flow[] flows = [.. Traffic.Gravity(links, 500)];
        HashSet<Flow> present = [.. flows];
        RoutingModel model = new(links, flows, new() { Paths = 3 });
        using ColumnSolver solver = new(model.Problem, new() { Threads = 1 });
        Random random = new(3);
        for (int edit = 0; edit < 5000; edit++)
            Toggle(model, present, random.Pick(flows));
        Assert.Equal((flows.Length, flows.Length), (model.Flows.Count, model.Problem.Groups));
        Assert.InRange(model.Problem.Given.List.Count, 0, 7 * flows.Length);

        double[] demands = [.. model.Flows.Select(flow => 1.1 * flow.Demand!.Value)];
        model.Read(solver.Resolve());
        long before = GC.GetAllocatedBytesForCurrentThread();
        model.UpdateDemands(demands);
        SolveStatus status = model.Read(solver.Resolve()).Status;
        Assert.Equal((SolveStatus.Optimal, 0), (status, GC.GetAllocatedBytesForCurrentThread() - before));
    }

    private static void Toggle(RoutingModel model, HashSet<Flow> present, Flow flow)
    {
        if (present.Remove(flow))
            model.RemoveFlow(flow);
        else if (present.Add(flow))
            Assert.Same(flow, model.Flows[model.AddFlow(flow)]);
    }

    private static RoutingModel Swap(RoutingModel model, Flow flow)
    {
        model.RemoveFlow(flow);
        model.AddFlow(flow);
        return model;
    }

    private static void ExpectRates(double[] rates, Routing routing)
    {
        Assert.Equal(SolveStatus.Optimal, routing.Status);
        Expect.Near(rates, routing.Rates);
    }
}
