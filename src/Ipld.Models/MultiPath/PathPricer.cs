using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ipld.Models.MultiPath;

/// <summary>Prices all paths by the distances from each source. A flow that has its own path lacks no other.</summary>
internal sealed class PathPricer(ArcGraph graph, Hierarchy? hierarchy, FlowGroups groups, FlowLimits limits, double[] costs) : IColumnPricer
{
    private readonly PathSearch _search = new(graph, hierarchy);
    private readonly ManyPaths _many = new(graph, limits, costs);
    private readonly double[] _prices = new double[costs.Length], _weights = new double[costs.Length];
    private readonly bool _hasCosts = Array.Exists(costs, cost => cost != 0);
    private double _costWeight;
    private int _lastEnd = int.MaxValue;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Price(ColumnPricing pricing)
    {
        // A pass asks about one batch after another at the same prices. Once that shows, a search may look ahead to later batches.
        (int first, int end) = (pricing.Groups.Start.Value, pricing.Groups.End.Value);
        bool goesOn = first >= _lastEnd && pricing.CostWeight == _costWeight
            && MemoryMarshal.AsBytes(pricing.Prices).SequenceEqual(MemoryMarshal.AsBytes(_prices.AsSpan()));
        if (!goesOn)
            Weigh(pricing.Prices, pricing.CostWeight);
        _lastEnd = end;

        ReadOnlySpan<FlowEnds> flows = groups[..(goesOn ? groups.Count : end)];
        for (int group = first; group < end; group++)
        {
            FlowEnds flow = flows[group];
            if (!flow.HasPath)
                _search.Select(flows[group..]);
            double price = flow.HasPath ? double.PositiveInfinity : _search.DistanceTo(flow.To);
            pricing.Bound(group, price);
            if (!(price < pricing.Threshold(group)))
                continue;
            ReadOnlySpan<int> path = _search.PathTo(flow.To);
            pricing.Add(group, _hasCosts ? PathList.Sum(path, costs) : 0, path);
            _many.Offer(pricing, group, flow, path, _weights);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(ReadOnlySpan<double> prices, double costWeight)
    {
        prices.CopyTo(_prices);
        _costWeight = costWeight;
        for (int row = 0; row < prices.Length; row++)
            _weights[row] = (costWeight * costs[row]) + prices[row];
        _search.Weigh(_weights);
    }
}
