using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Corpus;

/// <summary>The corpus's routings with classes, max-min, later objectives and limits on paths. No release can state them.</summary>
internal static class StagedFamilies
{
    public static IEnumerable<Case> Generated(int multiple) =>
    [
        .. Family.Seeded("max-min", 400, multiple, (seed, options) => Draw(Family.RandomFor(seed), MaxMin).Solve(options)),
        .. Family.Seeded("stages", 600, multiple, (seed, options) => Draw(Family.RandomFor(seed)).Solve(options)),
    ];

    public static IEnumerable<Case> Public(string data) =>
        ((string[])["geant", "rf1755"]).Select(name => new Case("public-max-min", name, options => MaxMinOf(data, name, options)));

    /// <summary>A backbone with its one-way links and its flows. The latency of a link is its cost.</summary>
    public static (Link[] Links, Flow[] Flows) Read(string data, string name)
    {
        string stem = Path.Combine(data, "routing", name);
        Link[] links = [.. Network.Read($"{stem}-links.csv", directed: true).Links.Select(link => link with { Latency = link.Cost })];
        return (links, [.. name switch
        {
            "geant" => Network.ReadFlows($"{stem}-peak-flows.csv"),
            "uscarrier" or "kdl" => Traffic.Gravity(links, name == "kdl" ? 1e6 : 4e4, directed: true),
            _ => Network.ReadFlows($"{stem}-flows.csv.gz"),
        }]);
    }

    /// <summary>Judges max-min over all paths by the rates that HiGHS finds, one level at a time.</summary>
    public static Verdict MaxMinOf(string data, string name, SolverOptions options)
    {
        (Link[] links, Flow[] flows) = Read(data, name);
        RoutingOptions routing =
            new() { Objective = MaxMin, Paths = RoutingOptions.AllPaths, Directed = true, Growth = name == "geant" ? 8 : 4 };
        NetworkAnswer answer = new NetworkModel(links, flows, routing).Solve(options);
        string file = Path.Combine(data, "routing", name == "geant" ? "geant-peak-max-min.txt" : $"{name}-max-min.txt.gz");
        using Stream stream = File.OpenRead(file);
        using StreamReader reader =
            new(name == "geant" ? stream : new System.IO.Compression.GZipStream(stream, System.IO.Compression.CompressionMode.Decompress));
        double error = answer.Flows.Max(flow =>
            double.Parse(reader.ReadLine()!, System.Globalization.CultureInfo.InvariantCulture) is > 0 and double rate
                ? Math.Abs((flow.Rate / rate) - 1)
                : flow.Rate);
        Mark mark = answer.Status is not SolveStatus.Optimal ? Mark.Unsolved : error <= 1e-5 && answer.LargestUtilisation <= 1 + 1e-9
            ? Mark.Right
            : Mark.False;
        return new(name, mark, $"{answer.Status}, with rates off by {error:0e0}", answer.Iterations);
    }

    /// <summary>Four to six nodes, with classes, weights, floors, limits, later objectives and an installed routing by chance.</summary>
    public static StagedInstance Draw(Random random, RoutingObjective? objective = null)
    {
        int nodes = random.Next(4, 7);
        Link[] links = [.. Backbone.Links(nodes, random, directed: true).Where((_, at) => at < nodes || random.Chance(0.6))
            .Select(link => link with { Length = random.Uniform(1, 4), Latency = random.Next(1, 6), Cost = random.Uniform(1, 9) })];
        RoutingOptions options = new()
        {
            Objective = objective ?? random.Pick(Throughput, Throughput, Utilisation, Cost, Congestion),
            Paths = random.Pick(1, 2, 3, RoutingOptions.AllPaths, RoutingOptions.AllPaths),
            Directed = true,
        };
        LaterObjective[] later = [.. Enum.GetValues<LaterObjective>().Where(one => one is not LaterObjective.Delay)];
        random.Shuffle(later);
        PathRule rule = options.Paths > 0 ? PathRule.Shortest : default;
        options = options with { Then = later[..random.Next(objective is MaxMin ? 2 : 3)], PathRule = rule };
        options = options with { Slack = options.Then is [] ? 0 : random.Pick(0, 0.02) };

        (int classes, double size) = (random.Pick(1, 1, 2, 3), options.Objective is Throughput or MaxMin ? 60 : 12);
        (bool hasWeights, bool hasFloors, bool hasLimits) = (random.Chance(0.5), random.Chance(0.3), random.Chance(0.5));
        Flow DrawFlow(int number)
        {
            int from = random.Next(nodes);
            Flow flow = new($"f{number}", $"n{from}", $"n{(from + random.Next(1, nodes)) % nodes}")
            {
                Demand = size * random.Uniform(0.1, 1),
                Weight = hasWeights ? random.Next(1, 4) : 1,
                Class = random.Next(classes),
                Min = hasFloors && random.Chance(0.3) ? size * random.Uniform(0, 0.1) : 0,
            };
            int[] kept = random.Pick(StagedProgram.AllPaths(links, flow));
            return flow with
            {
                MaxHops = hasLimits && random.Chance(0.5) ? kept.Length : null,
                MaxLatency = hasLimits && random.Chance(0.5) ? kept.Sum(at => links[at].Latency!.Value) : double.PositiveInfinity,
            };
        }

        return new(links, [.. Enumerable.Range(0, random.Next(2, 9)).Select(DrawFlow)], options, random.Pick(1e-6, 1, 1e9), random);
    }
}
