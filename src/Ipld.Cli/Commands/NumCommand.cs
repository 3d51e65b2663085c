using System.CommandLine;
using Ipld.Cli.Output;
using Ipld.Cli.Reports;
using Ipld.Models;
using Ipld.Models.Graphs;

namespace Ipld.Cli.Commands;

/// <summary><c>ipld num</c>: the paper's network utility maximisation, with random data on a given graph.</summary>
internal sealed class NumCommand : SolvingCommand
{
    private const int GeneratedNodes = 300;

    // The rehearsal has few sources, so that it is over at once.
    private const int RehearsalNodes = 600, RehearsalSources = 4;

    private readonly Argument<string?> _graph = Flags.File(
        "GRAPH", "An edge list, or any other file of links. [default: a generated scale-free graph]");
    private readonly Option<int?> _nodes = Flags.Count(
        "--nodes", "N", $"Keep the first N nodes of a breadth-first search. [default: all, or {GeneratedNodes} generated]", least: 2);
    private readonly Option<int?> _sources = Flags.Count("--sources", "S", "Only the first S nodes send. [default: all]");
    private readonly Option<ulong?> _seed = Flags.Seed("The seed of the random data.");
    private readonly LayoutFlags _layout = new("--", "GRAPH", "from,to");

    public NumCommand(Terminal terminal)
        : base("num", "Maximises network utility on a graph, with the paper's random data.", terminal) =>
        Takes([_graph], [_nodes, _sources, _seed, .. _layout.All, Mpi]);

    protected override string[] Tables => [NetworkCsv.Rates, NetworkCsv.Links];

    protected override Problem Rehearsal =>
        new NumModel(Graph.ScaleFree(RehearsalNodes), NumData.Random(RehearsalNodes), RehearsalSources, threads: 1).Problem;

    protected override Job Build(ParseResult arguments, ReadOptions reading, SolverOptions solving)
    {
        int? nodes = arguments.GetValue(_nodes);
        ulong seed = arguments.GetValue(_seed) ?? 1;
        string? path = arguments.GetValue(_graph);
        if (path is null)
            _layout.RequireNone(arguments);
        Graph graph = path is null ? Graph.ScaleFree(nodes ?? GeneratedNodes, seed) : Graph.Read(path, _layout.Read(arguments, reading));
        if (nodes is { } kept && kept != graph.Nodes.Count)
            graph = graph.Subgraph(kept);
        NumData data = NumData.Random(graph.Nodes.Count, seed);
        return new NumJob(new(graph, data, arguments.GetValue(_sources), solving.Threads, Ranks));
    }

    private sealed class NumJob(NumModel model) : Job
    {
        private readonly RouteTree _tree = new(model.Graph.Adjacency);
        private double[]? _collected;

        public override (int Variables, int Rows) Size => (Problem.Variables, Problem.Rows);

        private Problem Problem => model.Problem;

        public override Outcome Solve(SolveRequest request) => request.Solve(Problem, sense: -1);

        public override void Collect(Outcome outcome) => _collected = Problem.Ranks.Collect(outcome.Solution!.X);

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
                new NetworkReport(View(outcome.Solution!), outcome).AddTo(page);
        }

        public override void Illustrate(Page page, Outcome outcome) => NetworkCharts.Add(page, View(outcome.Solution!));

        private NetworkView View(Solution solution) => new(Flows(solution), [.. Links(solution)], PathOf);

        /// <summary>Flows are numbered by source and then by destination, and follow the source's breadth-first tree.</summary>
        private RatedPath[] PathOf(FlowRow flow)
        {
            (long source, long other) = Math.DivRem(flow.Number, model.Graph.Nodes.Count - 1);
            _tree.Grow((int)source);
            Stack<int> links = new();
            for (int route = _tree.Nodes.IndexOf((int)(other < source ? other : other + 1)); route >= 0; route = _tree.Parents[route])
                links.Push(_tree.Links[route]);
            return [new(flow.Rate, [.. links])];
        }

        private IEnumerable<FlowRow> Flows(Solution solution)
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

        private IEnumerable<LinkRow> Links(Solution solution)
        {
            IReadOnlyList<string> labels = model.Graph.Nodes;
            return model.Graph.Links.Select((link, e) => new LinkRow(
                Invariant($"{e}"), labels[link.From], labels[link.To],
                solution.Loads[e], model.MinLoads[e], model.Capacities[e], solution.Prices[e]));
        }
    }
}
