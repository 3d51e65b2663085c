using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Support;

/// <summary>One of the public backbones, with an objective and a number of paths.</summary>
/// <param name="Name">The stem of its files, or <see cref="Generated"/>.</param>
/// <param name="Objective">The objective.</param>
/// <param name="Paths">See <see cref="RoutingOptions.Paths"/>.</param>
/// <param name="Optimum">The published optimum, if there is one.</param>
internal sealed record RoutingCase(string Name, RoutingObjective Objective, int Paths = RoutingOptions.AllPaths, double? Optimum = null)
{
    public const string Generated = "generated";

    /// <summary>
    /// The cost optima are Spoorendonk and Petersen's. The others come from a separate program, whose bound is within 1e-7.
    /// </summary>
    public static RoutingCase[] Published =>
    [
        new("uscarrier", Throughput, Optimum: 33693.790),
        new("uscarrier", Utilisation, Optimum: 1.5865261),
        new("rf1755", Utilisation, Optimum: 0.76068917),
        new("rf1239", Utilisation, Optimum: 0.7680491),
        new("grid8", Cost, Optimum: 41711150.624),
        new("grid10", Cost, Optimum: 164110897.177),
        new("grid12", Cost, Optimum: 577186503.577),
        new("grid15", Cost, Optimum: 3593521779.918),
        new("planar150", Cost, Optimum: 548087088.987),
        new("planar500", Cost, Optimum: 481982340.002),
        new("planar1000", Cost, Optimum: 3449610922.073),
        new("planar2500", Cost, Optimum: 12662328108.326),
    ];

    /// <summary>If set, the network is one of so many neighbours, on which every link ends up full, and no file is read.</summary>
    public int? Neighbours { get; init; }

    public RoutingOptions Options => new() { Objective = Objective, Paths = Paths, Directed = true };

    public (IReadOnlyList<Link> Links, IReadOnlyList<Flow> Flows) Read(string folder)
    {
        if (Name == Generated)
        {
            Link[] drawn = Backbone.Links(nodes: 20, new(1), directed: true);
            return (drawn, Traffic.Gravity(drawn, Objective is Cost ? 100 : 1000, directed: true));
        }

        if (Neighbours is { } nodes)
            return RoutingDraws.Neighbours(nodes, new(1));

        IReadOnlyList<Link> links = Network.Read(Path.Combine(folder, $"{Name}-links.csv"), directed: true).Links;
        string flows = Path.Combine(folder, $"{Name}-flows.csv.gz");
        double total = Name == "uscarrier" ? 40_000 : 500_000;
        return (links, File.Exists(flows) ? Network.ReadFlows(flows) : Traffic.Gravity(links, total, directed: true));
    }

    public override string ToString() =>
        $"{Name}, {Objective.ToString().ToLowerInvariant()}, {(Paths is RoutingOptions.AllPaths ? "all" : Paths)} paths";
}
