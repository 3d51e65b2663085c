using System.Runtime.CompilerServices;

namespace Ipld.Models.MultiPath;

/// <summary>Prices all paths by the distances from each source. A flow that has its own path lacks no other.</summary>
internal sealed class PathPricer(ArcGraph graph, Hierarchy? hierarchy, FlowGroups groups, FlowLimits limits, double[] costs) : IColumnPricer
{
    private readonly PathSearch _search = new(graph, hierarchy);
    private readonly ManyPaths _many = new(graph, limits, costs);
    private readonly PricingWatch _watch = new();
    private readonly double[] _weights = new double[costs.Length];
    private readonly bool _hasCosts = Array.Exists(costs, cost => cost != 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Price(ColumnPricing pricing)
    {
        (int first, int end, bool goesOn) = (pricing.Groups.Start.Value, pricing.Groups.End.Value, _watch.GoesOn(pricing));
        if (!goesOn)
            Weigh(pricing.Prices, pricing.CostWeight);

        ReadOnlySpan<FlowEnds> flows = groups[..(goesOn ? groups.Count : end)];
        for (int group = first; group < end; group++)
        {
            ReadOnlySpan<int> path = [];
            double threshold = pricing.Threshold(group);
            double price = flows[group].HasPath ? double.PositiveInfinity : _search.Cheapest(flows[group..], threshold, out path);
            pricing.Bound(group, price);
            if (!(price < threshold))
                continue;
            pricing.Add(group, _hasCosts ? PathList.Sum(path, costs) : 0, path);
            if (flows[group].Limit.IsNone)
                _many.Offer(pricing, group, flows[group], path, _weights);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(ReadOnlySpan<double> prices, double costWeight)
    {
        for (int row = 0; row < prices.Length; row++)
            _weights[row] = (costWeight * costs[row]) + prices[row];
        _search.Weigh(_weights);
    }
}
