using Ipld.Blocks;

namespace Ipld.Methods;

/// <summary>How far a primal-dual step goes, given its ratio test.</summary>
internal static class StepRule
{
    private const double FractionToBoundary = 0.995;

    // Among very many variables a few always block the step long before the rest. Once the largest ratio passes the first of these,
    // the step oversteps it by the second for each unit more, up to the third.
    private const double BlockedRatio = 1.2, OverstepGrowth = 2, MostOverstep = 2.5;

    // Those few then keep this share of their slack. The next step makes up for what that does to the rows.
    private const double KeptOfSlack = 0.2;

    /// <summary>Stops short of the nearest bound, and at <paramref name="longest"/> whole steps for x.</summary>
    public static StepLengths ToBoundary(StepRatios ratios, ComplementarityTarget target, double longest) =>
        new(Math.Min(longest, FractionToBoundary / ratios.Primal), Math.Min(1, FractionToBoundary / ratios.Dual), target);

    /// <summary>The same, but a short step goes past the nearest bounds.</summary>
    public static StepLengths Overstepping(StepRatios ratios, ComplementarityTarget target)
    {
        double overstep = Math.Min(MostOverstep, 1 + (OverstepGrowth * (Math.Max(ratios.Primal, ratios.Dual) - BlockedRatio)));
        if (overstep <= 1)
            return ToBoundary(ratios, target, longest: 1);

        double primal = Math.Min(overstep / ratios.Primal, FractionToBoundary / ratios.OfObjective);
        return new(Math.Min(1, primal), Math.Min(1, overstep / ratios.Dual), target) { Kept = KeptOfSlack };
    }
}
