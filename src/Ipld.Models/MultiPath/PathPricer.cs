using System.Runtime.CompilerServices;

namespace Ipld.Models.MultiPath;

/// <summary>Prices all paths by the distances from each source. A flow that has its own path lacks no other.</summary>
internal sealed class PathPricer(ArcGraph graph, FlowGroups groups, FlowLimits limits, double[] costs) : IColumnPricer
{
    // A sweep takes about as long as so many single searches.
    private const int LeastSwept = 3;

    private readonly CheapestPaths _paths = new(graph);
    private readonly DistanceSweep _sweep = new(graph);
    private readonly ManyPaths _many = new(graph, limits, costs);
    private readonly double[] _weights = new double[costs.Length];
    private readonly int[] _sources = new int[DistanceSweep.Lanes];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Price(ColumnPricing pricing)
    {
        ReadOnlySpan<double> prices = pricing.Prices;
        double costWeight = pricing.CostWeight;
        for (int row = 0; row < prices.Length; row++)
            _weights[row] = (costWeight * costs[row]) + prices[row];

        for (int first = pricing.Groups.Start.Value, last = pricing.Groups.End.Value; first < last;)
        {
            int count = 0, end = first;
            for (; end < last; end++)
            {
                if (count > 0 && groups[end].From == _sources[count - 1])
                    continue;
                if (count == _sources.Length)
                    break;
                _sources[count++] = groups[end].From;
            }

            Price(pricing, first, end, isSwept: count >= LeastSwept && _sweep.TrySearch(_sources.AsSpan(0, count), _weights));
            first = end;
        }
    }

    /// <summary>A source is searched from alone if there was no sweep, or it cannot trace a path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Price(ColumnPricing pricing, int first, int end, bool isSwept)
    {
        for (int group = first, lane = 0, searched = -1; group < end; group++)
        {
            FlowEnds flow = groups[group];
            lane += flow.From == _sources[lane] ? 0 : 1;
            if (!isSwept && searched != flow.From)
                _paths.Search(searched = flow.From, _weights);
            double distance = isSwept ? _sweep.Distance(lane, flow.To) : _paths.DistanceTo(flow.To);
            double price = flow.HasPath ? double.PositiveInfinity : distance;
            pricing.Bound(group, price);
            if (!(price < pricing.Threshold(group)))
                continue;

            ReadOnlySpan<int> path = searched == flow.From ? [] : _sweep.PathTo(lane, flow.To, _weights);
            if (path.IsEmpty && searched != flow.From)
                _paths.Search(searched = flow.From, _weights);
            path = path.IsEmpty ? _paths.PathTo(flow.To) : path;
            pricing.Add(group, PathList.Sum(path, costs), path);
            _many.Offer(pricing, group, flow, path, _weights);
        }
    }
}
