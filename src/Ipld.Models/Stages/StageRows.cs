using System.Runtime.InteropServices;
using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>
/// The rows of a stage's problem, and what a column puts on them. The links come first, then a row for each budget, and then those
/// that limit what a flow drops. One thread may use it at a time.
/// </summary>
internal sealed class StageRows(PathSpace space, Measure? goal, Budget[] budgets)
{
    private readonly List<int> _rows = [];
    private readonly List<double> _entries = [];

    public Budget[] Budgets => budgets;

    /// <summary>The rows of the last column.</summary>
    public ReadOnlySpan<int> Rows => CollectionsMarshal.AsSpan(_rows);

    /// <summary>Its entries, or none if all are 1.</summary>
    public ReadOnlySpan<double> Entries =>
        _entries.Exists(entry => entry != 1) ? CollectionsMarshal.AsSpan(_entries) : [];

    /// <summary>The links of a column.</summary>
    public ReadOnlySpan<int> LinksOf(ReadOnlySpan<int> rows) => rows[..(rows.LastIndexOfAnyInRange(0, space.Rows - 1) + 1)];

    /// <summary>States the column on which a part takes a path. Returns its cost.</summary>
    public double OfPath(Part part, ReadOnlySpan<int> path)
    {
        Begin(path, entry: 1);
        bool moves = part.Home is { } home && !path.SequenceEqual(home);
        for (int budget = 0; budget < budgets.Length; budget++)
            Add(space.Rows + budget, AmountOf(budgets[budget].Measure, part.Group, path, moves));
        return goal is null ? 0 : AmountOf(goal, part.Group, path, moves);
    }

    /// <summary>States the column on which a part is dropped, and counts that on a row if one is given. Returns its cost.</summary>
    public double OfDrop(Part part, int? row)
    {
        double cost = OfPath(part, []);
        Add(row ?? 0, row is null ? 0 : 1);
        return cost;
    }

    /// <summary>
    /// States a column of a link's own group, which buys the link a load under the curves. The group's total is the link's limit, and a
    /// unit of it takes up <c>1 − load/limit</c> of the link. Returns its cost.
    /// </summary>
    public double OfLoad(int link, double load, double limit)
    {
        Begin(load < limit ? [link] : [], entry: (limit - load) / limit);
        double Amount(Measure? measure) => (measure?.Curve?.Cost(link, load, space.Limits.Capacities[link]) ?? 0) / limit;
        for (int budget = 0; budget < budgets.Length; budget++)
            Add(space.Rows + budget, Amount(budgets[budget].Measure));
        return Amount(goal);
    }

    /// <summary>The sum of some amount of the goal and of each budget, at the prices that they have in a call for columns.</summary>
    public double Priced(ColumnPricing pricing, Func<Measure, double> amountOf)
    {
        double sum = goal is null || pricing.CostWeight == 0 ? 0 : amountOf(goal);
        for (int budget = 0; budget < budgets.Length; budget++)
            sum += amountOf(budgets[budget].Measure) is > 0 and double amount ? pricing.Prices[space.Rows + budget] * amount : 0;
        return sum;
    }

    private static double AmountOf(Measure measure, int group, ReadOnlySpan<int> path, bool moves) => measure switch
    {
        { PerLoad: { } perLoad } => PathList.Sum(path, perLoad),
        { Installed: not null } => moves ? 1 : 0,
        { PerShortfall: { } perShortfall } => path.IsEmpty ? perShortfall[group] : 0,
        _ => 0,
    };

    private void Begin(ReadOnlySpan<int> links, double entry)
    {
        _rows.Clear();
        _entries.Clear();
        foreach (int link in links)
            Add(link, entry);
    }

    private void Add(int row, double entry)
    {
        if (!(entry > 0))
            return;
        _rows.Add(row);
        _entries.Add(entry);
    }
}
