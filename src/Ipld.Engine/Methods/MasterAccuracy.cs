using Ipld.Modeling;

namespace Ipld.Methods;

/// <summary>The relative error in each load to which the master is solved in a primal-dual step.</summary>
internal sealed class MasterAccuracy(double tolerance)
{
    // The master is solved only to these shares of the present error. The predictor does no more than choose a target.
    private const double PredictorShare = 0.1, CorrectorShare = 1e-3;

    // It need never be more accurate than this share of the tolerance, unless the point is being polished.
    private const double FinestShare = 0.01;

    // With row barriers an inexact master puts a side's slack off centre, so the error counts as no more than this.
    private const double MostErrorWithRowBarriers = 1e-4;

    // Without a factor every digit costs. The slacks that are still undecided are about the root of the gap, so the error need only
    // be these shares of that root, until the step that may be the last. That must be within this share of the tolerance.
    private const double IterativePredictorShare = 0.7, IterativeCorrectorShare = 0.04, LastShare = 0.5;

    public static double OfPredictor(in Assessment point, bool hasRowBarriers) => PredictorShare * Error(point, hasRowBarriers);

    /// <summary>For a master that iterates, at a point whose barriers make up this relative gap.</summary>
    public static double OfIterativePredictor(double gap) => IterativePredictorShare * Math.Sqrt(Math.Min(1, gap));

    public double OfCorrector(in Assessment point, bool hasRowBarriers)
    {
        double error = Error(point, hasRowBarriers);
        return Math.Max(CorrectorShare * error, FinestShare * Math.Min(tolerance, error));
    }

    /// <summary>For a master that iterates, and a step that aims at this relative gap.</summary>
    public double OfIterativeCorrector(in Assessment point, double gap) => gap <= tolerance
        ? LastShare * Math.Min(tolerance, point.Error)
        : IterativeCorrectorShare * Math.Sqrt(Math.Min(1, gap));

    private static double Error(in Assessment point, bool hasRowBarriers) =>
        Math.Min(point.Error, hasRowBarriers ? MostErrorWithRowBarriers : 1);
}
