using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;
using Ipld.Models.Text;

namespace Ipld.Cli.Jobs;

/// <summary>The cheapest capacity to add to a network.</summary>
internal sealed class PlanJob : Job
{
    public const string Upgrades = "upgrades.csv", Cuts = "cuts.csv";

    private const int MostPrinted = 20;

    private static readonly TimeSpan LeastRoutingTime = TimeSpan.FromSeconds(5);

    private readonly NetworkInput _input;
    private readonly PlanOptions _options;
    private readonly PlanModel _model;
    private readonly bool _isFirstRank;
    private SolveRequest _request = null!;
    private CapacityPlan _plan = null!;

    public PlanJob(NetworkInput input, PlanOptions options, Ranks ranks)
    {
        (_input, _options, _isFirstRank) = (input, options, ranks.Rank == 0);
        _model = new(input.Links, input.Flows, options, input.Options, ranks) { Progress = progress => _request.Log.Add(progress) };
        if (_model.CuttingFailures is [_, ..] cutting)
        {
            string count = Labels.Count(cutting.Count, "failure cuts", "failures cut");
            string names = Labels.Some([.. cutting.Select(failure => failure.Name)]);
            input.Warn($"{count} flows off whatever is built, and only the rest are planned for: {names}.");
        }

        if (_model.Problem.Network.ChoosesPaths)
            input.Warn(
                "the plan holds for the shortest paths with every candidate built. Where paths tie, new capacities may change the choice.");
    }

    public override (int Variables, int Rows) Size => (_isFirstRank ? _input.Links.Count : 0, _model.Problem.Cases);

    public override string LastHeading => "solves";

    private string Total
    {
        get
        {
            string cases = _options.Failures is [] ? "" : $", under each of {Labels.Count(_options.Failures.Count, "failure", "failures")}";
            cases += _input.Series is { } series ? $", at each of {Labels.Count(series.Times.Count, "time", "times")}" : "";
            cases += _options.MaxUtilisation < 1 ? $", within {Figures.Percent(_options.MaxUtilisation)} of each capacity" : "";
            PlannedLink[] bought = [.. _plan.Links.Where(link => link.Added > 0)];
            if (bought is [])
                return $"Nothing need be added: the demands fit{cases}.";

            string amount =
                $"{Figures.Rate(bought.Sum(link => link.Added), _input.Unit)} on {bought.Length:N0} of {_plan.Links.Count:N0} links";
            (string cost, string bound) = (Figures.Short(_plan.Objective), Figures.Short(_plan.Bound));
            return $"Add {amount}, at a cost of {cost}. The demands then fit{cases}. No plan costs less than {bound}.";
        }
    }

    private string Refusal => $"No plan can serve the case {TextFile.Quote($"{_plan.InfeasibleCase}")} within the links' max_capacity.";

    public override Outcome Solve(SolveRequest request)
    {
        _request = request;
        _plan = _model.Solve(request.Options, request.TimeLimit, request.Cancellation);
        string? infeasible = _plan.InfeasibleCase?.ToString();
        if (infeasible is not null)
            request.Log.Notify(Refusal);
        return new(_plan.Status, _plan.Objective, _plan.Bound, _plan.Violation, _plan.Rounds, Size.Variables, Size.Rows, "managed")
        {
            Trouble = _plan.Status is SolveStatus.NumericalTrouble ? Trouble.Gap : Trouble.None,
            Details =
            [
                new("unit", _input.Unit?.Name, _input.Unit is null ? null : "unit", _input.Unit?.Name),
                new("failures", _options.Failures.Count),
                new("cases", Size.Rows, "cases", $"{Size.Rows:N0}, routed {Labels.Count(_plan.Solves, "time", "times")} in all"),
                new("solves", _plan.Solves),
                .. infeasible is null ? (Fact[])[] : [new("infeasibleCase", infeasible, "case", Labels.Printable(infeasible))],
                .. ConflictFact.Of(_plan.Conflict, _input.Unit, request.Log),
            ],
        };
    }

