using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Corpus;

/// <summary>The corpus's routing problems, which the column method solves.</summary>
internal static class RoutingFamilies
{
    public static IEnumerable<Case> Generated(int multiple) =>
    [
        .. Cold("backbones", 2000, multiple, random => BackboneDraws.Ordinary(random)),
        .. Cold("line-rates", 2000, multiple, BackboneDraws.WithLineRates),
        .. Cold("nine-decades", 3000, multiple, BackboneDraws.Wide),
        .. Cold("tight-floors", 2000, multiple, BackboneDraws.WithTightFloors),
        .. Cold("fabrics", 400, multiple, FabricDraws.Draw),
        .. Cold("tight-links", 60, multiple, TightDraws.Neighbours),
        .. Cold("long-chains", 40, multiple, TightDraws.Chain),
        .. Family.Seeded("mild-changes", 300, multiple, (seed, options) => Again(seed, factor: 1.05, failing: 0, options)),
        .. Family.Seeded("violent-changes", 300, multiple, (seed, options) => Again(seed, factor: 1000, failing: 0.05, options)),
    ];

    /// <param name="data">The folder of the public sets.</param>
    public static IEnumerable<Case> Public(string data)
    {
        string folder = Path.Combine(data, "routing");
        RoutingCase[] backbones =
        [
            .. RoutingCase.Published,
            new("uscarrier", Throughput, Paths: 4), new("uscarrier", Utilisation, Paths: 4), new("uscarrier", Fair, Paths: 4),
            new("uscarrier", Fair), new("rf1755", Fair), new("rf1239", Utilisation, Paths: 4), new("kdl", Throughput, Paths: 4),
        ];
        return
        [
            .. backbones.Select(backbone => new Case("public-routing", $"{backbone}", options => Solve(folder, backbone, options))
            {
                IsSlow = backbone.Name is not ("uscarrier" or "rf1755" or "grid8" or "planar150" or "planar1000"),
                MostTime = TimeSpan.FromMinutes(backbone.Name is "planar2500" or "kdl" or "asn2k" ? 5 : 1),
                Time = backbone.Name is "uscarrier" or "rf1755" or "grid10" or "planar500" ? Timer(folder, backbone) : null,
            }),
            new("public-routing", "geant, series", options => Geant(folder, options)),
            new("public-routing", "asn2k, one flow", options => BetweenHubs(folder).Solve(options)) { IsSlow = true },
        ];
    }

    /// <summary>The greatest flow from node 20 to node 45 of asn2k.</summary>
    public static RoutingInstance BetweenHubs(string folder) => new(
        [.. Network.Read(Path.Combine(folder, "asn2k-links.csv"), directed: true).Links],
        [new("hubs", "20", "45")],
        new() { Objective = Throughput, Paths = RoutingOptions.AllPaths, Directed = true });

    private static IEnumerable<Case> Cold(string name, int count, int multiple, Func<Random, RoutingInstance> draw) =>
        Family.Seeded(name, count, multiple, (seed, options) => draw(Family.RandomFor(seed)).Solve(options));

    /// <summary>Three re-solves. Each time every demand is within a factor of its first value, and each link may be down.</summary>
    private static Verdict Again(int seed, double factor, double failing, SolverOptions options)
    {
        Random random = Family.RandomFor(seed);
        RoutingInstance instance = BackboneDraws.Ordinary(random);
        double[] demands = [.. instance.Checker.Demands], capacities = [.. instance.Checker.Capacities];
        void Change(RoutingChecker present)
        {
            Array.ConvertAll(demands, demand => demand * random.LogUniform(1 / factor, Math.Sqrt(factor))).CopyTo(present.Demands, 0);
            Array.ConvertAll(capacities, capacity => random.Chance(failing) ? 0 : capacity).CopyTo(present.Capacities, 0);
        }

        return instance.Resolve(rounds: 3, Change, options);
    }

    private static Verdict Solve(string folder, RoutingCase backbone, SolverOptions options)
    {
        (IReadOnlyList<Link> links, IReadOnlyList<Flow> flows) = backbone.Read(folder);
        return new RoutingInstance([.. links], [.. flows], backbone.Options).Solve(options);
    }

    private static Func<SolverOptions, double> Timer(string folder, RoutingCase backbone)
    {
        Lazy<RoutingModel> model = new(() =>
        {
            (IReadOnlyList<Link> links, IReadOnlyList<Flow> flows) = backbone.Read(folder);
            return new(links, flows, backbone.Options);
        });
        return options =>
        {
            using ColumnSolver solver = new(model.Value.Problem, options);
            return solver.Solve().Times.Total.TotalSeconds;
        };
    }

    /// <summary>A re-solve for each of GEANT's measured matrices, on its tunnels.</summary>
    private static Verdict Geant(string folder, SolverOptions options)
    {
        Network network = Network.Read(Path.Combine(folder, "geant-links.csv"), directed: true);
        Traffic traffic = Traffic.Read(Path.Combine(folder, "geant-series.csv.gz"), network);
        IReadOnlyList<Tunnel> tunnels = Network.ReadTunnels(Path.Combine(folder, "geant-tunnels.csv"));
        RoutingInstance instance =
            new([.. network.Links], [.. traffic.Flows], new() { Objective = Utilisation, Tunnels = tunnels, Directed = true });
        int time = 0;
        return instance.Resolve(traffic.Times.Count, present => traffic.DemandsAt(time++).CopyTo(present.Demands, 0), options);
    }
}
