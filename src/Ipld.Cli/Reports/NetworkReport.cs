using Ipld.Cli.Output;
using Ipld.Models;
using Ipld.Models.MultiPath;
using Ipld.Models.Planning;

namespace Ipld.Cli.Reports;

/// <summary>The first part of a network's report: the summary, and the places that the page's script fills with a map and tables.</summary>
internal sealed class NetworkReport(NetworkView view)
{
    // The page holds this many flows with their paths. More would make it slow to open.
    private const int MostFlows = 10_000;

    // The summary's tables are short, because the whole ones follow the map.
    private const int MostSummarised = 5;

    /// <summary>The file, for its nodes' places.</summary>
    public Network? Network { get; init; }

    public TextTable? Assumptions { get; init; }

    /// <summary>Every time of a series. The view is then of the worst.</summary>
    public IReadOnlyList<Moment> Series { get; init; } = [];

    private NetworkAnswer Answer => view.Answer;

    private Conflict? Conflict => Answer.Conflict;

    public void AddTo(Page page)
    {
        if (view.Plan is null)
            AddSummary(page);
        if (view.Sweep is { } sweep && new SweepSummary(sweep, view) is var failures)
        {
            page.AddText(view.Plan is null ? "Under failures" : "Under failures, once it is built", failures.Total);
            Array.ForEach(failures.Tables(MostSummarised), table => page.AddTable(table, wide: true));
        }

        if (!Page.HasScripts)
        {
            page.AddText(
                "Map", "This build of the command has no map and no searchable tables, because npm was missing when it was built.");
            return;
        }

        if (Series is not [])
            page.AddPlace("Series", "Click a time, or move the slider, to see it on the map and in the table of links.", "series");
        page.AddPlace("Map", MapNote(), "map");
        if (view.Sweep is not null)
            page.AddPlace("Failures", "The worst come first. Click one to see it on the map and in the table of links.", "failures");

        long count = view.Flows.LongCount(flow => flow.Demand > 0);
        FlowResult[] flows = ListedFlows(count);
        string kept = Conflict is null ? "those that are served worst, and the largest" : "those of the conflict";
        string note = flows.Length < count
            ? $"{flows.Length:N0} of the {count:N0} are here: {kept}. --out writes all that have rates."
            : "";
        page.AddPlace("Flows", note, "flows");
        page.AddPlace("Links", "", "links");
        page.AddScripts(json => new NetworkData(view, flows, Network, Series).Write(json));
    }

    private string MapNote()
    {
        const string Use = "Click a link for its flows, or a flow in the table for its paths. Drag to move, and hold Ctrl and scroll to " +
            "zoom; or use the arrow keys, + and −.";
        return (Conflict is not null && Series is []) || Answer.Goal is RoutingObjective.Delay || Answer.Goal.IsOfRoads()
            ? Use
            : $"{Use} Loads off the bottlenecks are not unique: another routing that is just as good may load those links differently.";
    }

    private void AddSummary(Page page)
    {
        string status = Names.Of(Answer.Status);
        string state = Answer.Status switch
        {
            SolveStatus.Optimal => "Proved optimal.",
            SolveStatus.Feasible =>
                $"Rounded from the optimum, whose bound is {Figures.Short(Answer.Bound)}, to {Figures.Short(Answer.Objective)}.",
            _ => $"Not proved optimal: the status is {status}.",
        };
        int optimal = Series.Count(moment => moment.Status is SolveStatus.Optimal);
        string when = Series is [] ? "" : $"{optimal:N0} of {Series.Count:N0} times are optimal. The worst time is {Answer.Case}: ";
        NetworkSummary? summary = Answer.HasPoint ? new(view) : null;
        string lead = Conflict is null ? $"{summary?.Total} {state}" : $"Infeasible. {Conflict.Describe(view.Show)}";
        page.AddText("Summary", $"{when}{lead.Trim()}");
        if (Assumptions is not null)
            page.AddTable(Assumptions, wide: true);
        page.AddWarnings();
        if (summary is null)
            return;
        foreach (TextTable table in StageFacts.Tables(view))
            page.AddTable(table, wide: true);
        page.AddTable(summary.WorstFlows(MostSummarised), wide: true);
        page.AddTable(summary.Upgrades(MostSummarised), wide: true);
    }

    private FlowResult[] ListedFlows(long count)
    {
        if (Conflict is not null)
        {
            HashSet<string> ids = [.. Conflict.Flows.Select(flow => flow.Id)];
            return [.. view.Flows.Where(flow => ids.Contains(flow.Id)).Take(MostFlows)];
        }

        return count <= MostFlows
            ? FlowRanking.WorstServed(view.Flows, MostFlows)
            : [.. Answer.WorstServed(MostFlows / 2)
                .UnionBy(FlowRanking.Largest(view.Flows, MostFlows), flow => flow.Number).Take(MostFlows)];
    }
}
