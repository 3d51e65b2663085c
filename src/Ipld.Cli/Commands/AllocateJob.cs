using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary>Fair rates on one path a flow.</summary>
internal sealed class AllocateJob(AllocationModel model, Network network, bool listsPaths) : Job
{
    private readonly PathTable _paths = new(model.Links, model.Flows);
    private Allocation? _allocation;

    public override (int Variables, int Rows) Size => (model.Problem.Variables, model.Problem.Rows);

    public override string[] MoreTables => listsPaths ? [PathTable.Name] : [];

    private NetworkView View => new(model.Flows.Select(RowOf), model.Links.Select(RowOf), network.Positions);

    public override Outcome Solve(SolveRequest request)
    {
        // An overload needs no iterations to be proved.
        if (model.FindOverload() is not null)
            request = request with { Options = request.Options with { MaxIterations = 0 } };
        Outcome outcome = request.Solve(model.Problem, model.UtilityScale);
        _allocation = model.Read(outcome.Solution!);
        return outcome with
        {
            Status = _allocation.Status,
            Trouble = _allocation.Trouble,
            Objective = _allocation.Utility,
            Bound = _allocation.Bound,
            Violation = _allocation.Violation,
            Details = ConflictFact.Of(_allocation.Conflict, request.Log),
        };
    }

    public override void Collect(Outcome outcome)
    {
        if (listsPaths)
            _paths.Collect(model.Problem.Ranks, VisitPaths);
    }

    public override void WriteTable(string name, CsvWriter table, Outcome outcome)
    {
        if (name == PathTable.Name)
            _paths.Write(table, VisitPaths, _allocation!.Rates);
        else
            View.Write(name, table);
    }

    public override void Illustrate(Page page, Outcome outcome) => NetworkReport.Add(page, View);

    /// <summary>Only rank 0 has the rates, so the table fills them in.</summary>
    private void VisitPaths(PathTable.Visit visit)
    {
        for (int flow = model.OwnFlows.Start.Value; flow < model.OwnFlows.End.Value; flow++)
            visit(flow, double.NaN, model.Route(flow));
    }

    private FlowRow RowOf(Flow flow, int index) => new(flow.Id, flow.From, flow.To, _allocation!.Rates[index]);

    private LinkRow RowOf(Link link, int index) =>
        new(link.Id, link.From, link.To, _allocation!.Loads[index], link.Min, link.Capacity, _allocation.Prices[index]);
}
