using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>How low the barrier parameter t may go, and the primal regularisation that goes with it.</summary>
internal sealed class BarrierSchedule(ProblemTraits traits, double tolerance, BlockTuning tuning)
{
    /// <summary>The t at which barriers of this degree are well within the tolerance.</summary>
    public double LastBarrier(double scale, double degree) => tuning.LastGapShare * tolerance * scale / Math.Max(1, degree);

    /// <summary>The least t that a corrector may aim at.</summary>
    public double LeastTarget(in PrimalDualPlan plan, in Assessment point, in Evaluation evaluation, double t)
    {
        double degree = evaluation.Barriers.Degree;
        double last = (plan.SeeksFeasibility ? tuning.FeasibilityFloor : 1) * LastBarrier(point.Scale, degree);
        if (point.Error <= tolerance)
            last = Math.Min(last, tuning.PolishCut * t);
        return Math.Max(last, IsScaled(plan) ? 0 : tuning.LeastShareOfDescent * evaluation.Bound.Descent / Math.Max(1, degree));
    }

    /// <summary>The model for an attempt's first point.</summary>
    public NewtonModel FirstModel(in PrimalDualPlan plan, double t)
    {
        double floor = (traits.HasJointTerms ? tuning.JointRegularizationFloor : tuning.RegularizationFloor) * plan.FirstBarrier;
        return plan.Model(NewtonModel.RegularizationAt(Math.Max(t, floor)));
    }

    /// <summary>The model for the next point. A scaled start's t is far too large to set a floor, so the objective does.</summary>
    public NewtonModel NextModel(in PrimalDualPlan plan, double t, in Assessment point, double degree)
    {
        if (!IsScaled(plan))
            return FirstModel(plan, t);

        // A slope that is small beside the gap, but keeps the bound from being proved, must be free to move its variable.
        bool isHeldBack = point.Error <= tolerance && point.Trouble is Trouble.UnprovedBound;
        double floor = isHeldBack ? 0 : plan.Restart.RegularizationFloor * point.Scale / Math.Max(1, degree);
        return plan.Model(NewtonModel.RegularizationAt(Math.Max(t, floor)));
    }

    private bool IsScaled(in PrimalDualPlan plan) => traits.NeedsScaling && plan.HasRowBarriers;
}
