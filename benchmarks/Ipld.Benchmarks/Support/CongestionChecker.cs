using static Ipld.Models.RoutingObjective;

namespace Ipld.Benchmarks.Support;

/// <summary>
/// Judges a routing under an objective with a curve, from its paths and marginal costs alone. It shares no code with the solver, and finds
/// each conjugate by search.
/// </summary>
internal sealed class CongestionChecker(IReadOnlyList<Link> links, IEnumerable<Flow> flows, RoutingOptions options)
{
    private readonly double[] _starts = options.Curve?.Starts.ToArray() ?? [0, 1.0 / 3, 2.0 / 3, 0.9, 1, 1.1];
    private readonly double[] _slopes = options.Curve?.Slopes.ToArray() ?? [1, 3, 10, 70, 500, 5000];

    /// <summary>It holds the present demands and capacities.</summary>
    public RoutingChecker Paths { get; } =
        new(links, flows, options) { Zones = [.. links.Where(link => link.EntersZone).Select(link => link.To)] };

    public Proof Check(Routing routing)
    {
        double[] marginals = [.. routing.Marginals], capacities = Paths.Capacities;
        double[] weights = [.. marginals.Select((marginal, row) => capacities[row] > 0 ? marginal : double.PositiveInfinity)];
        (double[] loads, double[] totals, double[] cheapest) = Paths.Survey(RoutingChecker.PathsOf(routing), weights);
        double value = loads.Select((load, row) => load > 0 ? Cost(row, load) : 0).Sum();
        double least = Paths.Demands.Zip(cheapest, (demand, price) => demand > 0 ? demand * price : 0).Sum(), most = totals.Sum();
        double conjugates = marginals.Select((marginal, row) => capacities[row] > 0 ? Conjugate(row, marginal, most) : 0).Sum();
        double miss = totals.Zip(Paths.Demands, (total, demand) => total == demand ? 0 : Math.Abs((total / demand) - 1)).Max();
        return new(value, least - conjugates, miss);
    }

    private double Cost(int row, double load)
    {
        (Link link, double capacity) = (Paths.Rows[row], Paths.Capacities[row]);
        (double free, double u) = (link.FreeTime ?? link.Length, load / capacity);
        return options.Objective switch
        {
            Delay => u < 1 ? u / (1 - u) : double.PositiveInfinity,
            Congestion => capacity * _slopes.Select((slope, k) => slope * (Math.Clamp(u, _starts[k], End(k)) - _starts[k])).Sum(),
            Equilibrium => load * (free + (link.Cost ?? 0) + (free * link.B * Math.Pow(u, link.Power) / (link.Power + 1))),
            _ => load * (free + (link.Cost ?? 0) + (free * link.B * Math.Pow(u, link.Power))),
        };
    }

    private double End(int piece) => piece + 1 < _starts.Length ? _starts[piece + 1] : double.PositiveInfinity;

    /// <summary>
    /// The most of the concave <c>price·load − cost</c>, by ternary search. No path has a loop, so no load exceeds all demands.
    /// </summary>
    private double Conjugate(int row, double price, double mostLoad)
    {
        double Gain(double load) => (price * load) - Cost(row, load);
        (double low, double high) = (0, options.Objective is Delay ? Math.Min(Paths.Capacities[row], mostLoad) : mostLoad);
        for (int step = 0; step < 140; step++)
        {
            (double left, double right) = (low + ((high - low) / 3), high - ((high - low) / 3));
            (low, high) = Gain(left) < Gain(right) ? (left, high) : (low, right);
        }

        return Math.Max(0, Gain(low));
    }
}
