using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Corpus;

/// <summary>The corpus's routing problems whose links have curves. No release can state them.</summary>
internal static class CongestionFamilies
{
    public static IEnumerable<Case> Generated(int multiple) =>
    [
        .. Family.Seeded("curves", 1200, multiple, (seed, options) => Backbone(Family.RandomFor(seed)).Solve(options)),
        .. Family.Seeded("full-queues", 300, multiple, (seed, options) => FullQueues(Family.RandomFor(seed)).Solve(options)),
        .. Family.Seeded("towns", 200, multiple, (seed, options) => Town(Family.RandomFor(seed)).Solve(options with { Tolerance = 1e-12 })),
        .. Family.Seeded("curves-again", 200, multiple, Again),
    ];

    public static IEnumerable<Case> Public(string data) => CongestionCase.Published.Where(one => one.Name != "Philadelphia").Select(one =>
        new Case("public-congestion", $"{one}", options => Solve(data, one, options))
        {
            IsSlow = one.Name is not ("SiouxFalls" or "Winnipeg" or "rf1755" or "planar150"),
        });

    /// <summary>Any of the four objectives on any kind of paths, in seeded units of rate and of time.</summary>
    public static CongestionInstance Backbone(Random random, RoutingObjective? objective = null)
    {
        RoutingOptions options = BackboneDraws.Options(random) with
        {
            Objective = objective ?? random.Pick(Delay, Congestion, Equilibrium, SystemOptimum),
        };
        if (options.Objective is Congestion && random.Chance(0.5))
            options = options with { Curve = DrawCurve(random) };
        (int nodes, double unit, double second) = (random.Next(3, 25), random.Pick(1e-6, 1, 1e9), random.Pick(1e-4, 1, 1e5));
        double spread = random.Pick(1, 1, 1e3), load = options.Objective is Delay ? random.Pick(0.2, 1, 4) : random.Pick(0.5, 5, 50);
        Link[] links = Array.ConvertAll(Support.Backbone.Links(nodes, random, options.Directed), link => link with
        {
            Capacity = unit * link.Capacity * Math.Pow(spread, random.NextDouble()),
            FreeTime = second * random.Pick(0, 1, 1, 2, 3, 30),
            Cost = second * random.Pick(0, 0, 1),
            B = random.Pick(0, 0.15, 0.15, 2),
            Power = random.Pick(0, 0.5, 1, 4, 4, 4, 6.5),
        });
        IEnumerable<Flow> flows = Traffic.Gravity(links, load * nodes * unit, options.Directed);
        return new(links, [.. flows.Select(flow => flow with { Demand = random.Chance(0.05) ? 0 : flow.Demand })], options);
    }

    /// <summary>Queues whose demands fit, or fail to, by a share from 1e-4 to 1e-1.</summary>
    public static CongestionInstance FullQueues(Random random)
    {
        CongestionInstance drawn = Backbone(random, Delay);
        double fits = 1 / new RoutingModel(drawn.Links, drawn.Flows, drawn.Options with { Objective = Utilisation }).Solve().Objective;
        double factor = fits * (1 + (random.Pick(1, -1, -1) * random.LogUniform(1e-4, 1e-1)));
        return new(drawn.Links, Array.ConvertAll(drawn.Flows, flow => flow with { Demand = factor * flow.Demand }), drawn.Options);
    }

    /// <summary>A grid of streets with zones beside it, whose connectors take no time and so would be short cuts.</summary>
    public static CongestionInstance Town(Random random, int? size = null)
    {
        (int side, double unit) = (size ?? random.Next(3, 10), random.Pick(1e-3, 1, 1e6));
        List<Link> links = [];
        void Join(string from, string to, double time, bool entersZone = false) => links.Add(
            new($"{links.Count}", from, to, unit * random.Pick(600, 900, 2000)) { FreeTime = time, EntersZone = entersZone });
        for (int corner = 0; corner < side * side; corner++)
        {
            foreach (int next in ((int[])[corner % side + 1 < side ? corner + 1 : -1, corner + side]).Where(
                at => at >= 0 && at < side * side))
            {
                Join($"{corner}", $"{next}", random.Uniform(1, 3));
                Join($"{next}", $"{corner}", random.Uniform(1, 3));
            }
        }

        string[] zones = [.. Enumerable.Range(0, 3 * side).Select(zone => $"z{zone}")];
        foreach ((string zone, int corner) in zones.Concat(zones).Select(zone => (zone, random.Next(side * side))))
        {
            Join(zone, $"{corner}", time: 0);
            Join($"{corner}", zone, time: 0, entersZone: true);
        }

        double trips = unit * random.Pick(300, 1000, 3000) / side;
        IEnumerable<Flow> flows = zones.SelectMany(
            origin => zones.Where(other => other != origin),
            (origin, other) => new Flow($"{origin}-{other}", origin, other) { Demand = trips * random.LogUniform(0.01, 1) });
        RoutingOptions options =
            new() { Objective = random.Pick(Equilibrium, SystemOptimum), Paths = RoutingOptions.AllPaths, Directed = true };
        return new([.. links], [.. flows], options);
    }

    /// <summary>The same network with a link for each of Fortz and Thorup's pieces, whose slope is its cost.</summary>
    public static RoutingModel ByParallelLinks(IEnumerable<Link> links, Flow[] flows, RoutingOptions options)
    {
        double[] starts = [.. PiecewiseLinear.FortzThorup.Starts], slopes = [.. PiecewiseLinear.FortzThorup.Slopes];
        double all = flows.Sum(flow => flow.Demand ?? 0);
        IEnumerable<Link> pieces = links.SelectMany(_ => slopes.Index(), (link, piece) => link with
        {
            Id = $"{link.Id}/{piece.Index}",
            Capacity = piece.Index + 1 < starts.Length ? link.Capacity * (starts[piece.Index + 1] - starts[piece.Index]) : all,
            Cost = piece.Item,
        });
        return new(pieces, flows, options with { Objective = Cost });
    }

    private static PiecewiseLinear DrawCurve(Random random)
    {
        (List<double> starts, List<double> slopes) = ([0], [random.Pick(0, 1, 1) * random.LogUniform(1e-3, 1e3)]);
        for (int kinks = random.Next(slopes[0] == 0 ? 1 : 0, 8); kinks > 0; kinks--)
        {
            starts.Add(starts[^1] + random.LogUniform(0.01, 0.5));
            slopes.Add((slopes[^1] == 0 ? 1 : slopes[^1]) * random.LogUniform(1.1, 10));
        }

        return new([.. starts], [.. slopes]);
    }

    /// <summary>Three re-solves, with demands that move by 5% or by a factor of 10, and links that fail.</summary>
    private static Verdict Again(int seed, SolverOptions options)
    {
        Random random = Family.RandomFor(seed);
        CongestionInstance instance = Backbone(random);
        (double factor, double failing) = random.Pick((1.05, 0.0), (10.0, 0.05));
        double[] demands = [.. instance.Checker.Paths.Demands], capacities = [.. instance.Checker.Paths.Capacities];
        return instance.Solve(options, rounds: 3, present =>
        {
            Array.ConvertAll(demands, demand => demand * random.LogUniform(1 / factor, factor)).CopyTo(present.Demands, 0);
            Array.ConvertAll(capacities, capacity => random.Chance(failing) ? 0 : capacity).CopyTo(present.Capacities, 0);
        });
    }

    private static Verdict Solve(string data, CongestionCase one, SolverOptions options)
    {
        (Link[] links, Flow[] flows) = one.Read(data);
        return new CongestionInstance(links, flows, one.Options).Solve(options);
    }
}
