using System.Diagnostics;
using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;
using Ipld.Models.MultiPath;
using Ipld.Models.Planning;
using Ipld.Models.Text;

namespace Ipld.Cli.Jobs;

/// <summary>A network's rates and routes, once or at each time of a series.</summary>
internal sealed class NetworkJob : Job
{
    private const string SeriesTable = "series.csv", SeriesPaths = "series-paths.csv";

    // The report can show the links at each time if that takes no more than this many loads in all.
    private const int MostLoadsKept = 500_000;

    private readonly NetworkInput _input;
    private readonly NetworkModel _model;
    private readonly INetworkForm _form;
    private readonly bool _listsPaths;
    private readonly List<Moment> _moments = [];
    private readonly List<NetworkAnswer> _everyTime = [];

    // The tables and the summary are of the last answer, and the report is of the worst.
    private NetworkAnswer _last = null!, _worst = null!;

    public NetworkJob(NetworkInput input, SolverOptions options, Ranks ranks, bool listsPaths)
    {
        (_input, _listsPaths) = (input, listsPaths);
        _model = new(input.Links, input.Flows, input.Options, ranks);
        _form = _model.FormFor(options, isSequence: input.Series is not null);
        NetworkWarnings.OfFlows(input, [.. _model.SetAside, .. _form.CutOff], _form.FlowsWithFewerPaths);
    }

    /// <summary>The failures to go through afterwards, if any.</summary>
    public SweepTask? Sweep { get; init; }

    public override (int Variables, int Rows) Size => _form.Size;

    public override string[] MoreTables =>
    [
        .. _input.Series is not null ? [NetworkCsv.Paths, SeriesTable] : _listsPaths ? [NetworkCsv.Paths] : (string[])[],
        .. _input.KeepsEveryTime ? [SeriesPaths] : (string[])[],
        .. Sweep is null ? (string[])[] : [SweepSummary.Table],
    ];

    public override bool IsSeries => _input.Series is not null;

    public override string? WhichSolve => _last.Case is { } time ? $"At the last time ({time}). " : null;

    public override bool NeedsNoPoint(string table) => table is SeriesTable or SeriesPaths or SweepSummary.Table;

    /// <summary>Of a series, only the last solve's iterations are logged.</summary>
    public override Outcome Solve(SolveRequest request)
    {
        void Log(SolveProgress progress)
        {
            if (_moments.Count >= (_input.Series?.Times.Count ?? 0) - 1)
                request.Log.Add(progress, _form.ObjectiveScale);
        }

        Stopwatch clock = Stopwatch.StartNew();
        SolverOptions options = request.Options with { Progress = Log };
        if (_input.Series is { } series)
            Follow(_model.SolveEach(series.Cases, options, request.TimeLimit, request.Cancellation), series.Times.Count, request.Log);
        else
            _last = _worst = _model.Solve(options, request.TimeLimit, request.Cancellation);
        NetworkWarnings.OfUnusedPaths(_input, _last);
        if (_last.HasPoint)
            NetworkWarnings.OfIdleLinks(_input, _last.Links);

        int failures = _moments.Count(moment => !moment.IsSolved);
        Outcome outcome = Outcome.Of(_last, Size) with
        {
            SolveTime = TimeSpan.FromSeconds(_moments is [.., Moment last] ? last.Seconds : 0),
            HasEarlierFailure = failures > 0,
            Details =
            [
                new("unit", _input.Unit?.Name, _input.Unit is null ? null : "unit", _input.Unit?.Name),
                new("carried", _last.HasPoint ? Outcome.Number(_last.Carried) : null),
                new("demanded", _last.HasPoint ? Outcome.Number(_last.Demanded) : null),
                .. _input.Options.Objective.HasCurve() ? [RelativeGap()] : Array.Empty<Fact>(),
                .. StageFacts.Of(View(_last)),
                .. _moments is [] ? [] : SeriesFacts(failures),
                .. ConflictFact.Of(_last.Conflict, _input.Unit, request.Log),
            ],
        };
        return Sweep?.Follow(request, outcome, clock.Elapsed) ?? outcome;
    }

