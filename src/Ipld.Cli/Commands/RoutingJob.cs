using System.Diagnostics;
using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary>Flows that are split over paths, once or at each time of a series.</summary>
internal sealed class RoutingJob(RoutingModel model, NetworkInput input) : NetworkJob(input, model.Links, model.Flows, model.Problem.Ranks)
{
    private const string SeriesTable = "series.csv";

    // The report can show the links at each time if that takes no more than so many loads.
    private const int MostLoadsKept = 500_000;

    private readonly List<Moment> _moments = [];
    private Routing? _routing;
    private Dictionary<int, int[]>? _wouldBePaths;

    /// <summary>Where paths are generated, each flow counts as one variable.</summary>
    public override (int Variables, int Rows) Size => (Math.Max(model.Problem.Columns, model.Problem.Groups), model.Problem.Rows);

    public override string[] MoreTables => Input.Series is null ? [NetworkCsv.Paths] : [NetworkCsv.Paths, SeriesTable];

    protected override IReadOnlyList<Moment> Series => _moments;

    public override bool NeedsNoPoint(string table) => table == SeriesTable;

    public override void WriteTable(string name, CsvWriter table, Outcome outcome)
    {
        if (name != SeriesTable)
        {
            base.WriteTable(name, table, outcome);
            return;
        }

        table.Row(["time", "status", "objective", "seconds"]);
        foreach (Moment moment in _moments)
            table.Row([moment.Time, Flags.NameOf(moment.Status)], moment.Objective, moment.Seconds);
    }

    /// <summary>The time limit is for each solve of a series, and only the last one's iterations are logged.</summary>
    protected override Outcome Route(SolveRequest request)
    {
        Traffic? series = Input.Series;
        int count = series?.Times.Count ?? 1;
        Stopwatch clock = Stopwatch.StartNew();
        void Log(SolveProgress progress)
        {
            if (_moments.Count == count - 1)
                request.Log.Add(progress, model.ObjectiveScale);
        }

        using ColumnSolver solver = new(model.Problem, request.Options with { Progress = Log });
        Outcome outcome;
        double[]? demands;
        do
        {
            if ((demands = series?.DemandsAt(_moments.Count)) is not null)
                model.UpdateDemands(demands);
            ColumnSolution solution = solver.Resolve(request.TimeLimit, request.Cancellation);
            _routing = model.Read(solution);
            outcome = OutcomeOf(_routing, solution) with { SolveTime = clock.Elapsed };
            if (series is not null)
                Record(series, demands!, outcome, request.Log);
            clock.Restart();
        }
        while (series is not null && _moments.Count < count && _routing.Status is not SolveStatus.Cancelled);

        Conflict = _routing.Conflict;
        Numbers = _routing.HasPoint ? new(_routing.Rates.ToArray(), _routing.Loads.ToArray(), _routing.Prices.ToArray(), demands) : null;
        int failures = _moments.Count(moment => moment.Status is not SolveStatus.Optimal);
        string summary = $"{_moments.Count:N0} times, of which {failures:N0} are not optimal";
        Fact[] ofSeries = series is null ? [] : [new("times", _moments.Count, "series", summary), new("notOptimal", failures)];
        return outcome with { HasEarlierFailure = failures > 0, Details = ofSeries };
    }

    protected override RatedPath[] OwnPaths(int flow)
    {
        RatedPath[] paths = new RatedPath[_routing!.PathCount(flow)];
        for (int index = 0; index < paths.Length; index++)
        {
            RoutedPath path = _routing.Path(flow, index);
            paths[index] = new(path.Rate, [.. path.Links]);
        }

        return paths;
    }

    protected override int[]? WouldBePath(int flow)
    {
        if (model.Options.Paths is not RoutingOptions.AllPaths)
            return null;
        bool IsStarved(int other) => Numbers!.Rates[other] == 0 && (Numbers.Demands?[other] ?? model.Flows[other].Most) > 0;
        _wouldBePaths ??= model.CheapestPaths(Enumerable.Range(0, model.Flows.Count).Where(IsStarved), Numbers!.Prices);
        return _wouldBePaths.GetValueOrDefault(flow);
    }

    private void Record(Traffic series, double[] demands, Outcome outcome, IterationLog log)
    {
        (Routing routing, string time) = (_routing!, series.Times[_moments.Count]);
        bool keepsLinks = routing.HasPoint && (long)series.Times.Count * model.Links.Count <= MostLoadsKept;
        _moments.Add(new(time, outcome.Status, outcome.Objective, outcome.SolveTime.TotalSeconds)
        {
            Demanded = demands.Sum(),
            Carried = routing.HasPoint ? routing.Rates.ToArray().Sum() : double.NaN,
            Loads = keepsLinks ? [.. routing.Loads] : null,
            Prices = keepsLinks ? [.. routing.Prices] : null,
        });
        if (_moments.Count == series.Times.Count)
            return;
        if (routing.Status is SolveStatus.Optimal)
            log.Say($"time {time}: optimal, {routing.Objective:G11}");
        else
            log.Notify(
                $"time {time}: {Flags.NameOf(routing.Status)}. {routing.Conflict?.Describe(Input.Unit) ?? routing.Explanation}".TrimEnd());
    }

    private Outcome OutcomeOf(Routing routing, ColumnSolution solution) =>
        new(routing.Status, routing.Objective, routing.Bound, routing.Violation, solution.Iterations, Size.Variables, Size.Rows, "managed")
        {
            Trouble = routing.Trouble,
            Attempt = Attempt.RowBarriers,
            Times = [solution.Times],
        };
}
