namespace Ipld.Models;

/// <summary>A bottleneck whose upgrade pays, or a group of bottlenecks whose worth is known only if they are upgraded together.</summary>
public sealed class Upgrade
{
    internal Upgrade(int[] links, double worthOfOnePercent, bool isUpperBound) =>
        (Links, WorthOfOnePercent, IsUpperBound) = (links, worthOfOnePercent, isUpperBound);

    /// <summary>The places of its links among the answer's.</summary>
    public IReadOnlyList<int> Links { get; }

    /// <summary>By how much 1% more capacity on all of them improves the objective, at the margin.</summary>
    public double WorthOfOnePercent { get; }

    /// <summary>Whether the true worth may be less, because flows that already have all they want fill these links exactly.</summary>
    public bool IsUpperBound { get; }
}
