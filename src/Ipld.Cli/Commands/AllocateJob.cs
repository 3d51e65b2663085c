using Ipld.Cli.Output;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary>Fair rates on one path a flow.</summary>
internal sealed class AllocateJob(AllocationModel model, NetworkInput input, bool listsPaths)
    : NetworkJob(input, model.Links, model.Flows, model.Problem.Ranks)
{
    public override (int Variables, int Rows) Size => (model.Problem.Variables, model.Problem.Rows);

    public override string[] MoreTables => listsPaths ? [NetworkCsv.Paths] : [];

    protected override Outcome Route(SolveRequest request)
    {
        // An overload needs no iterations to be proved.
        if (model.FindOverload() is not null)
            request = request with { Options = request.Options with { MaxIterations = 0 } };
        Outcome outcome = request.Solve(model.Problem, model.UtilityScale);
        Allocation allocation = model.Read(outcome.Solution!);
        Conflict = allocation.Conflict;
        Numbers = allocation.Loads is [] ? null : new(allocation.Rates, allocation.Loads, allocation.Prices);
        return outcome with
        {
            Status = allocation.Status,
            Trouble = allocation.Trouble,
            Objective = allocation.Utility,
            Bound = allocation.Bound,
            Violation = allocation.Violation,
        };
    }

    protected override RatedPath[] OwnPaths(int flow) =>
        flow >= model.OwnFlows.Start.Value && flow < model.OwnFlows.End.Value ? [new(double.NaN, [.. model.Route(flow)])] : [];
}
