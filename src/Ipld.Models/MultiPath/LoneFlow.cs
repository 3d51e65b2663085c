namespace Ipld.Models.MultiPath;

/// <summary>Asks whether one flow's least rate would fit if it had the network to itself.</summary>
internal sealed class LoneFlow(ArcGraph graph, FlowEnds flow) : IColumnPricer
{
    private readonly CheapestPaths _paths = new(graph);

    /// <summary>Returns weights on the links that prove that it does not, or none.</summary>
    /// <param name="least">The rate.</param>
    /// <param name="capacities">The links' capacities.</param>
    /// <param name="paths">The paths that it may take, or null for any.</param>
    public double[] Refute(double least, ReadOnlySpan<double> capacities, IEnumerable<int[]>? paths)
    {
        ColumnProblem alone = new(capacities) { Pricer = paths is null ? () => this : null };
        alone.AddGroup(least, least);
        foreach (int[] path in paths ?? [])
            alone.AddColumn(cost: 0, path);
        using ColumnSolver solver = new(alone, new() { Threads = 1 });
        return [.. solver.Solve().Certificate];
    }

    public void Price(ColumnPricing pricing)
    {
        _paths.Search(flow.From, pricing.Prices);
        pricing.Bound(0, _paths.DistanceTo(flow.To));
        if (_paths.DistanceTo(flow.To) < pricing.Threshold(0))
            pricing.Add(0, cost: 0, _paths.PathTo(flow.To));
    }
}
