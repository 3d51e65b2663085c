using Ipld.Models.MultiPath;

namespace Ipld.Models.Stages;

/// <summary>
/// A convex sum over a routing, which one stage minimises and the later ones keep within a budget. It has one of these parts.
/// </summary>
internal sealed record Measure
{
    /// <summary>What a unit of each row's load adds.</summary>
    public double[]? PerLoad { get; init; }

    /// <summary>What each row's load adds.</summary>
    public RowCurve? Curve { get; init; }

    /// <summary>The installed routing. Each unit that one of its paths loses adds 1.</summary>
    public Split? Installed { get; init; }

    /// <summary>What each unit adds by which a group's total is short of its most.</summary>
    public double[]? PerShortfall { get; init; }

    public double ValueAt(Split split, PathSpace space)
    {
        double sum = 0;
        for (int group = 0; group < split.Paths.Length && (Installed is not null || PerShortfall is not null); group++)
        {
            sum += (PerShortfall?[group] ?? 0) * Math.Max(0, space.Limits.Of(space.Groups[group]).Most - split.Totals[group]);
            sum += Installed?.Paths[group].Sum(old => Math.Max(0, old.Rate - Split.RateOn(split.Paths[group], old.Rows))) ?? 0;
        }

        space.Ranks.Sum(new(ref sum));
        foreach ((int row, double load) in split.Loads.Index().Where(row => row.Item > 0))
            sum += (load * (PerLoad?[row] ?? 0)) + (Curve?.Cost(row, load, space.Limits.Capacities[row]) ?? 0);
        return sum;
    }
}

/// <summary>The most that a measure may be.</summary>
internal readonly record struct Budget(Measure Measure, double Most);
