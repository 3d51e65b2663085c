using Ipld.Models.MultiPath;

namespace Ipld.Models;

/// <summary>
/// What ECMP does with an answer's demands: it takes the shortest paths by length, and splits equally at each hop. It knows no capacity, so
/// it may overload links. A flow with no demand sends the rate that the answer gives it.
/// </summary>
public sealed class EcmpBaseline
{
    internal EcmpBaseline(Ecmp ecmp, NetworkAnswer answer, RoutingOptions options)
    {
        Link[] links = [.. answer.Links.Select(link => link.Link)];
        double[] demands = [.. answer.Flows.Select(flow => flow.HasDemand ? flow.Demand : flow.Rate > 0 ? flow.Rate : 0)];
        (double[] loads, Lost) = ecmp.Route(Array.ConvertAll(links, link => link.Capacity), demands);
        int[] loaded = [.. Enumerable.Range(0, links.Length).Where(link => loads[link] > 0)];
        (Loads, LargestUtilisation) = (loads, loaded.Select(link => loads[link] / links[link].Capacity).Append(0).Max());
        Objective = options.Objective switch
        {
            RoutingObjective.Utilisation => LargestUtilisation,
            RoutingObjective.Cost => loaded.Sum(link => loads[link] * options.Objective.LengthOf(links[link])),
            _ when options.Objective.CurveOf(options.Curve, links) is { } curve =>
                loaded.Sum(link => curve.Cost(link, loads[link], links[link].Capacity)),
            _ => double.NaN,
        };
    }

    /// <summary>The load of each of the answer's links.</summary>
    public IReadOnlyList<double> Loads { get; }

    /// <summary>The largest <c>load / capacity</c>.</summary>
    public double LargestUtilisation { get; }

    /// <summary>The objective at these loads, if it is one that carries every demand; and otherwise NaN.</summary>
    public double Objective { get; }

    /// <summary>The traffic that has no path that is up.</summary>
    public double Lost { get; }
}
