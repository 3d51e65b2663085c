using Ipld.Models.MultiPath;

namespace Ipld.Models;

/// <summary>What a routing is to achieve.</summary>
public enum RoutingObjective
{
    /// <summary>Maximise the α-fair utility of the flows' total rates, each up to its demand if it has one.</summary>
    Fair,

    /// <summary>Maximise <c>Σ weight·rate</c>, each rate up to its demand if it has one.</summary>
    Throughput,

    /// <summary>Carry every demand, and minimise the largest <c>load / capacity</c>, which may exceed 1.</summary>
    Utilisation,

    /// <summary>Carry every demand within the capacities, and minimise <c>Σ cost·load</c>.</summary>
    Cost,

    /// <summary>Carry every demand, and minimise <c>Σ load/(capacity − load)</c>: Kleinrock's mean number of packets waiting.</summary>
    Delay,

    /// <summary>
    /// Carry every demand, and minimise <c>Σ capacity·Φ(load/capacity)</c>, for the <see cref="RoutingOptions.Curve"/> Φ.
    /// </summary>
    Congestion,

    /// <summary>
    /// Carry every demand, and minimise Beckmann's <c>Σ ∫ time</c>. The optimum is the user equilibrium: no traveller has a quicker path.
    /// </summary>
    Equilibrium,

    /// <summary>Carry every demand, and minimise <c>Σ load·time</c>.</summary>
    SystemOptimum,

    /// <summary>
    /// Make the least <c>rate/weight</c> as large as it can be, then the next least, and so on. Each rate is up to its demand.
    /// </summary>
    MaxMin,
}

/// <summary>What a routing is to achieve among those that keep its earlier objectives.</summary>
public enum LaterObjective
{
    /// <summary>The least <c>Σ latency·load</c>.</summary>
    Latency,

    /// <summary>The least <c>Σ cost·load</c>.</summary>
    Cost,

    /// <summary>The least sum of <see cref="RoutingObjective.Delay"/>.</summary>
    Delay,

    /// <summary>The least sum of <see cref="RoutingObjective.Congestion"/>.</summary>
    Congestion,

    /// <summary>The least traffic that leaves the paths that it was on.</summary>
    Churn,
}

/// <summary>How a flow's <see cref="RoutingOptions.Paths"/> are chosen.</summary>
public enum PathRule
{
    /// <summary>A shortest, then a shortest without its links, and so on.</summary>
    Disjoint,

    /// <summary>The shortest that have no loop. They may share links.</summary>
    Shortest,
}

/// <summary>The objective of a <see cref="RoutingModel"/>, and the paths that it chooses among.</summary>
public sealed record RoutingOptions
{
    /// <summary>The value of <see cref="Paths"/> that allows every path. They are generated during the solve.</summary>
    public const int AllPaths = -1;

    /// <summary>By default fair.</summary>
    public RoutingObjective Objective { get; init => field = Enum.IsDefined(value) ? value : throw Refuse(value, "has no such value"); }

    /// <summary>α of the fair objective: 1 is proportional fairness and the default, and larger is nearer to max-min fairness.</summary>
    public double Fairness
    {
        get;
        init => field = value >= 0 && double.IsFinite(value) ? value : throw Refuse(value, "must be finite and not negative");
    } = 1;

    /// <summary>
    /// The most paths of a flow, which the <see cref="PathRule"/> chooses. By default 1. Shortest is by cost
    /// under that objective, by time on an empty road under the two for roads, and otherwise by length.
    /// A flow with a <see cref="Flow.Path"/> takes only that.
    /// </summary>
    public int Paths { get; init => field = value is >= 1 or AllPaths ? value : throw Refuse(value, "must be positive, or AllPaths"); } = 1;

    /// <summary>How those paths are chosen. By default they are disjoint.</summary>
    public PathRule PathRule { get; init => field = Enum.IsDefined(value) ? value : throw Refuse(value, "has no such value"); }

    /// <summary>The objectives that follow the first, in order. Each keeps what the earlier ones won. By default there are none.</summary>
    public IReadOnlyList<LaterObjective> Then
    {
        get;

        // Every empty array is the same one, so options with no later objectives are equal if their other settings are.
        init => field = value?.All(Enum.IsDefined) is true ? value.ToArray() : throw Refuse(value!, "must be a list of objectives");
    } = [];

    /// <summary>The share of itself that the first objective may give up to those. By default 0, which means the tolerance.</summary>
    public double Slack { get; init => field = value is >= 0 and < 1 ? value : throw Refuse(value, "must be from 0 to below 1"); }

    /// <summary>The routing that is installed now. The solve starts there, and churn is measured from it.</summary>
    public IReadOnlyList<InstalledPath>? Installed { get; init; }

    /// <summary>The most paths that a flow keeps when the optimum is rounded. By default any.</summary>
    public int? MaxPaths { get; init => field = value is not < 1 ? value : throw Refuse(value, "must be positive"); }

    /// <summary>If it is given, each path's share of its flow is rounded to a multiple of one over this.</summary>
    public int? Quantum { get; init => field = value is not < 1 ? value : throw Refuse(value, "must be positive"); }

    /// <summary>Whether each answer also has what routers would do today, as its <c>Baseline</c>.</summary>
    public bool ComparesWithEcmp { get; init; }

    /// <summary>The candidate paths, in place of <see cref="Paths"/>.</summary>
    public IReadOnlyList<Tunnel>? Tunnels { get; init; }

    /// <summary>Φ of <see cref="RoutingObjective.Congestion"/>. By default <see cref="PiecewiseLinear.FortzThorup"/>.</summary>
    public PiecewiseLinear? Curve { get; init; }

    /// <summary>The factor by which every demand is multiplied, those of later updates and cases too. By default 1.</summary>
    public double Growth
    {
        get;
        init => field = value > 0 && double.IsFinite(value) ? value : throw Refuse(value, "must be finite and positive");
    } = 1;

    /// <summary>Whether links carry only from their first end to their second.</summary>
    public bool Directed { get; init; }

    /// <summary>Whether each link has its capacity in each direction separately.</summary>
    public bool Duplex { get; init; }

    /// <summary>The most threads that look for the paths while the model is built. By default one a core.</summary>
    public int Threads { get; init => field = value >= 1 ? value : throw Refuse(value, "must be positive"); } = Environment.ProcessorCount;

    internal bool CarriesAll => Objective.CarriesAll();

    internal bool IsRounded => (MaxPaths ?? Quantum) is not null;

    /// <summary>Whether one solve is not enough for these flows.</summary>
    internal bool NeedsStages(IEnumerable<Flow> flows) =>
        Objective is RoutingObjective.MaxMin || Then.Count > 0 || Installed is not null || IsRounded
        || (!CarriesAll && flows.Select(flow => flow.Class).Distinct().Skip(1).Any());

    private static ArgumentOutOfRangeException Refuse(
        object value, string why, [System.Runtime.CompilerServices.CallerMemberName] string option = "") =>
        new(option, value, $"{option} {why}.");
}