    public override string Summarise() => Purchases(MostPrinted) is { Rows: [_, ..] } table ? $"{Total}\n\n{table.ToText()}" : Total;

    public override void WriteTable(string name, CsvWriter table, Outcome outcome)
    {
        (string[] heading, string[] unit) = _input.Unit is null ? ([], []) : ((string[])["unit"], (string[])[_input.Unit.Name]);
        if (name == Upgrades)
        {
            table.Row(["id", "from", "to", "capacity", "added", "cost", "needed_for", .. heading]);
            foreach (PlannedLink one in _plan.Links)
            {
                table.Cells([one.Link.Id, one.Link.From, one.Link.To], one.Link.Capacity, one.Added, one.Cost);
                table.Row([$"{one.NeededFor}", .. unit]);
            }

            return;
        }

        table.Row(["cut", "case", "id", "from", "to", "weight", "need"]);
        foreach ((int number, PlanCut cut) in _plan.Proof.Index())
        {
            foreach ((Link link, double weight) in cut.Weights.Select(part => (_model.Problem.Network.Rows[part.Link], part.Weight)))
                table.Row([$"{number}", $"{cut.Case}", link.Id, link.From, link.To], weight, cut.Need);
        }
    }

    /// <summary>The map is of the network as the plan leaves it, routed at the least utilisation.</summary>
    public override void Introduce(Page page, Outcome outcome)
    {
        string why = _plan.InfeasibleCase is null
            ? $"There is no plan: the status is {Names.Of(_plan.Status)}."
            : $"{Refusal} {_plan.Conflict?.Describe(_input.Unit)}";
        page.AddText("Summary", _plan.HasPoint ? Total : why);
        TextTable assumed = _input.Assumptions();
        page.AddTable(assumed with { Rows = [["Objective", "The least cost of added capacity"], .. assumed.Rows[1..]] }, wide: true);
        page.AddWarnings();
        if (!_plan.HasPoint)
            return;
        if (Purchases(MostPrinted) is { Rows: [_, ..] } purchases)
            page.AddTable(purchases, wide: true);

        // These solves may take as long as the plan did, so a plan that was stopped is not kept waiting for its report.
        TimeSpan limit = LeastRoutingTime + outcome.SolveTime;
        Link[] links = [.. _plan.Links.Select(link => link.Upgraded)];
        NetworkAnswer whole = new NetworkModel(links, _input.Flows, _input.Options)
            .SolveEach([_input.Series?.Cases.MaxBy(time => time.Demands!.Sum()) ?? new("")], _request.Options, limit).First();
        FailureSweep sweep = new(links, _input.Flows, _input.Options) { KeptRoutings = SweepTask.MostLoadsKept / links.Length };
        NetworkView view = new(whole)
        {
            Unit = _input.Unit,
            OneWay = (_input.Options.Directed, _input.Options.Duplex),
            Plan = _plan,
            Sweep = _options.Failures is [] ? null : sweep.Solve(_options.Failures, _options.Times, _request.Options, limit),
        };
        new NetworkReport(view) { Network = _input.Network }.AddTo(page);
    }

    public override void Illustrate(Page page, Outcome outcome)
    {
    }

    private TextTable Purchases(int most)
    {
        PlannedLink[] bought = [.. _plan.Links.Where(link => link.Added > 0).OrderByDescending(link => link.Cost)];
        string[] Cells(PlannedLink one) =>
        [
            one.Link.Id, one.Link.From, one.Link.To, Figures.Rate(one.Link.Capacity, _input.Unit), Figures.Rate(one.Added, _input.Unit),
            one.Link.Module > 0 ? $"{one.Added / one.Link.Module:N0}" : "", Figures.Short(one.Cost), $"{one.NeededFor}",
        ];

        string note = bought.Length > most ? $"The dearest {most:N0} of {bought.Length:N0}." : "";
        string[] headings = ["Link", "From", "To", "Installed", "Add", "Ports", "Cost", "Needed for"];
        return new TextTable("What to buy", note, headings, [.. bought.Take(most).Select(Cells)]).WithoutBlankColumns();
    }
}
