using Ipld.Blocks.Batches;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>How far a primal-dual step goes, given its ratio test.</summary>
internal static class StepRule
{
    /// <summary>A textbook step aims at no less than TextbookCut·t, the usual cut of a long-step path-following method.</summary>
    public const double TextbookCut = 0.1;

    // A step goes this part of the way to the nearest bound, so that every slack and multiplier stays positive.
    private const double FractionToBoundary = 0.995;

    /// <summary>Stops short of the nearest bound, and at <paramref name="longest"/> whole steps for x.</summary>
    public static StepLengths ToBoundary(StepRatios ratios, ComplementarityTarget target, double longest) =>
        new(Math.Min(longest, FractionToBoundary / ratios.Primal), Math.Min(1, FractionToBoundary / ratios.Dual), target);

    /// <summary>The same, but a short step goes past the nearest bounds.</summary>
    public static StepLengths Overstepping(StepRatios ratios, ComplementarityTarget target, BlockTuning tuning)
    {
        double overstep =
            Math.Min(tuning.MostOverstep, 1 + (tuning.OverstepGrowth * (Math.Max(ratios.Primal, ratios.Dual) - tuning.BlockedRatio)));
        if (overstep <= 1)
            return ToBoundary(ratios, target, longest: 1);

        double primal = Math.Min(overstep / ratios.Primal, FractionToBoundary / ratios.OfObjective);
        return new(Math.Min(1, primal), Math.Min(1, overstep / ratios.Dual), target) { Kept = tuning.KeptOfSlack };
    }
}
