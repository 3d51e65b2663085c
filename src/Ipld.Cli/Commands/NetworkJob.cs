using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;
using Ipld.Models.Files;

namespace Ipld.Cli.Commands;

/// <summary>What the two models of <c>allocate</c> share: everything that is shown of their answers.</summary>
internal abstract class NetworkJob(NetworkInput input, IReadOnlyList<Link> links, IReadOnlyList<Flow> flows, Ranks ranks) : Job
{
    private CollectedPaths? _collected;

    protected NetworkInput Input => input;

    protected Conflict? Conflict { get; set; }

    /// <summary>Null if there is no point. Only rank 0 need have the rates.</summary>
    protected Answer? Numbers { get; set; }

    /// <summary>The answer at each time, if this is a series.</summary>
    protected virtual IReadOnlyList<Moment> Series => [];

    private NetworkView View => field ??= new(flows.Select(RowOf), [.. links.Select(RowOf)], PathsOrWouldBe)
    {
        Unit = input.Unit,
        Objective = input.Options.Objective,
    };

    private NetworkSummary Summary => field ??= new(View);

    public sealed override Outcome Solve(SolveRequest request)
    {
        Outcome outcome = Route(request);
        bool isShown = Numbers is not null && ranks.Rank == 0;
        if (isShown)
            NetworkWarnings.OfIdleLinks(input, View.Links);
        return outcome with
        {
            Details =
            [
                new("unit", input.Unit?.Name, input.Unit is null ? null : "unit", input.Unit?.Name),
                new("carried", isShown ? Outcome.Number(Summary.Carried) : null),
                new("demanded", isShown ? Outcome.Number(Summary.Demanded) : null),
                .. outcome.Details,
                .. ConflictFact.Of(Conflict, input.Unit, request.Log),
            ],
        };
    }

    public override void Collect(Outcome outcome) => _collected = new(ranks, flows.Count, OwnPaths);

    public override string Summarise() => Series is [.., Moment last]
        ? $"At the last time, {Labels.Printable(last.Time)}: {Summary.ToText()}"
        : Summary.ToText();

    public override void WriteTable(string name, CsvWriter table, Outcome outcome)
    {
        if (name == NetworkCsv.Rates)
            NetworkCsv.WriteRates(table, View);
        else if (name == NetworkCsv.Links)
            NetworkCsv.WriteLinks(table, View);
        else
            NetworkCsv.WritePaths(table, View, PathsOf);
    }

    public override void Introduce(Page page, Outcome outcome)
    {
        NetworkReport report = new(View, outcome)
        {
            Network = input.Network,
            Assumptions = input.Assumptions(),
            Conflict = Conflict,
            Series = Series,
        };
        report.AddTo(page);
    }

    public override void Illustrate(Page page, Outcome outcome) => NetworkCharts.Add(page, View);

    /// <summary>Solves, and sets <see cref="Numbers"/> and <see cref="Conflict"/>.</summary>
    protected abstract Outcome Route(SolveRequest request);

    /// <summary>A flow's paths, or none if another rank has it. A rate of NaN stands for the flow's whole rate.</summary>
    protected abstract RatedPath[] OwnPaths(int flow);

    /// <summary>The path that a flow with none would take first.</summary>
    protected virtual int[]? WouldBePath(int flow) => null;

    private RatedPath[] PathsOf(FlowRow flow)
    {
        RatedPath[] paths = _collected?.Of((int)flow.Number) ?? OwnPaths((int)flow.Number);
        return paths is [{ Rate: double.NaN } only] ? [only with { Rate = flow.Rate }] : paths;
    }

    private RatedPath[] PathsOrWouldBe(FlowRow flow)
    {
        if (Numbers is null)
            return [];
        RatedPath[] paths = PathsOf(flow);
        return paths is [] && WouldBePath((int)flow.Number) is { } path ? [new(0, path)] : paths;
    }

    private FlowRow RowOf(Flow flow, int index)
    {
        double demand = Math.Min(flow.Max, Numbers?.Demands?[index] ?? flow.Most);
        return new(index, flow.Id, flow.From, flow.To, Numbers?.Rates[index] ?? double.NaN, demand);
    }

    private LinkRow RowOf(Link link, int index) =>
        new(link.Id, link.From, link.To, Numbers?.Loads[index] ?? double.NaN, link.Min, link.Capacity, Numbers?.Prices[index] ?? double.NaN)
        {
            IsOneWay = input.Options.Duplex || (link.IsOneWay ?? input.Options.Directed),
        };

    /// <summary>The numbers of a point. The demands are given only if they are not the flows' own.</summary>
    protected sealed record Answer(
        IReadOnlyList<double> Rates, IReadOnlyList<double> Loads, IReadOnlyList<double> Prices, double[]? Demands = null);
}
