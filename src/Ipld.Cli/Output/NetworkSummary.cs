using Ipld.Models;
using Ipld.Models.Files;

namespace Ipld.Cli.Output;

/// <summary>What an engineer asks first: how much is carried, who is served worst, and which links to upgrade.</summary>
internal sealed class NetworkSummary
{
    private const int MostPrinted = 10;

    private readonly NetworkView _view;
    private readonly long _flows, _short;

    public NetworkSummary(NetworkView view)
    {
        _view = view;
        foreach (FlowRow flow in view.Flows.Where(flow => flow.Demand > 0))
        {
            (_flows, _short) = (_flows + 1, _short + (flow.HasDemand && !flow.IsServed ? 1 : 0));
            (Carried, Demanded) = (Carried + flow.Rate, Demanded + flow.Demand);
        }
    }

    public double Carried { get; }

    /// <summary>Infinite if a flow has no demand.</summary>
    public double Demanded { get; }

    public string Total
    {
        get
        {
            bool hasDemands = double.IsFinite(Demanded) && Demanded > 0;
            string share = hasDemands ? $" of {_view.Show(Demanded)} demanded ({Figures.Percent(Carried / Demanded)})" : "";
            string shortfall = _short > 0 ? $" {Labels.Count(_short, "gets less than its", "get less than their")} demand." : "";
            string busiest = _view.CarriesAll ? $" The busiest link is at {Figures.Percent(_view.Busiest)}." : "";
            return $"Carried {_view.Show(Carried)}{share}, in {Labels.Count(_flows, "flow", "flows")}.{shortfall}{busiest}";
        }
    }

    public TextTable WorstFlows(int most)
    {
        string[] Cells(FlowRow flow) =>
        [
            flow.Id, flow.From, flow.To, _view.Show(flow.Rate),
            flow.HasDemand ? _view.Show(flow.Demand) : "",
            flow.HasDemand ? Figures.Percent(flow.Rate / flow.Demand) : "",
            _view.BottleneckOf(flow, _view.UsedPaths(flow)) is { } link ? Name(_view.Links[link]) : "",
        ];

        FlowRow[] worst = _view.WorstServed(most);
        bool areAllServed = Array.TrueForAll(worst, flow => flow.IsServed);
        TextTable table = new(
            areAllServed ? "Largest flows" : "Worst-served flows",
            _flows > worst.Length ? $"{worst.Length} of {_flows:N0}." : "",
            ["Flow", "From", "To", "Rate", "Demand", "Served", "Bottleneck"],
            Array.ConvertAll(worst, Cells));
        return table.WithoutBlankColumns();
    }

    public TextTable Upgrades(int most)
    {
        const string Title = "Links most worth upgrading";
        LinkRow[] dear = [.. _view.Links.Where(_view.IsBottleneck).OrderByDescending(link => link.Price)];
        if (dear is [])
            return new(Title, $"None: more capacity would gain nothing. The busiest link is at {Figures.Percent(_view.Busiest)}.", [], []);

        string Worth(LinkRow link, double more) =>
            _view.Objective is RoutingObjective.Throughput ? _view.Show(more * link.Price) : Figures.Short(more * _view.Level * link.Price);
        string[] Cells(LinkRow link) =>
        [
            link.Id, link.From, link.To, _view.Show(link.Load), _view.Show(link.Capacity),
            Worth(link, _view.PriceStep), Worth(link, 0.01 * link.Capacity),
        ];

        string gain = _view.Objective switch
        {
            RoutingObjective.Fair => "utility gained",
            RoutingObjective.Throughput => "throughput gained",
            RoutingObjective.Utilisation => "what comes off the largest utilisation",
            _ => "cost saved",
        };
        return new(
            Title,
            $"Bottlenecks, at {Figures.Percent(_view.Level)}: {dear.Length:N0} of {_view.Links.Length:N0}. Worth is {gain}, at the margin.",
            ["Link", "From", "To", "Load", "Capacity", $"Worth of 1 {_view.PriceUnit?.Name ?? "unit"}", "Worth of 1%"],
            [.. dear.Take(most).Select(Cells)]);
    }

    public string ToText() => string.Join("\n\n", Total, WorstFlows(MostPrinted).ToText(), Upgrades(MostPrinted).ToText());

    private static string Name(LinkRow link) => $"{link.Id} ({link.From} to {link.To})";
}
