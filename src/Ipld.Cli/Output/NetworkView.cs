using Ipld.Models;

namespace Ipld.Cli.Output;

/// <summary>A flow and its rate. Its demand is the most that it wants, which may be infinite.</summary>
internal readonly record struct FlowRow(
    long Number, string Id, string From, string To, double Rate, double Demand = double.PositiveInfinity)
{
    // A solved rate only approaches the demand that limits it.
    private const double Met = 1 - 1e-4;

    public bool HasDemand => double.IsFinite(Demand);

    public bool IsServed => Rate >= Met * Demand;
}

internal readonly record struct LinkRow(string Id, string From, string To, double Load, double Min, double Capacity, double Price)
{
    public bool IsOneWay { get; init; }

    public double Utilisation => Load / Capacity;
}

/// <summary>A path, as places among the links, and the traffic that it carries.</summary>
internal sealed record RatedPath(double Rate, int[] Links);

/// <summary>
/// A network and its answer, as its tables, its summary and its report show them. The flows may be too many to hold, so they are read
/// afresh each time. If there is no point, the rates, loads and prices are NaN.
/// </summary>
internal sealed record NetworkView(IEnumerable<FlowRow> Flows, LinkRow[] Links, Func<FlowRow, RatedPath[]> PathsOf)
{
    // A link counts as full above this share of its limit: a solved load only approaches it.
    private const double Full = 0.999;

    // A price below this share of the greatest is the barrier's, not the network's.
    private const double Noise = 1e-7;

    public RateUnit? Unit { get; init; }

    public RoutingObjective Objective { get; init; }

    /// <summary>The utilisation at which a link is a bottleneck.</summary>
    public double Level => Peaks.Level;

    /// <summary>The unit that prices are shown for. That of the rates may be far too little to speak of.</summary>
    public RateUnit? PriceUnit => Unit?.Fitting(Links.MaxBy(link => link.Price).Capacity);

    /// <summary>The same in the unit of the rates.</summary>
    public double PriceStep => PriceUnit?.Convert(1, Unit!) ?? 1;

    public double Busiest => Links.Where(link => link.Capacity > 0).Select(link => link.Utilisation).Append(0).Max();

    public bool CarriesAll => Objective is RoutingObjective.Utilisation or RoutingObjective.Cost;

    private Extremes Peaks => field ??= new(
        Objective is RoutingObjective.Utilisation ? Busiest : 1,
        Links.Select(link => link.Price).Append(0).Max(),
        CarriesAll || Flows.Any(flow => !flow.IsServed));

    public string Show(double rate) => Figures.Rate(rate, Unit);

    /// <summary>Whether more of a link would improve the objective.</summary>
    public bool IsBottleneck(LinkRow link) => Peaks.CanGain && link.Price > Noise * Peaks.Price && link.Utilisation > Full * Level;

    /// <summary>The paths that carry a flow, the largest first. If it gets nothing, those that it would take.</summary>
    public RatedPath[] UsedPaths(FlowRow flow)
    {
        RatedPath[] all = PathsOf(flow);
        return all.Length > 1 && flow.Rate > 0 ? [.. all.Where(path => path.Rate > 0).OrderByDescending(path => path.Rate)] : all;
    }

    /// <summary>The place of the dearest bottleneck on a flow's paths, unless it has all that it wants and could have had less.</summary>
    public int? BottleneckOf(FlowRow flow, RatedPath[] paths)
    {
        if (flow.IsServed && !(CarriesAll && flow.Rate > 0))
            return null;

        int? dearest = null;
        foreach (int link in paths.SelectMany(path => path.Links))
            dearest = IsBottleneck(Links[link]) && (dearest is null || Links[link].Price > Links[dearest.Value].Price) ? link : dearest;
        return dearest;
    }

    /// <summary>The nodes of a path from this one on.</summary>
    public IEnumerable<string> NodesOf(string node, RatedPath path)
    {
        yield return node;
        foreach (int link in path.Links)
            yield return node = Links[link].From == node ? Links[link].To : Links[link].From;
    }

    /// <summary>
    /// So many flows, the worst served first: those that are short of their demand by their share of it, then those that have no demand by
    /// their rates, and then the largest of the rest.
    /// </summary>
    public FlowRow[] WorstServed(int count) => First(count, flow => flow switch
    {
        { HasDemand: false } => (1, flow.Rate),
        { IsServed: false } => (0, flow.Rate / flow.Demand),
        _ => (2, -flow.Rate),
    });

    public FlowRow[] Largest(int count) => First(count, flow => (0, -flow.Rate));

    /// <summary>The flows with the least keys, without holding the others. Ties go to the earlier.</summary>
    private FlowRow[] First(int count, Func<FlowRow, (int Kind, double Size)> keyOf)
    {
        PriorityQueue<FlowRow, (int Kind, double Size, long Number)> kept = new();
        foreach (FlowRow flow in Flows.Where(flow => flow.Demand > 0))
        {
            (int kind, double size) = keyOf(flow);
            if (kept.Count < count)
                kept.Enqueue(flow, (-kind, -size, -flow.Number));
            else
                kept.EnqueueDequeue(flow, (-kind, -size, -flow.Number));
        }

        return [.. kept.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];
    }

    private sealed record Extremes(double Level, double Price, bool CanGain);
}
