using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Termination;

namespace Ipld.Blocks.Methods;

/// <summary>
/// Minimises the breach of the rows, with the objective left out. That ends at a feasible point, which together with a ray proves
/// the problem unbounded; or at prices that prove it infeasible.
/// </summary>
internal sealed class FeasibilityPhase(
    Iterate iterate, PrimalDualStarts starts, PrimalDualMethod primalDual, Incumbent incumbent, SolveMonitor monitor)
{
    /// <summary>The outcome has a status only if that ends the solve.</summary>
    public PrimalDualOutcome Run(RestartSettings restart, Patience patience, bool hasRay)
    {
        PrimalDualOutcome outcome = primalDual.GoOn() ?? primalDual.Run(starts.TryWithRowBarriers(restart, Goal.FeasiblePoint), patience);
        if (outcome.Status is not SolveStatus.Optimal)
            return outcome;
        return outcome with { Status = hasRay ? KeepFeasiblePoint() : null };
    }

    /// <summary>Evaluates the objective where the search ended, and makes that the solution's point.</summary>
    private SolveStatus KeepFeasiblePoint()
    {
        // No step follows, so any regularisation that keeps the factors finite will do.
        NewtonModel model = starts.LastPlan.Model(regularization: 1) with { IgnoresObjective = false };
        if (iterate.TryEvaluate<AdvancePass, Evaluation>(new(model, iterate.Prices, lengths: default, iterate.Steps)) is not { } evaluation)
            return monitor.Interrupted;

        incumbent.Clear();
        monitor.Offer(monitor.Assess(evaluation));
        return SolveStatus.Unbounded;
    }
}
