using System.Diagnostics;
using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary>Flows that are split over paths, once or at each time of a series.</summary>
internal sealed class RoutingJob(RoutingModel model, Network network, Traffic? series) : Job
{
    private const string SeriesTable = "series.csv";

    private readonly PathTable _paths = new(model.Links, model.Flows);
    private readonly List<Outcome> _outcomes = [];
    private Routing? _routing;

    /// <summary>Where paths are generated, each flow counts as one variable.</summary>
    public override (int Variables, int Rows) Size => (Math.Max(model.Problem.Columns, model.Problem.Groups), model.Problem.Rows);

    public override string[] MoreTables => series is null ? [PathTable.Name] : [PathTable.Name, SeriesTable];

    private NetworkView View => new(model.Flows.Select(RowOf), model.Links.Select(RowOf), network.Positions);

    public override bool NeedsNoPoint(string table) => table == SeriesTable;

    /// <summary>The time limit is for each solve of a series, and only the last one's iterations are logged.</summary>
    public override Outcome Solve(SolveRequest request)
    {
        int count = series?.Times.Count ?? 1;
        Stopwatch clock = Stopwatch.StartNew();
        void Log(SolveProgress progress)
        {
            if (_outcomes.Count == count - 1)
                request.Log.Add(progress, model.ObjectiveScale);
        }

        using ColumnSolver solver = new(model.Problem, request.Options with { Progress = Log });
        for (int time = 0; time < count && _routing?.Status is not SolveStatus.Cancelled; time++, clock.Restart())
        {
            if (series is not null)
                model.UpdateDemands(series.DemandsAt(time));
            ColumnSolution solution = solver.Resolve(request.TimeLimit, request.Cancellation);
            _routing = model.Read(solution);
            _outcomes.Add(OutcomeOf(_routing, solution) with { SolveTime = clock.Elapsed });
            if (time < count - 1)
                LogTime(request.Log, series!.Times[time], _routing);
        }

        int failures = _outcomes.Count(outcome => outcome.Status is not SolveStatus.Optimal);
        string summary = $"{_outcomes.Count:N0} times, of which {failures:N0} are not optimal";
        Fact[] ofSeries = series is null ? [] : [new("times", _outcomes.Count, "series", summary), new("notOptimal", failures)];
        Fact[] details = [.. ofSeries, .. ConflictFact.Of(_routing!.Conflict, request.Log)];
        return _outcomes[^1] with { HasEarlierFailure = failures > 0, Details = details };
    }

    public override void Collect(Outcome outcome) => _paths.Collect(model.Problem.Ranks, VisitPaths);

    public override void WriteTable(string name, CsvWriter table, Outcome outcome)
    {
        if (name == PathTable.Name)
            _paths.Write(table, VisitPaths);
        else if (name == SeriesTable)
            WriteSeries(table);
        else
            View.Write(name, table);
    }

    public override void Illustrate(Page page, Outcome outcome) => NetworkReport.Add(page, View, model.Options.Objective);

    private static void LogTime(IterationLog log, string time, Routing routing)
    {
        if (routing.Status is SolveStatus.Optimal)
            log.Say($"time {time}: optimal, {routing.Objective:G11}");
        else
            log.Notify($"time {time}: {Flags.NameOf(routing.Status)}. {routing.Conflict?.ToString() ?? routing.Explanation}".TrimEnd());
    }

    private Outcome OutcomeOf(Routing routing, ColumnSolution solution) =>
        new(routing.Status, routing.Objective, routing.Bound, routing.Violation, solution.Iterations, Size.Variables, Size.Rows, "managed")
        {
            Trouble = routing.Trouble,
            Attempt = Attempt.RowBarriers,
            Times = [solution.Times],
        };

    private void WriteSeries(CsvWriter table)
    {
        table.Row(["time", "status", "objective", "seconds"]);
        foreach ((string time, Outcome outcome) in series!.Times.Zip(_outcomes))
            table.Row([time, Flags.NameOf(outcome.Status)], outcome.Objective, outcome.SolveTime.TotalSeconds);
    }

    private void VisitPaths(PathTable.Visit visit)
    {
        for (int flow = 0; flow < model.Flows.Count; flow++)
        {
            for (int index = 0; index < _routing!.PathCount(flow); index++)
            {
                RoutedPath path = _routing.Path(flow, index);
                visit(flow, path.Rate, path.Links);
            }
        }
    }

    private FlowRow RowOf(Flow flow, int index) => new(flow.Id, flow.From, flow.To, _routing!.Rates[index]);

    private LinkRow RowOf(Link link, int index) =>
        new(link.Id, link.From, link.To, _routing!.Loads[index], link.Min, link.Capacity, _routing.Prices[index]);
}
