using Ipld.Blocks.Master;
using Ipld.Blocks.Termination;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>The default method: attempts from the fastest to the most robust. Each returns null if the next is to be made.</summary>
internal sealed class AdaptiveMethod(
    ProjectedNewtonMethod projectedNewton, PrimalDualMethod primalDual, FeasibilityPhase feasibility, RaySearch raySearch,
    PrimalDualStarts starts, Restarter restarter, Incumbent incumbent, SolveMonitor monitor, ProblemTraits traits, MasterStep master,
    BlockTuning tuning)
    : IMethod
{
    // A large polytope's own rows have barriers anyway, and need the scaled start that goes with them.
    private bool MayPickActiveRows =>
        tuning.PicksActiveRows && traits.IsCurved && !master.HasDenseColumns && !master.Form.ForbidsActiveRows
        && !(traits.HasSparseForms && traits.NeedsScaling);

    private bool MayTakeProjectedSteps => tuning.TakesProjectedSteps && traits.AllowsProjectedNewton;

    private bool MayHaveHiddenRay =>
        traits.NeedsScaling && traits.HasOnlyBoxes && !traits.HasJointTerms;

    /// <summary>If H or its factor does not fit, it starts again without them. Ranks cannot, since the others would not know.</summary>
    public SolveStatus Run(bool isWarm, double lastScale)
    {
        try
        {
            return MakeAttempts(isWarm, lastScale);
        }
        catch (OutOfMemoryException) when (traits.MayBeMatrixFree && traits.IsAlone && master.Form.TryGiveUpForming())
        {
            return MakeAttempts(isWarm: false, lastScale);
        }
    }

    public void Rehearse()
    {
        try
        {
            monitor.IsRehearsing = true;
            if (MayPickActiveRows && starts.TryColdPoint() is not null)
                primalDual.Run(starts.TryCentreColdPoint(), Patience.Hasty);
            FromPackingCentre();
            foreach (Goal goal in (ReadOnlySpan<Goal>)[Goal.Optimum, Goal.FeasiblePoint])
            {
                if (goal is Goal.Optimum || !traits.HasJointTerms)
                    primalDual.Run(starts.TryWithRowBarriers(RestartSettings.All[0], goal), Patience.Hasty);
            }
        }
        finally
        {
            monitor.IsRehearsing = false;
        }
    }

    private SolveStatus MakeAttempts(bool isWarm, double lastScale) =>
        (isWarm ? FromLastSolution(lastScale) : null)
        ?? (MayPickActiveRows ? WithActiveRows(lastScale) : null)
        ?? FromPackingCentre()
        ?? WithRowBarriers()
        ?? WithTextbookSteps()
        ?? SolveStatus.NumericalTrouble;

    private SolveStatus? FromLastSolution(double lastScale)
    {
        bool needsRowBarriers = starts.LastPlan.HasRowBarriers || !MayPickActiveRows;
        bool isProjected = MayTakeProjectedSteps && !needsRowBarriers;
        if (!restarter.TryLoadSolution(withScales: needsRowBarriers || !(isProjected || traits.HasOwnScales)))
            return monitor.Interrupted;

        return isProjected
            ? FinishByPrimalDual(projectedNewton.RunFromWarmPoint(), lastScale)
            : primalDual.Run(starts.TryWarm(needsRowBarriers, lastScale), Patience.Hasty).Status;
    }

    private SolveStatus? WithActiveRows(double lastScale)
    {
        if (starts.TryColdPoint() is not { } start)
            return monitor.Interrupted;

        if (MayTakeProjectedSteps && start.PressedVariables <= tuning.MostPressed * traits.Variables)
        {
            if (FinishByPrimalDual(projectedNewton.RunFromColdPoint(), lastScale) is { } status)
                return status;
            if (starts.TryColdPoint() is null)
                return monitor.Interrupted;
        }

        return primalDual.Run(starts.TryCentreColdPoint(), Patience.Hasty).Status;
    }

    /// <summary>If projected Newton steps did not settle, primal-dual steps go on from their best point.</summary>
    private SolveStatus? FinishByPrimalDual(ProjectedOutcome outcome, double lastScale)
    {
        if (outcome.Status is not null || outcome.HasDiverged)
            return outcome.Status;

        incumbent.Close();
        if (!restarter.TryLoadSolution(withScales: !traits.HasOwnScales))
            return monitor.Interrupted;
        return primalDual.Run(starts.TryWarm(withRowBarriers: false, lastScale), Patience.Hasty).Status;
    }

    /// <summary>Returns null if there is no packing start. If an interrupt was the cause, the next attempt sees it and stops.</summary>
    private SolveStatus? FromPackingCentre() =>
        tuning.StartsAtPackingCentre && starts.TryPacking() is { } start ? primalDual.Run(start, Patience.Steady).Status : null;

    /// <summary>A ray is of no use here: the search for a feasible point to go with it has already failed.</summary>
    private SolveStatus? WithTextbookSteps()
    {
        SolveStatus? status =
            primalDual.Run(starts.TryWithRowBarriers(RestartSettings.Safeguard, Goal.Optimum), Patience.LastResort).Status;
        return status is SolveStatus.Unbounded ? null : status;
    }

    /// <summary>An attempt that was trapped is made again at once, from further out.</summary>
    private PrimalDualOutcome SeekOptimum(RestartSettings restart, Patience patience)
    {
        bool mayEscape = tuning.EscapesTraps && traits.IsQuadraticProgram && restart == RestartSettings.All[0];
        PrimalDualOutcome outcome = primalDual.Run(starts.TryWithRowBarriers(restart, Goal.Optimum), patience, endsIfTrapped: mayEscape);
        return outcome.WasTrapped ? primalDual.Run(starts.TryWithRowBarriers(RestartSettings.Escape, Goal.Optimum), patience) : outcome;
    }

    /// <summary>Tries each restart in turn. A ray, or a failure with no feasible point seen, is followed by a search for one.</summary>
    private SolveStatus? WithRowBarriers()
    {
        ReadOnlySpan<RestartSettings> restarts = RestartSettings.All.AsSpan(0, traits.NeedsScaling ? RestartSettings.All.Length : 1);
        Patience patience = restarts.Length > 1 ? Patience.Steady : Patience.LastResort;
        bool hasRay = false, isFeasible = false;
        foreach (RestartSettings restart in restarts)
        {
            if (!hasRay)
            {
                PrimalDualOutcome outcome = SeekOptimum(restart, patience);
                if (outcome.Status is not (null or SolveStatus.Unbounded))
                    return outcome.Status;
                hasRay = outcome.Status is SolveStatus.Unbounded;
                isFeasible |= outcome.SawFeasiblePoint;
            }

            if (!hasRay && MayHaveHiddenRay)
            {
                SolveStatus? status = raySearch.Run(restart);
                if (status is not (null or SolveStatus.Unbounded))
                    return status;
                hasRay = status is SolveStatus.Unbounded;
            }

            if (traits.HasJointTerms || (isFeasible && !hasRay))
                continue;
            PrimalDualOutcome search = feasibility.Run(restart, patience, hasRay);
            if (search.Status is not null)
                return search.Status;
            isFeasible |= search.SawFeasiblePoint;
        }

        return null;
    }
}
