using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>The relative error in each load to which the master is solved in a step.</summary>
internal sealed class MasterAccuracy(double tolerance, BlockTuning tuning)
{
    /// <summary>For a projected Newton step from a point with this error.</summary>
    public double OfProjectedStep(double error) => Math.Max(
        error * Math.Clamp(error, tuning.LeastForcing, tuning.MostForcing), tuning.FinestProjectedAccuracy * Math.Min(tolerance, error));

    public double OfPredictor(in Assessment point, bool hasRowBarriers) => tuning.PredictorError * Error(point, hasRowBarriers);

    /// <summary>For a master that iterates, at a point whose barriers make up this relative gap.</summary>
    public double OfIterativePredictor(double gap) => tuning.IterativePredictorError * Math.Sqrt(Math.Min(1, gap));

    /// <summary>At an optimum of 0, a violation far below the point's error can hold back the proof. The step must then cut it.</summary>
    public double OfCorrector(in Assessment point, bool hasRowBarriers)
    {
        bool isHeldBack = point.Error <= tolerance && point.ProofError > tolerance && point.Infeasibility > 0;
        double error = isHeldBack ? point.Infeasibility : Error(point, hasRowBarriers);
        return Math.Max(tuning.CorrectorError * error, tuning.FinestError * Math.Min(tolerance, error));
    }

    /// <summary>For a master that iterates, and a step that aims at this relative gap.</summary>
    public double OfIterativeCorrector(in Assessment point, double gap) => gap <= tolerance
        ? tuning.LastIterativeError * Math.Min(tolerance, point.Error)
        : tuning.IterativeCorrectorError * Math.Sqrt(Math.Min(1, gap));

    private double Error(in Assessment point, bool hasRowBarriers) =>
        Math.Min(point.Error, hasRowBarriers ? tuning.MostErrorWithRowBarriers : 1);
}
