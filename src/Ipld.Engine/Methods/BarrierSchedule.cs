using Ipld.Blocks;
using Ipld.Modeling;
using Ipld.Passes;

namespace Ipld.Methods;

/// <summary>How low the barrier parameter t may go, and the primal regularisation that goes with it.</summary>
internal sealed class BarrierSchedule(ProblemTraits traits, double tolerance)
{
    // At the last t the barriers make up this share of the gap that is allowed. Below it there is only rounding to gain.
    private const double LastGapShare = 0.03;

    // A point that looks optimal and has not ended the solve needs a smaller t for its proof: this share of the present one.
    private const double PolishCut = 0.01;

    // The feasibility phase has no gap to close, and must go on until the rows are met.
    private const double FeasibilityShare = 1e-10;

    // Newton's method can be slow on a strongly nonlinear objective. If the barriers' part of the gap fell below this share of
    // the rest, x would be trapped at the boundary.
    private const double LeastShareOfDescent = 1e-3;

    // The regularisation stops falling at this share of the first t, before the terms of flat variables in the dual Hessian round
    // the others away; and sooner for a joint term, whose prox sees prices only to their last place.
    private const double RegularizationFloor = 1e-7, JointRegularizationFloor = 1e-4;

    /// <summary>The t at which barriers of this degree are well within the tolerance.</summary>
    public double LastBarrier(double scale, double degree) => LastGapShare * tolerance * scale / Math.Max(1, degree);

    /// <summary>The least t that a corrector may aim at.</summary>
    public double LeastTarget(in PrimalDualPlan plan, in Assessment point, in Evaluation evaluation, double t)
    {
        double degree = evaluation.Barriers.Degree;
        double last = (plan.SeeksFeasibility ? FeasibilityShare : 1) * LastBarrier(point.Scale, degree);
        if (point.Error <= tolerance)
            last = Math.Min(last, PolishCut * t);
        return Math.Max(last, IsScaled(plan) ? 0 : LeastShareOfDescent * evaluation.Bound.Descent / Math.Max(1, degree));
    }

    /// <summary>The model for an attempt's first point.</summary>
    public NewtonModel FirstModel(in PrimalDualPlan plan, double t)
    {
        double floor = (traits.HasJointTerms ? JointRegularizationFloor : RegularizationFloor) * plan.FirstBarrier;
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
