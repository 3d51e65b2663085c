using System.CommandLine;
using Ipld.Cli.Jobs;
using Ipld.Cli.Output;
using Ipld.Models;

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
}
