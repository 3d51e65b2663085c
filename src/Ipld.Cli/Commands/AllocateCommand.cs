using System.CommandLine;
using System.Text.Json.Nodes;
using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld allocate</c>: fair rates on the user's own network.</summary>
internal sealed class AllocateCommand : SolvingCommand
{
    private const int MostNamed = 25;

    private readonly Argument<string?> _links = Flags.File(
        "LINKS", "CSV or TSV (id,from,to,capacity), GraphML, SNDlib, an edge list or Matrix Market.", required: true);
    private readonly Argument<string?> _flows = Flags.File(
        "FLOWS", "CSV or TSV (id,from,to,weight,path). [default: every ordered pair of nodes]");
    private readonly Option<double?> _fairness = Flags.Number<double>(
        "--fairness", "ALPHA", "0 is throughput, 1 proportional, and larger is nearer to max-min. [default: 1]",
        "a number from 0 up", value => value >= 0);
    private readonly Option<double?> _defaultCapacity = Flags.Number<double>(
        "--default-capacity", "RATE", "The capacity of links for which the file gives none.", "a positive number", value => value > 0);
    private readonly Option<bool> _directed = Flags.Switch("--directed", "Links carry one way only.");

    public AllocateCommand(Terminal terminal)
        : base("allocate", "Shares a network's capacity fairly among its flows.", terminal) =>
        Takes([_links, _flows], _fairness, _defaultCapacity, _directed, Mpi);

    protected override string[] Tables => NetworkView.Tables;

    protected override Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving)
    {
        bool directed = arguments.GetValue(_directed);
        Network network = Network.Read(arguments.GetValue(_links)!, arguments.GetValue(_defaultCapacity), directed, reading);
        WarnOfLinksDown(network, reading);

        IReadOnlyList<Flow>? flows = arguments.GetValue(_flows) is { } path ? Network.ReadFlows(path, reading) : network.Flows;
        AllocationModel model = new(network.Links, flows, arguments.GetValue(_fairness) ?? 1, directed, Ranks);
        return new AllocateJob(model, network);
    }

    private static void WarnOfLinksDown(Network network, ReadOptions reading)
    {
        Link[] down = [.. network.Links.Where(link => link.Capacity == 0)];
        if (down is [])
            return;

        string names = string.Join(", ", down.Take(MostNamed).Select(link => $"{link.Id} ({link.From} to {link.To})"));
        reading.Warn!(
            $"{down.Length} links have zero capacity, so no route takes them: {names}. " +
            "--default-capacity gives one to links that are left blank, or have none installed in SNDlib.");
    }

    private sealed class AllocateJob(AllocationModel model, Network network) : Job
    {
        private Allocation? _allocation;

        public override Problem Problem => model.Problem;

        private NetworkView View => new(model.Flows.Select(RowOf), model.Links.Select(RowOf), network.Positions);

        public override Outcome Solve(SolveRequest request)
        {
            // An overload needs no iterations to be proved.
            if (model.FindOverload() is not null)
                request = request with { Options = request.Options with { MaxIterations = 0 } };
            Outcome outcome = request.Solve(Problem, model.UtilityScale);
            _allocation = model.Read(outcome.Solution!);
            return outcome with
            {
                Status = _allocation.Status,
                Trouble = _allocation.Trouble,
                Objective = _allocation.Utility,
                Bound = _allocation.Bound,
                Violation = _allocation.Violation,
                Details = _allocation.Conflict is { } conflict ? [Describe(conflict, request.Log)] : [],
            };
        }

        public override void WriteTable(string name, CsvWriter table, Outcome outcome) => View.Write(name, table);

        public override void Illustrate(Page page, Outcome outcome) => NetworkReport.Add(page, View);

        private FlowRow RowOf(Flow flow, int index) => new(flow.Id, flow.From, flow.To, _allocation!.Rates[index]);

        private LinkRow RowOf(Link link, int index) =>
            new(link.Id, link.From, link.To, _allocation!.Loads[index], link.Min, link.Capacity, _allocation.Prices[index]);

        private static Fact Describe(Conflict conflict, IterationLog log)
        {
            log.Notify($"infeasible: {conflict}");
            IEnumerable<JsonNode> links = conflict.Links.Select(link => new JsonObject { ["id"] = link.Link.Id, ["weight"] = link.Weight });
            JsonObject proof = new()
            {
                ["links"] = new JsonArray([.. links]),
                ["flows"] = new JsonArray([.. conflict.Flows.Select(flow => JsonValue.Create(flow.Id))]),
                ["needed"] = conflict.Needed,
                ["available"] = conflict.Available,
            };
            return new("conflict", proof, "conflict", conflict.ToString());
        }
    }
}
