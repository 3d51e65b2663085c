using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>What the earlier stages have won, as constraints on the next. Before the first they are the network's own.</summary>
internal sealed class Promises
{
    /// <summary>The share of its limit by which a load may pass it, as in any optimal routing.</summary>
    public const double MostOverload = 1e-9;

    private readonly PathSpace _space;

    public Promises(PathSpace space)
    {
        _space = space;
        Limits = [.. space.Limits.Capacities];
        Totals = [.. Enumerable.Range(0, space.Groups.Count).Select(group => space.Limits.Of(space.Groups[group]))];
        (IsSpent, AvoidsSpent) = (new bool[space.Rows], new bool[space.Groups.Count]);

        // No path has a loop, so a link with no limit needs no more room than all the traffic.
        double all = Totals.Sum(total => total.Most);
        space.Ranks.Sum(new(ref all));
        if (space.Limits.MayExceedCapacities)
            Limits = Array.ConvertAll(Limits, capacity => capacity > 0 ? 2 * all : 0);
    }

    /// <summary>The most load of each row.</summary>
    public double[] Limits { get; }

    /// <summary>The range of each group's total.</summary>
    public (double Least, double Most)[] Totals { get; }

    public List<Budget> Budgets { get; } = [];

    /// <summary>The rows that prices have shown to be full in every routing that keeps the promises.</summary>
    public bool[] IsSpent { get; }

    /// <summary>
    /// The groups that had no part in filling those, and so can get nothing over them. Keeping them off gives the next problem an interior.
    /// </summary>
    public bool[] AvoidsSpent { get; }

    /// <summary>Whether a routing keeps all of them.</summary>
    public bool AreKeptBy(Split split)
    {
        double faults = Totals.Where((range, group) =>
            split.Totals[group] < (1 - MostOverload) * range.Least || split.Totals[group] > (1 + MostOverload) * range.Most).Count();
        _space.Ranks.Sum(new(ref faults));
        bool keepsBudgets = Budgets.TrueForAll(budget => budget.Measure.ValueAt(split, _space) <= (1 + MostOverload) * budget.Most);
        return faults == 0 && keepsBudgets && split.Fullest(Limits) <= 1 + MostOverload;
    }
}
