namespace Ipld.Models.MultiPath;

/// <summary>
/// Offers many paths at once to a flow that needs many. With one a round, a flow across a cut of 500 links would take 500 iterations.
/// Each path uses up its narrowest link, as in a greedy maximum flow, and the next search goes without the links that are used up.
/// </summary>
internal sealed class ManyPaths(ArcGraph graph, FlowLimits limits, double[] costs)
{
    // A flow with a smaller budget than this finds its paths one a round in fewer iterations than a solve takes anyway.
    private const int LeastBudget = 16;

    private readonly CheapestPaths _search = new(graph);
    private readonly double[] _weights = new double[costs.Length], _room = new double[costs.Length];

    /// <summary>Adds paths beside the flow's cheapest, while they are below its threshold and it could fill them.</summary>
    public void Offer(ColumnPricing pricing, int group, FlowEnds flow, ReadOnlySpan<int> cheapest, ReadOnlySpan<double> weights)
    {
        // A vertex has at most one path a flow and one more for each row. Those are shared out by the flows' sizes.
        double budget = costs.Length * limits.ShareOf(flow);
        if (budget < LeastBudget)
            return;

        weights.CopyTo(_weights);
        limits.Capacities.CopyTo(_room);
        double wanted = limits.MayExceedCapacities ? double.PositiveInfinity : limits.Of(flow).Most;
        for (wanted -= UseUp(cheapest); wanted > 0 && budget >= 1; budget--)
        {
            _search.Search(flow.From, _weights);
            if (!(_search.DistanceTo(flow.To) < pricing.Threshold(group)))
                return;
            ReadOnlySpan<int> path = _search.PathTo(flow.To);
            pricing.Add(group, PathList.Sum(path, costs), path);
            wanted -= UseUp(path);
        }
    }

    /// <summary>Sends all that a path has room for, closes the rows that this fills, and returns how much it was.</summary>
    private double UseUp(ReadOnlySpan<int> path)
    {
        double rate = double.PositiveInfinity;
        foreach (int row in path)
            rate = Math.Min(rate, _room[row]);
        foreach (int row in path)
        {
            _room[row] -= rate;
            _weights[row] = _room[row] > 0 ? _weights[row] : double.PositiveInfinity;
        }

        return rate;
    }
}
