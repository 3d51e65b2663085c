using Ipld.Models;
using Ipld.Models.MultiPath;
using Ipld.Models.Planning;
using Ipld.Models.Text;

namespace Ipld.Cli.Output;

/// <summary>What an engineer asks first: how much is carried, who is served worst, and which links to upgrade.</summary>
internal sealed class NetworkSummary(NetworkView view)
{
    private const int MostPrinted = 10;

    // A group of links is shown by its first few.
    private const int MostInAGroup = 4;

    private readonly NetworkAnswer _answer = view.Answer;

    public string Total
    {
        get
        {
            (double carried, double demanded, long lacking) = (_answer.Carried, _answer.Demanded, _answer.Totals.ShortOfDemand);
            bool hasDemands = double.IsFinite(demanded) && demanded > 0;
            string share = hasDemands ? $" of {view.Show(demanded)} demanded ({Figures.Percent(carried / demanded)})" : "";
            string shortfall = lacking > 0 ? $" {Labels.Count(lacking, "gets less than its", "get less than their")} demand." : "";
            string busiest = _answer.Goal.CarriesAll() ? $" {Busiest}" : "";
            return $"Carried {view.Show(carried)}{share}, in {Labels.Count(_answer.Totals.Count, "flow", "flows")}.{shortfall}{busiest}";
        }
    }

    private string Busiest => $"The busiest link is at {Figures.Percent(_answer.LargestUtilisation)}.";

    public TextTable WorstFlows(int most)
    {
        string[] Cells(FlowResult flow) =>
        [
            flow.Id, flow.From, flow.To, view.Show(flow.Rate),
            flow.HasDemand ? view.Show(flow.Demand) : "",
            flow.HasDemand ? Figures.Percent(flow.Rate / flow.Demand) : "",
            _answer.BottleneckOf(flow) is { } link ? Name(view.Links[link].Link) : "",
        ];

        IReadOnlyList<FlowResult> worst = _answer.WorstServed(most);
        TextTable table = new(
            worst.All(flow => flow.IsServed) ? "Largest flows" : "Worst-served flows",
            _answer.Totals.Count > worst.Count ? $"{worst.Count} of {_answer.Totals.Count:N0}." : "",
            ["Flow", "From", "To", "Rate", "Demand", "Served", "Bottleneck"],
            [.. worst.Select(Cells)]);
        return table.WithoutBlankColumns();
    }

    public TextTable Upgrades(int most)
    {
        const string Title = "Links most worth upgrading";
        if (!_answer.IsSolved)
            return new(Title, $"Not known yet, since the solve stopped before the optimum. {Busiest}", [], []);
        if (_answer.HasTraded)
            return new(
                Title, "Not known, since slack or rounding has moved the routing from the optimum. Solve without them to see.", [], []);
        if (_answer.Upgrades is [] && _answer.Flows.Any(flow => !flow.IsServed && _answer.BottleneckOf(flow) is not null))
            return new(Title, "The bottlenecks of the flows above. Their worth is below the tolerance, so they have no order.", [], []);
        if (_answer.Upgrades is [] && view.Links.Any(link => link.Link.Capacity == 0))
            return new(Title, $"None of those that are up. What a link of zero capacity would gain is not known. {Busiest}", [], []);
        if (_answer.Upgrades is [])
            return new(Title, $"None: more capacity would gain nothing. {Busiest}", [], []);

        Upgrade[] shown = [.. _answer.Upgrades.Take(most)];
        return new(
            Title,
            NoteOn(shown),
            ["Link", "From", "To", "Load", "Capacity", $"Worth of 1 {view.PriceUnit?.Name ?? "unit"}", "Worth of 1%"],
            [.. shown.SelectMany(RowsOf)]);
    }

    public string ToText() => string.Join(
        "\n\n", [Total,
            .. StageFacts.Tables(view).Append(WorstFlows(MostPrinted)).Append(Upgrades(MostPrinted)).Select(table => table.ToText())]);

    private static string Name(Link link) => $"{link.Id} ({link.From} to {link.To})";

    private string NoteOn(Upgrade[] shown)
    {
        string gain = _answer.Goal switch
        {
            RoutingObjective.Fair => "utility gained",
            RoutingObjective.Throughput => "throughput gained",
            RoutingObjective.Utilisation => "what comes off the largest utilisation",
            RoutingObjective.MaxMin => "what the lowest level gains",
            RoutingObjective.Cost => "cost saved",
            RoutingObjective.SystemOptimum => "time saved",
            _ => "what comes off the objective",
        };
        if (_answer.Goal.HasCurve())
            return $"Worth is {gain}, at the margin.";
        int count = _answer.Upgrades.Sum(upgrade => upgrade.Links.Count);
        string groups = count > UpgradeGroups.MostGrouped ? " They are too many to tell which pay only together."
            : Array.Exists(shown, upgrade => upgrade.Links.Count > 1) ? " A group pays only together: one link alone may gain nothing."
            : "";
        string level = Figures.Percent(_answer.Bottlenecks.Level);
        return $"Bottlenecks, at {level}: {count:N0} of {view.Links.Count:N0}. Worth is {gain}, at the margin.{groups}";
    }

    /// <summary>A link's row; or a group's row with its worth, and below it the links.</summary>
    private IEnumerable<string[]> RowsOf(Upgrade upgrade)
    {
        LinkResult[] links = [.. upgrade.Links.Select(link => view.Links[link])];
        string[] Cells(LinkResult one, string indent) =>
            [indent + one.Link.Id, one.Link.From, one.Link.To, view.Show(one.Load), view.Show(one.Link.Capacity)];
        string Amount(double worth) => _answer.Goal is RoutingObjective.Throughput ? view.Show(worth) : Figures.Short(worth);
        string Worth(double worth) => upgrade.IsUpperBound ? $"up to {Amount(worth)}" : Amount(worth);

        // A unit on each link is a share of their capacities only if those are alike.
        bool areAlike = Array.TrueForAll(links, one => one.Link.Capacity == links[0].Link.Capacity);
        string[] worths = [areAlike ? Worth(view.PriceStep * links.Sum(one => one.Price)) : "", Worth(upgrade.WorthOfOnePercent)];
        if (links is [var only])
            return [[.. Cells(only, ""), .. worths]];

        string[][] more = links.Length > MostInAGroup ? [[$"+ {links.Length - MostInAGroup:N0} more", "", "", "", "", "", ""]] : [];
        return
        [
            [$"{links.Length:N0} together", "", "", "", "", .. worths],
            .. links.Take(MostInAGroup).Select(one => (string[])[.. Cells(one, "+ "), "", ""]),
            .. more,
        ];
    }
}