    public override void Collect(Outcome outcome)
    {
        _last.GatherPaths();
        _worst.GatherPaths();
        _everyTime.ForEach(answer => answer.GatherPaths());
    }

    public override string Summarise()
    {
        string summary = new NetworkSummary(View(_last)).ToText();
        summary += Sweep is null ? "" : $"\n\n{new SweepSummary(Sweep.Answer, View(_last)).ToText()}";
        return _last.Case is { } time ? $"At the last time, {Labels.Printable(time)}: {summary}" : summary;
    }

    public override void WriteTable(string name, CsvWriter table, Outcome outcome)
    {
        switch (name)
        {
            case NetworkCsv.Rates:
                NetworkCsv.WriteRates(table, View(_last));
                break;
            case NetworkCsv.Links:
                NetworkCsv.WriteLinks(table, View(_last));
                break;
            case NetworkCsv.Paths:
                NetworkCsv.WritePaths(table, [View(_last)], isSeries: false);
                break;
            case SeriesPaths:
                NetworkCsv.WritePaths(table, [.. _everyTime.Select(View)], isSeries: true);
                break;
            case SweepSummary.Table:
                new SweepSummary(Sweep!.Answer, View(_last)).Write(table);
                break;
            default:
                WriteSeries(table);
                break;
        }
    }

    public override void Introduce(Page page, Outcome outcome) =>
        new NetworkReport(View(_worst)) { Network = _input.Network, Assumptions = _input.Assumptions(), Series = _moments }.AddTo(page);

    public override void Illustrate(Page page, Outcome outcome)
    {
        if (_worst.HasPoint)
            NetworkCharts.Add(page, View(_worst));
    }

    private NetworkView View(NetworkAnswer answer) => new(answer)
    {
        Unit = _input.Unit,
        OneWay = (_input.Options.Directed, _input.Options.Duplex),
        HasLatency = _input.HasLatency,
        Sweep = Sweep?.Answer,
    };

    private void WriteSeries(CsvWriter table)
    {
        bool hasChurn = _moments.Exists(moment => double.IsFinite(moment.Churn));
        table.Row(hasChurn ? ["time", "status", "objective", "seconds", "churn"] : ["time", "status", "objective", "seconds"]);
        foreach (Moment moment in _moments)
        {
            table.Cells([moment.Time, Names.Of(moment.Status)], moment.Objective, moment.Seconds);
            table.Row([], hasChurn ? [moment.Churn] : []);
        }
    }

    private void Follow(IEnumerable<NetworkAnswer> answers, int count, IterationLog log)
    {
        Stopwatch clock = Stopwatch.StartNew();
        foreach (NetworkAnswer answer in answers)
        {
            _moments.Add(new(answer, clock.Elapsed.TotalSeconds, keepsLinks: (long)count * answer.Links.Count <= MostLoadsKept));
            (_last, _worst) = (answer, _moments is [_] || answer.IsWorseThan(_worst) ? answer : _worst);
            if (_input.KeepsEveryTime)
                _everyTime.Add(answer);
            if (_moments.Count < count)
                Announce(answer, log);
            clock.Restart();
        }
    }

    private void Announce(NetworkAnswer answer, IterationLog log)
    {
        string? why = answer.Conflict?.Describe(_input.Unit) ?? answer.Trouble.Explain();
        if (answer.IsSolved)
            log.Say($"time {answer.Case}: {Names.Of(answer.Status)}, {answer.Objective:G11}");
        else
            log.Notify($"time {answer.Case}: {Names.Of(answer.Status)}. {why}".TrimEnd());
    }

    private Fact RelativeGap() =>
        new("relativeGap", Outcome.Number(_last.RelativeGap), _last.HasPoint ? "excess cost" : null,
            $"{_last.RelativeGap:0.0e+00}, the relative gap");

    private Fact[] SeriesFacts(int failures) =>
    [
        new("times", _moments.Count, "series", $"{Labels.Count(_moments.Count, "time", "times")}, {failures:N0} not optimal"),
        new("notOptimal", failures),
        new("worstTime", _worst.Case, "worst time", Labels.Printable(_worst.Case!)),
    ];
}
