using Ipld.Cli.Output;
using Ipld.Models;
using Ipld.Models.Text;

namespace Ipld.Cli.Jobs;

/// <summary>What <c>allocate</c> has read and been asked for.</summary>
/// <param name="Network">The file of links.</param>
/// <param name="Links">Its links, as the flags leave them.</param>
/// <param name="Options">The objective and the paths.</param>
/// <param name="Warn">Where warnings go.</param>
internal sealed record NetworkInput(Network Network, IReadOnlyList<Link> Links, RoutingOptions Options, Action<string> Warn)
{
    /// <summary>The flows, or null for all pairs.</summary>
    public IReadOnlyList<Flow>? Flows { get; init; }

    public Traffic? Series { get; init; }

    /// <summary>The sum of the demands, if they are gravity's.</summary>
    public double? Gravity { get; init; }

    public RateUnit? Unit { get; init; }

    /// <summary>Whether the paths of every time of the series are wanted.</summary>
    public bool KeepsEveryTime { get; init; }

    /// <summary>Whether latency has been given or asked about.</summary>
    public bool HasLatency => Links.Any(link => link.Latency is not null) || Options.Then.Contains(LaterObjective.Latency)
        || Flows?.Any(flow => double.IsFinite(flow.MaxLatency)) is true;

    public bool IsOneWay(Link link) => link.IsOneWay ?? Options.Directed;

    /// <summary>What the answer rests on, whether the user chose it or not.</summary>
    public TextTable Assumptions()
    {
        (int defaulted, double capacity) = Network.Defaulted;
        string ofDefault = $"{Figures.Rate(capacity, Unit)}, on {Labels.Count(defaulted, "link", "links")}";
        string[][] rows =
        [
            ["Objective", string.Concat([Objective(), .. Options.Then.Select(later => $"; then the least {Names.Of(later)}")])],
            ["Paths", Paths()],
            ["Flows", Options.Growth == 1 ? Demands() : $"{Demands()}; each demand times {Options.Growth}"],
            ["Links", Directions()],
            ["Default capacity", defaulted == 0 ? "None was needed" : ofDefault],
            ["Unit", Unit?.Name ?? "None is stated, so all rates are taken to have the same"],
        ];
        return new("Assumed", "", [], rows);
    }

    private string Objective() => Options.Objective switch
    {
        RoutingObjective.Fair =>
            $"Fair rates with α = {Options.Fairness}{(Options.Fairness == 1 ? ", which is proportional fairness" : "")}",
        RoutingObjective.Throughput => "The most throughput",
        RoutingObjective.MaxMin => "Max-min fair rates",
        RoutingObjective.Utilisation => "Carry every demand, at the least utilisation of the busiest link",
        RoutingObjective.Cost => "Carry every demand, at the least cost",
        RoutingObjective.Delay => "Carry every demand, with the fewest packets waiting in queues",
        RoutingObjective.Congestion =>
            $"Carry every demand, at the least congestion by {(Options.Curve is null ? "Fortz and Thorup's" : "the given")} curve",
        RoutingObjective.Equilibrium => "The user equilibrium, in which no traveller has a quicker path",
        _ => "Carry every demand, in the least total time",
    };

    private string Paths()
    {
        string chosen = Options switch
        {
            { Tunnels: { } tunnels } => $"The {Labels.Count(tunnels.Count, "tunnel", "tunnels")} of the file",
            { Paths: RoutingOptions.AllPaths } => "Any",
            { Paths: 1 } => "One shortest path a flow",
            { PathRule: PathRule.Shortest } => $"The {Options.Paths} shortest paths of each flow",
            _ => $"Up to {Options.Paths} link-disjoint paths a flow",
        };
        int given = Flows?.Count(flow => flow.Path is not null) ?? 0;
        return given == 0 ? chosen : $"{chosen}; {Labels.Count(given, "flow has its", "flows have their")} own";
    }

    private string Demands() => this switch
    {
        { Gravity: { } total } => $"Gravity demands between all pairs of nodes, {Figures.Rate(total, Unit)} in all",
        { Series: { } series } => $"A series of {Labels.Count(series.Times.Count, "time", "times")}",
        { Flows: not null } => "As the file lists them",
        { Options.Tunnels: not null } => "Each pair of nodes that has a tunnel, with no limit on its rate",
        _ => "Every ordered pair of nodes, with no limit on its rate",
    };

    private string Directions()
    {
        string twoWay = Options.Duplex ? "Each has its capacity in each direction" : "Each carries both ways within one capacity";
        return Links.Count(IsOneWay) switch
        {
            0 => twoWay,
            int count when count == Links.Count => "Each carries one way",
            int count => $"{twoWay}, except {Labels.Count(count, "that is", "that are")} one-way",
        };
    }
}
