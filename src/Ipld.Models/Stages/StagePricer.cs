using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>Prices a stage's paths, each with what it takes from the budgets, and the loads that links may buy under the curves.</summary>
internal sealed class StagePricer : IColumnPricer
{
    // A golden-section search of this many steps leaves 1e-15 of its range.
    private const int SearchSteps = 72;

    private readonly StageProblem _stage;
    private readonly StageRows _rows;
    private readonly PricingWatch _watch = new();

    // For the parts that may take any link, and for those that avoid the spent ones. Each search sees the others as having a path.
    private readonly (PathSearch Search, double[] Weights, FlowEnds[] Ends)[] _searches;
    private double _ofMoving;

    public StagePricer(StageProblem stage, StageRows rows)
    {
        (_stage, _rows) = (stage, rows);
        PathSpace space = stage.Space;
        (PathSearch, double[], FlowEnds[]) SearchFor(bool avoidsSpent) => (
            new(space.Graph, space.Hierarchy),
            new double[space.Rows],
            [.. stage.Parts.Select(
                part => space.Groups[part.Group] with { HasPath = !space.TakesAny(part.Group) || AvoidsSpent(part) != avoidsSpent })]);
        _searches = [SearchFor(avoidsSpent: false), SearchFor(avoidsSpent: true)];
    }

    public void Price(ColumnPricing pricing)
    {
        (int first, int end, bool goesOn) = (pricing.Groups.Start.Value, pricing.Groups.End.Value, _watch.GoesOn(pricing));
        if (!goesOn && _stage.Space.Model.Problem.Pricer is not null)
            Weigh(pricing);
        for (int group = first; group < end; group++)
        {
            int link = group - _stage.Parts.Count;
            double least = link < 0 ? PricePaths(pricing, group)
                : link < _stage.CurvedLinks.Count ? PriceLoads(pricing, group, link)
                : double.PositiveInfinity;
            pricing.Bound(group, least);
        }
    }

    private bool AvoidsSpent(Part part) => _stage.Promises.AvoidsSpent[part.Group];

    private void Weigh(ColumnPricing pricing)
    {
        _ofMoving = _rows.Priced(pricing, measure => measure.Installed is null ? 0 : 1);
        int row = 0;
        Func<Measure, double> perLoad = measure => measure.PerLoad?[row] ?? 0;
        for (; row < _stage.Space.Rows; row++)
        {
            double weight = _searches[0].Weights[row] = pricing.Prices[row] + _rows.Priced(pricing, perLoad);
            _searches[1].Weights[row] = _stage.Promises.IsSpent[row] ? double.PositiveInfinity : weight;
        }

        Array.ForEach(_searches, one => one.Search.Weigh(one.Weights));
    }

    private double PricePaths(ColumnPricing pricing, int group)
    {
        Part part = _stage.Parts[group];
        (PathSearch search, _, FlowEnds[] ends) = _searches[AvoidsSpent(part) ? 1 : 0];
        double ofMoving = part.Home is null ? 0 : _ofMoving, threshold = pricing.Threshold(group) - ofMoving;
        if (ends[group].HasPath || double.IsInfinity(ofMoving))
            return double.PositiveInfinity;
        double distance = search.Cheapest(ends.AsSpan(group), threshold, out ReadOnlySpan<int> path);
        if (distance < threshold)
            pricing.Add(group, _rows.OfPath(part, path), _rows.Rows, _rows.Entries);
        return distance + ofMoving;
    }

    private double PriceLoads(ColumnPricing pricing, int group, int index)
    {
        (int link, double limit) = _stage.CurvedLinks[index];
        double capacity = _stage.Space.Limits.Capacities[link], load = 0;
        Func<Measure, double> cost = measure => measure.Curve?.Cost(link, load, capacity) ?? 0;
        double PriceAt(double at) => (((limit - (load = at)) * pricing.Prices[link]) + _rows.Priced(pricing, cost)) / limit;

        double golden = (Math.Sqrt(5) - 1) / 2, low = 0, high = limit, left = (1 - golden) * limit, right = golden * limit;
        (double ofLeft, double ofRight) = (PriceAt(left), PriceAt(right));
        for (int step = 0; step < SearchSteps; step++)
        {
            if (ofLeft <= ofRight)
            {
                (high, right, ofRight) = (right, left, ofLeft);
                ofLeft = PriceAt(left = high - (golden * (high - low)));
            }
            else
            {
                (low, left, ofLeft) = (left, right, ofRight);
                ofRight = PriceAt(right = low + (golden * (high - low)));
            }
        }

        double price = Math.Min(ofLeft, ofRight);
        if (price < pricing.Threshold(group))
            pricing.Add(group, _rows.OfLoad(link, ofLeft <= ofRight ? left : right, limit), _rows.Rows, _rows.Entries);
        return price;
    }
}
