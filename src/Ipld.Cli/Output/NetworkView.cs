using Ipld.Models;

namespace Ipld.Cli.Output;

/// <summary>A network's answer, with what its tables, its summary and its report need to show it.</summary>
internal sealed record NetworkView(NetworkAnswer Answer)
{
    public RateUnit? Unit { get; init; }

    /// <summary>Whether links carry one way unless they say otherwise, or always.</summary>
    public (bool ByDefault, bool Always) OneWay { get; init; }

    /// <summary>What failures do to the network, if that was asked.</summary>
    public SweepAnswer? Sweep { get; init; }

    /// <summary>The plan that gave the links their capacities, if any.</summary>
    public CapacityPlan? Plan { get; init; }

    /// <summary>Whether the table of paths has their latencies.</summary>
    public bool HasLatency { get; init; }

    public IEnumerable<FlowResult> Flows => Answer.Flows;

    public IReadOnlyList<LinkResult> Links => Answer.Links;

    /// <summary>The unit that prices are shown for. That of the rates may be far too little to speak of.</summary>
    public RateUnit? PriceUnit => Unit?.Fitting(Links.MaxBy(link => link.Price).Link.Capacity);

    /// <summary>The same in the unit of the rates.</summary>
    public double PriceStep => PriceUnit?.Convert(1, Unit!) ?? 1;

    public string Show(double rate) => Figures.Rate(rate, Unit);

    public bool IsOneWay(Link link) => OneWay.Always || (link.IsOneWay ?? OneWay.ByDefault);

    /// <summary>The nodes of a path from this one on.</summary>
    public IEnumerable<string> NodesOf(string node, RatedPath path)
    {
        yield return node;
        foreach (Link link in path.Links.Select(place => Links[place].Link))
            yield return node = link.From == node ? link.To : link.From;
    }
}
