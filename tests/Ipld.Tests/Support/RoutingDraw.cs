using Ipld.Benchmarks.Support;

namespace Ipld.Tests.Support;

/// <summary>A seeded routing problem on a small backbone, in seeded units, with any objective and kind of paths.</summary>
internal sealed class RoutingDraw
{
    public RoutingDraw(int seed, Func<RoutingOptions, RoutingOptions>? choose = null, int? nodes = null, double? load = null)
    {
        Random = new(seed);
        int direction = Random.Next(3), count = nodes ?? Random.Next(3, 25);
        Options = new()
        {
            Objective = (RoutingObjective)Random.Next(4),
            Fairness = Pick(0.5, 1, 1, 2, 5),
            Paths = Pick(1, 2, 4, RoutingOptions.AllPaths, RoutingOptions.AllPaths),
            Directed = direction == 1,
            Duplex = direction == 2,
        };
        Options = choose?.Invoke(Options) ?? Options;
        double unit = Pick(1e-6, 1, 1, 1e9), money = Pick(1e-4, 1, 1e5), spread = Pick(1, 1, 1e3);
        Links = Array.ConvertAll(
            Backbone.Links(count, Random, Options.Directed),
            link => link with { Capacity = unit * link.Capacity, Cost = money * link.Cost });

        bool carriesAll = Options.Objective is RoutingObjective.Cost or RoutingObjective.Utilisation;
        bool hasFloors = !carriesAll && load is null && Random.Next(4) == 0, hasWeights = Random.Next(2) == 0;
        load ??= Options.Objective is RoutingObjective.Cost ? Pick(0.5, 2, 5) : Pick(1, 20, 200);
        Flow Vary(Flow flow)
        {
            double demand = flow.Demand!.Value * Math.Pow(spread, -Random.NextDouble());
            int kind = Random.Next(20);
            return flow with
            {
                Demand = kind switch { 0 => 0, 1 when !carriesAll => null, _ => demand },
                Weight = hasWeights ? money * Random.Next(1, 4) : 1,
                Min = hasFloors && Random.Next(3) == 0 && kind > 0 ? 0.3 * demand : 0,
            };
        }

        Flows = [.. Traffic.Gravity(Links, load.Value * count * unit, Options.Directed).Select(Vary)];
        Checker = new(Links, Flows, Options);
    }

    public Random Random { get; }

    public RoutingOptions Options { get; }

    public Link[] Links { get; }

    public Flow[] Flows { get; }

    public RoutingChecker Checker { get; }

    public RoutingModel Build(Ranks? ranks = null) => new(Links, Flows, Options, ranks);

    /// <summary>The routing is optimal or infeasible, and the checker proves it.</summary>
    public void ExpectProof(Routing routing)
    {
        if (routing.Status is not SolveStatus.Infeasible)
        {
            Expect.Optimal(
                Checker, routing, Options is { Objective: RoutingObjective.Fair, Fairness: 1 } ? Flows.Sum(flow => flow.Weight) : 0);
            return;
        }

        RoutingModel unlimited = new(Links, Flows.Select(flow => flow with { Min = 0 }), Options with { Objective = ObjectiveOfSamePaths });
        unlimited.UpdateDemands(new double[Flows.Length]);
        double[] weights = Array.ConvertAll(
            Checker.Rows,
            row => routing.Conflict!.Links.Where(part => (part.Link.Id, part.Link.From) == (row.Id, row.From)).Sum(part => part.Weight));
        (double needed, double available) = Checker.Weigh(RoutingChecker.PathsOf(unlimited.Solve()), weights);
        Assert.True(needed > available && weights.All(weight => weight >= 0), $"{needed} is needed, and {available} available.");
    }

    private RoutingObjective ObjectiveOfSamePaths => Options.Objective is RoutingObjective.Cost ? Options.Objective : RoutingObjective.Fair;

    private T Pick<T>(params T[] choices) => choices[Random.Next(choices.Length)];
}
