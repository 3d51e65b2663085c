namespace Ipld.Benchmarks.Support;

/// <summary>A NUM instance on a published graph or a generated one, with its known optimum at seed 1 if there is one.</summary>
public sealed record NumReference(string Name, string? GraphFile, int? Nodes, int? Sources, int Variables, double? Utility = null)
{
    public const string Routers = "tech-routers-rf.mtx", Pgp = "tech-pgp.edges";

    // Twice the 1e-7 that the benchmarks solve to, since the reference has an error of its own.
    private const double Allowance = 2e-7;

    public static IReadOnlyList<NumReference> All { get; } =
    [
        new("routers-12", Routers, 12, null, 132, 18.48604820),
        new("routers-40", Routers, 40, null, 1_560, 109.04457617),
        new("routers-134", Routers, 134, null, 17_822, 518.61474006),
        new("pgp-500", Pgp, 500, null, 249_500, 2513.7689488),
        new("pgp-paper", Pgp, 2390, 1000, 2_389_000, 6468.4536307),
        new("routers-all", Routers, null, null, 4_462_656, 13420.9715515),
        new("pgp-all", Pgp, null, null, 114_051_720, 84492.773617),
    ];

    public static NumReference Named(string name) => All.Single(reference => reference.Name == name);

    /// <summary>Whether a utility is too far from the known optimum, relative to it. False if no optimum is known.</summary>
    public bool IsMissedBy(double utility) => Utility is { } optimum && Math.Abs((utility / optimum) - 1) > Allowance;

    public Graph ReadGraph(string folder)
    {
        Graph graph = GraphFile is null ? Graph.ScaleFree(Nodes!.Value) : Graph.Read(Path.Combine(folder, GraphFile));
        return Nodes is { } nodes ? graph.Subgraph(nodes) : graph;
    }

    public NumModel Build(Graph graph, ulong seed = 1) => new(graph, NumData.Random(graph.Nodes.Count, seed), Sources);
}
