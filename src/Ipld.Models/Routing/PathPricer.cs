using System.Runtime.CompilerServices;

namespace Ipld.Models.Allocating;

/// <summary>Prices all paths by one search a source. A flow that has its own path lacks no other.</summary>
internal sealed class PathPricer(ArcGraph graph, FlowGroups groups, double[] costs) : IColumnPricer
{
    private readonly CheapestPaths _paths = new(graph);
    private readonly double[] _weights = new double[costs.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Price(ColumnPricing pricing)
    {
        ReadOnlySpan<double> prices = pricing.Prices;
        double costWeight = pricing.CostWeight;
        for (int row = 0; row < prices.Length; row++)
            _weights[row] = (costWeight * costs[row]) + prices[row];

        int source = -1;
        for (int group = pricing.Groups.Start.Value, end = pricing.Groups.End.Value; group < end; group++)
        {
            FlowEnds flow = groups[group];
            if (flow.From != source)
                _paths.Search(source = flow.From, _weights);
            double price = flow.HasPath ? double.PositiveInfinity : _paths.DistanceTo(flow.To);
            pricing.Bound(group, price);
            if (!(price < pricing.Threshold(group)))
                continue;
            ReadOnlySpan<int> path = _paths.PathTo(flow.To);
            pricing.Add(group, PathList.Sum(path, costs), path);
        }
    }
}
