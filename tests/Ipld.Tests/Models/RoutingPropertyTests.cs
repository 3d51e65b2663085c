using Ipld.Benchmarks.Corpus;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Models;

/// <summary>Seeded backbones, each judged by the independent checker.</summary>
public class RoutingPropertyTests
{
    [Fact]
    public void EveryAnswerIsProved() => ForSeeds(400, seed =>
    {
        RoutingInstance draw = BackboneDraws.Ordinary(new(seed));
        Expect.Proved(draw, draw.Build().Solve());
    });

    [Fact]
    public void ReSolvesAreProvedAsDemandsChangeAndLinksFailAndReturn() => ForSeeds(100, seed =>
    {
        Random random = new(seed);
        RoutingInstance draw = BackboneDraws.Ordinary(random);
        RoutingModel model = draw.Build();
        using ColumnSolver solver = new(model.Problem);
        (double[] demands, double[] capacities) = (draw.Checker.Demands, draw.Checker.Capacities);
        for (int round = 0; round < 6; round++)
        {
            Expect.Proved(draw, model.Read(solver.Resolve()));
            for (int flow = 0; flow < demands.Length && round % 2 == 0; flow++)
                demands[flow] =
                    random.Next(10) == 0 ? 0 : (draw.Flows[flow].Demand ?? double.PositiveInfinity) * random.Between(0.5, 1.5);
            for (int row = 0; row < capacities.Length && round % 3 > 0; row++)
                capacities[row] = random.Next(15) == 0 ? 0 : draw.Checker.Rows[row].Capacity;
            model.UpdateDemands(demands);
            model.UpdateCapacities(capacities);
        }
    });

    [Fact]
    public void AnEarlyStopCanBeInstalledAndItsBoundHolds() => ForSeeds(100, seed =>
    {
        RoutingInstance draw = BackboneDraws.Ordinary(
            new(seed), options => options with { Objective = (RoutingObjective)(seed % 3) }, load: 50);
        RoutingModel model = draw.Build();
        double optimum = model.Solve().Objective, sense = draw.Options.Objective is RoutingObjective.Utilisation ? -1 : 1;
        using ColumnSolver solver = new(model.Problem, new() { MaxIterations = 1 + (seed % 4) });
        Routing routing = model.Read(solver.Solve(seed % 5 == 0 ? TimeSpan.Zero : null));
        Proof proof = draw.Checker.Check(routing);
        Assert.InRange(proof.Violation, 0, 1e-14);
        Assert.Equal(proof.Value, routing.Objective, 1e-10 * Math.Abs(proof.Value));
        Assert.True(sense * (routing.Bound - proof.Bound) >= -1e-10 * Math.Abs(proof.Bound), $"{routing.Bound} is not proved by {proof}.");
        Assert.True(sense * (routing.Bound - optimum) >= -1e-10 * Math.Abs(optimum));
    });

    [Fact]
    public void AnswersHaveNoDustAndNoDetourThatHasRoomToBeShorter() => ForSeeds(100, seed =>
    {
        RoutingInstance draw = BackboneDraws.Ordinary(
            new(seed), options => options with { Objective = (RoutingObjective)(seed % 3) }, load: seed % 2 == 0 ? 1 : 30);
        Routing routing = draw.Build().Solve();
        double level = draw.Options.Objective is RoutingObjective.Utilisation ? routing.Objective : 1;
        double[] loads = routing.Loads.ToArray();
        double Length(PathRate path) => path.Rows.Sum(row => draw.Checker.Rows[row].Length);
        double Room(int row) => (level * draw.Checker.Capacities[row]) - loads[row];

        double avoidable = 0, length = 0;
        int dusty = 0, used = 0;
        foreach (IGrouping<int, PathRate> paths in RoutingChecker.PathsOf(routing).GroupBy(path => path.Flow))
        {
            foreach (PathRate path in paths.Where(path => path.Rate > 0))
            {
                (length, used) = (length + (path.Rate * Length(path)), used + 1);
                dusty += path.Rate < 1e-7 * paths.Sum(other => other.Rate) ? 1 : 0;
                avoidable += paths.Max(to => (Length(path) - Length(to)) * to.Rows.Except(path.Rows).Select(Room).Append(path.Rate).Min());
            }
        }

        Assert.InRange(avoidable, 0, 1e-3 * length);
        Assert.InRange(dusty, 0, used / 100);
    });

    [Fact]
    public void RanksShareTheFlowsBySourceAndReachTheSameAnswer() => ForSeeds(30, seed =>
    {
        RoutingInstance draw = BackboneDraws.Ordinary(new(seed), nodes: seed % 5 == 0 ? 2 : null);
        Routing alone = draw.Build().Solve();
        Routing[] shared = ThreadRanks.Run(3, ranks => draw.Build(ranks).Solve());
        Assert.All(shared, routing => Assert.Equal((alone.Status, shared[0].Objective), (routing.Status, routing.Objective)));
        if (alone.Status is SolveStatus.Infeasible)
        {
            Expect.Proved(draw, shared[2]);
            return;
        }

        string[][] sources =
            [.. shared.Select(own => RoutingChecker.PathsOf(own).Select(path => draw.Flows[path.Flow].From).Distinct().ToArray())];
        Assert.Distinct(sources.SelectMany(own => own));
        Proof proof = draw.Checker.Check(shared.SelectMany(RoutingChecker.PathsOf), shared[1].Prices.ToArray());
        Assert.InRange(proof.Violation, 0, 1e-9);
        Expect.Near([alone.Objective, alone.Objective], [proof.Value, proof.Bound], 1e-6);
    });
}
