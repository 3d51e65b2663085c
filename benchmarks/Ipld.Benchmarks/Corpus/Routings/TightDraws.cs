using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Corpus;

/// <summary>Seeded routing problems with so many full links that a dense factor on them is dear.</summary>
internal static class TightDraws
{
    /// <summary>
    /// Some of the pairs of a network of neighbours, in seeded units. Half of the draws have demands, and a few have floors.
    /// </summary>
    public static RoutingInstance Neighbours(Random random)
    {
        (Link[] links, Flow[] flows) = RoutingDraws.Neighbours(random.Next(45, 65), random);
        RoutingOptions options = new()
        {
            Objective = random.Pick(Fair, Fair, Fair, Throughput),
            Fairness = random.Pick(0.5, 1, 1, 2, 4),
            Paths = random.Pick(3, RoutingOptions.AllPaths, RoutingOptions.AllPaths, RoutingOptions.AllPaths),
            Directed = true,
        };
        return InUnits(links, [.. flows.Where(_ => random.Chance(0.3))], options, random);
    }

    /// <summary>A chain with given paths, whose H is sparse.</summary>
    public static RoutingInstance Chain(Random random)
    {
        (Link[] links, Flow[] flows) = RoutingDraws.Chain(random.Next(1000, 2000), random);
        RoutingOptions options = new()
        {
            Objective = random.Pick(Fair, Fair, Throughput),
            Fairness = random.Pick(0.5, 1, 2),
            Paths = random.Pick(2, RoutingOptions.AllPaths),
            Directed = true,
        };
        return InUnits(links, flows, options, random);
    }

    private static RoutingInstance InUnits(Link[] links, Flow[] flows, RoutingOptions options, Random random)
    {
        (double rate, double worth) = (random.LogUniform(1e-3, 1e9), random.LogUniform(1e-3, 1e3));
        (bool hasDemands, double floor) = (random.Chance(0.5), random.Chance(0.2) ? 1e-3 * rate : 0);
        Flow Restate(Flow flow) =>
            flow with { Weight = worth * flow.Weight, Min = floor, Demand = hasDemands ? rate * random.LogUniform(0.03, 3) : null };
        return new([.. links.Select(link => link with { Capacity = rate * link.Capacity })], [.. flows.Select(Restate)], options);
    }
}
