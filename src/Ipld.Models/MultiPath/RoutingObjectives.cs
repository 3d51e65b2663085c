using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>What each objective asks of the flows, and what it makes of a link.</summary>
internal static class RoutingObjectives
{
    /// <summary>Whether every demand must be carried. Such an objective is minimised, and the others are maximised.</summary>
    public static bool CarriesAll(this RoutingObjective objective) =>
        objective is not (RoutingObjective.Fair or RoutingObjective.Throughput or RoutingObjective.MaxMin);

    /// <summary>Whether each link's load costs what a curve says.</summary>
    public static bool HasCurve(this RoutingObjective objective) =>
        objective is RoutingObjective.Delay or RoutingObjective.Congestion || objective.IsOfRoads();

    /// <summary>Whether links have travel times.</summary>
    public static bool IsOfRoads(this RoutingObjective objective) =>
        objective is RoutingObjective.Equilibrium or RoutingObjective.SystemOptimum;

    /// <summary>Whether a load may be above its link's capacity.</summary>
    public static bool MayExceedCapacities(this RoutingObjective objective) =>
        objective is RoutingObjective.Utilisation or RoutingObjective.Congestion || objective.IsOfRoads();

    /// <summary>What a link adds to the length of a path, where the shortest are chosen.</summary>
    public static double LengthOf(this RoutingObjective objective, Link link) =>
        objective is RoutingObjective.Cost ? link.Cost ?? link.Length : objective.IsOfRoads() ? link.TimeAt(load: 0) : link.Length;

    /// <summary>The curve on these links, if the objective has one.</summary>
    public static RowCurve? CurveOf(this RoutingObjective objective, PiecewiseLinear? pieces, Link[] links) => objective switch
    {
        RoutingObjective.Delay => new QueueDelay(),
        RoutingObjective.Congestion => pieces ?? PiecewiseLinear.FortzThorup,
        RoutingObjective.Equilibrium => Roads(links, _ => 1),

        // The slope of load·time has the same form as the time, with b multiplied by power + 1.
        RoutingObjective.SystemOptimum => Roads(links, link => link.Power + 1),
        _ => null,
    };

    /// <summary>Throws unless the objective can take a link's numbers.</summary>
    public static void Check(this RoutingObjective objective, Link link)
    {
        if (link.Min > 0)
            throw Topology.Fault(link, "has a minimum load, which only fair rates on one path a flow can keep");
        if (objective is RoutingObjective.Cost || objective.IsOfRoads())
            Check(link, link.Cost ?? 0, "cost");
        if (!objective.IsOfRoads())
            return;
        Check(link, link.FreeTime ?? 0, "free time");
        Check(link, link.B, "b");
        Check(link, link.Power, "power");
    }

    /// <summary>Throws unless one of a link's numbers is finite and not negative.</summary>
    public static void Check(Link link, double value, string name)
    {
        if (!(value >= 0 && double.IsFinite(value)))
            throw Topology.Fault(
                link, value < 0 ? Invariant($"has the negative {name} {value}") : $"has a {name} that is not a finite number");
    }

    private static PowerLaw Roads(Link[] links, Func<Link, double> factor) => new(
        Array.ConvertAll(links, link => (link.FreeTime ?? link.Length) + (link.Cost ?? 0)),
        Array.ConvertAll(links, link => (link.FreeTime ?? link.Length) * link.B * factor(link)),
        Array.ConvertAll(links, link => link.Power));
}
