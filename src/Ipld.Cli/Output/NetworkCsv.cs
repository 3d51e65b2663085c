using Ipld.Models;
using Ipld.Models.MultiPath;

namespace Ipld.Cli.Output;

/// <summary>The tables that <c>--out</c> writes for a network. Each has a last column <c>unit</c> if the rates have one.</summary>
internal static class NetworkCsv
{
    public const string Rates = "rates.csv", Links = "links.csv", Paths = "paths.csv";

    /// <summary>Only the rates, for the millions of flows of the paper's model.</summary>
    public static void WriteBareRates(CsvWriter table, NetworkView view)
    {
        table.Row(["id", "from", "to", "rate"]);
        foreach (FlowResult flow in view.Flows)
            table.Row([flow.Id, flow.From, flow.To], flow.Rate);
    }

    public static void WriteRates(CsvWriter table, NetworkView view)
    {
        bool hasMarginals = view.Answer.Goal.HasCurve();
        Begin(table, view, ["id", "from", "to", "rate", "demand", "route", "bottleneck", .. hasMarginals ? ["marginal"] : (string[])[]]);
        foreach (FlowResult flow in view.Flows)
        {
            RatedPath[] paths = view.Answer.UsedPaths(flow);
            table.Cells([flow.Id, flow.From, flow.To], flow.Rate, flow.Demand);
            table.Cells([Route(view, flow, paths), view.Answer.Bottlenecks.Of(flow, paths) is { } link ? view.Links[link].Link.Id : ""]);
            table.Cells([], hasMarginals ? [flow.Marginal] : []);
            End(table, view);
        }
    }

    public static void WriteLinks(CsvWriter table, NetworkView view)
    {
        (string Name, Func<int, double> Of)[] more = [.. MoreOfLinks(view)];
        string[] ofSweep = view.Sweep is null ? [] : ["worst_load", "worst_failure"];
        Begin(table, view, ["id", "from", "to", "load", "min", "capacity", "price", .. more.Select(column => column.Name), .. ofSweep]);
        foreach ((int place, LinkResult result) in view.Links.Index())
        {
            Link link = result.Link;
            table.Cells([link.Id, link.From, link.To], result.Load, link.Min, link.Capacity, result.Price);
            table.Cells([], Array.ConvertAll(more, column => column.Of(place)));
            if (view.Sweep is { } sweep)
            {
                table.Cells([], sweep.WorstLoads[place]);
                table.Cells([sweep.WorstFailures[place]?.Name ?? ""]);
            }

            End(table, view);
        }
    }

    /// <param name="table">The table.</param>
    /// <param name="views">One answer, with all its paths; or those of a series, with the paths that carry traffic.</param>
    /// <param name="isSeries">Which of those it is.</param>
    public static void WritePaths(CsvWriter table, NetworkView[] views, bool isSeries)
    {
        string[] last = views[0].HasLatency ? ["rate", "latency"] : ["rate"];
        Begin(table, views[0], [.. isSeries ? ["time"] : (string[])[], "flow", "from", "to", "path", .. last]);
        foreach ((NetworkView view, FlowResult flow) in views.SelectMany(view => view.Flows, (view, flow) => (view, flow)))
        {
            foreach (RatedPath path in view.Answer.PathsOf(flow).Where(path => !isSeries || path.Rate > 0))
            {
                Link[] links = [.. path.Links.Select(link => view.Links[link].Link)];
                table.Cells(isSeries ? [view.Answer.Case!] : []);
                table.Cells([flow.Id, flow.From, flow.To, string.Join(' ', links.Select(link => link.Id))], path.Rate);
                table.Cells([], view.HasLatency ? [links.Sum(link => link.Latency ?? link.Length)] : []);
                End(table, view);
            }
        }
    }

    /// <summary>The columns that only some runs have.</summary>
    private static IEnumerable<(string Name, Func<int, double> Of)> MoreOfLinks(NetworkView view)
    {
        if (view.Answer.Goal.HasCurve())
            yield return ("marginal", link => view.Links[link].Marginal);
        if (view.Answer.Goal.IsOfRoads())
            yield return ("time", link => view.Links[link] is { Link.Capacity: > 0 } up ? up.Link.TimeAt(up.Load) : double.NaN);
        if (view.Answer.Baseline is { } baseline)
            yield return ("baseline_load", link => baseline.Loads[link]);
    }

    /// <summary>The nodes of a flow's path, or of each with its share. One that gets nothing has the first that it would take.</summary>
    private static string Route(NetworkView view, FlowResult flow, RatedPath[] paths)
    {
        string Nodes(RatedPath path) => string.Join(" > ", view.NodesOf(flow.From, path));
        return paths.Length > 1 && flow.Rate > 0
            ? string.Join(" | ", paths.Select(path => $"{Nodes(path)} ({Figures.Percent(path.Rate / flow.Rate)})"))
            : string.Concat(paths.Take(1).Select(Nodes));
    }

    private static void Begin(CsvWriter table, NetworkView view, string[] header) =>
        table.Row(view.Unit is null ? header : [.. header, "unit"]);

    private static void End(CsvWriter table, NetworkView view) => table.Row(view.Unit is null ? [] : [view.Unit.Name]);
}
