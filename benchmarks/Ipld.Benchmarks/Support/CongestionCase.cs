using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Support;

/// <summary>A public network under an objective with a curve.</summary>
/// <param name="Name">The stem of its files.</param>
/// <param name="Objective">The objective. Under equilibrium the files are TNTP's.</param>
/// <param name="Optimum">The optimum, as far as its digits are known.</param>
/// <param name="Tolerance">The tolerance that it is timed at.</param>
internal sealed record CongestionCase(string Name, RoutingObjective Objective, double Optimum, double Tolerance = 1e-10)
{
    /// <summary>The first three are published by Transportation Networks for Research. The others come from a separate program.</summary>
    public static CongestionCase[] Published =>
    [
        new("SiouxFalls", Equilibrium, 4231335.28710744, 1e-12),
        new("Winnipeg", Equilibrium, 827911.494629963, 1e-12),
        new("ChicagoSketch", Equilibrium, 17313018.7387477, 1e-12) { Reading = new() { TollWeight = 0.02, DistanceWeight = 0.04 } },
        new("berlin-center", Equilibrium, 20817213.1986, 1e-12),
        new("Philadelphia", Equilibrium, 273249724.55) { Reading = new() { TollWeight = 0.055 } },
        new("uscarrier", Delay, 618.54449617),
        new("rf1755", Delay, 128.43477352),
        new("rf1239", Delay, 70.708182562),
        new("grid8", Delay, 1542.1522621),
        new("grid10", Delay, 2212.8869069),
        new("grid12", Delay, 1478.9343464),
        new("grid15", Delay, 1544.1575056),
        new("planar150", Delay, 715.30928202),
        new("planar500", Delay, 196.39426300),
        new("planar1000", Delay, 1250.9197477),
    ];

    public ReadOptions Reading { get; init; } = new();

    public RoutingOptions Options => new() { Objective = Objective, Paths = RoutingOptions.AllPaths, Directed = true };

    public static CongestionCase Named(string name) => Published.Single(one => one.Name == name);

    /// <param name="data">The folder of the public sets.</param>
    public (Link[] Links, Flow[] Flows) Read(string data)
    {
        if (Objective is Equilibrium)
        {
            Network network = Network.Read(Path.Combine(data, "roads", $"{Name}_net.tntp.gz"), options: Reading);
            return ([.. network.Links], [.. Traffic.Read(Path.Combine(data, "roads", $"{Name}_trips.tntp.gz"), network).Flows]);
        }

        string stem = Path.Combine(data, "routing", Name);
        Link[] links = [.. Network.Read($"{stem}-links.csv", directed: true).Links];
        return (links,
            [.. Name == "uscarrier" ? Traffic.Gravity(links, 24_000, directed: true) : Network.ReadFlows($"{stem}-flows.csv.gz")]);
    }

    public override string ToString() => $"{Name}, {Objective.ToString().ToLowerInvariant()}";
}
