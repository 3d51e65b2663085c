using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;
using Ipld.Models.Graphs;

namespace Ipld.Cli.Jobs;

/// <summary>The paper's network utility maximisation.</summary>
internal sealed class NumJob(NumModel model) : Job
{
    private readonly RouteTree _tree = new(model.Graph.Adjacency);
    private double[]? _collected;

    public override (int Variables, int Rows) Size => (Problem.Variables, Problem.Rows);

    private Problem Problem => model.Problem;

    public override Outcome Solve(SolveRequest request) => request.Solve(Problem, sense: -1);

    public override void Collect(Outcome outcome) => _collected = outcome.HasPoint ? Problem.Ranks.Collect(outcome.Solution!.X) : null;

    public override void WriteTable(string name, CsvWriter table, Outcome outcome)
    {
        if (name == NetworkCsv.Rates)
            NetworkCsv.WriteBareRates(table, View(outcome.Solution!));
        else
            NetworkCsv.WriteLinks(table, View(outcome.Solution!));
    }

    public override void Introduce(Page page, Outcome outcome)
    {
        if (outcome.HasPoint)
            new NetworkReport(View(outcome.Solution!)).AddTo(page);
    }

    public override void Illustrate(Page page, Outcome outcome) => NetworkCharts.Add(page, View(outcome.Solution!));

    private NetworkView View(Solution solution) =>
        new(new(solution, Flows(solution), [.. Links(solution)], PathOf) { Objective = -solution.Objective, Bound = -solution.Bound });

    /// <summary>Flows are numbered by source and then by destination, and follow the source's breadth-first tree.</summary>
    private RatedPath[] PathOf(FlowResult flow)
    {
        (long source, long other) = Math.DivRem(flow.Number, model.Graph.Nodes.Count - 1);
        _tree.Grow((int)source);
        Stack<int> links = new();
        for (int route = _tree.Nodes.IndexOf((int)(other < source ? other : other + 1)); route >= 0; route = _tree.Parents[route])
            links.Push(_tree.Links[route]);
        return [new(flow.Rate, [.. links])];
    }

    private IEnumerable<FlowResult> Flows(Solution solution)
    {
        IReadOnlyList<string> labels = model.Graph.Nodes;
        long id = 0;
        for (int source = 0; source < model.Sources; source++)
        {
            double[] rates = model.Rates(_collected is null ? solution.X : _collected, source);
            for (int node = 0; node < rates.Length; node++)
            {
                if (node == source)
                    continue;
                yield return new(id, Invariant($"{id}"), labels[source], labels[node], rates[node]);
                id++;
            }
        }
    }

    private IEnumerable<LinkResult> Links(Solution solution)
    {
        IReadOnlyList<string> labels = model.Graph.Nodes;
        return model.Graph.Links.Select((link, e) => new LinkResult(
            new(Invariant($"{e}"), labels[link.From], labels[link.To], model.Capacities[e]) { Min = model.MinLoads[e] },
            solution.Loads[e], solution.Prices[e]));
    }
}
