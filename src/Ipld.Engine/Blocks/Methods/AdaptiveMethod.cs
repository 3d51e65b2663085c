using Ipld.Blocks.Master;
using Ipld.Blocks.Termination;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>
/// The default method: attempts from the fastest to the most robust. Each returns null if the next is to be made. It remembers how far it
/// has come, so that a solve that was stopped can go on.
/// </summary>
internal sealed class AdaptiveMethod(
    ExactNewtonMethod exactNewton, ProjectedNewtonMethod projectedNewton, PrimalDualMethod primalDual, FeasibilityPhase feasibility,
    RaySearch raySearch, PrimalDualStarts starts, Restarter restarter, Incumbent incumbent, SolveMonitor monitor, ProblemTraits traits,
    MasterStep master, BlockTuning tuning)
    : IMethod
{
    private Stage _stage;
    private int _restart;
    private double _lastScale;
    private bool _hasRay, _isFeasible, _wasTrapped;

    /// <summary>The attempts in their order. Those from Optimum to Feasibility are made for each restart in turn.</summary>
    private enum Stage
    {
        LastPrices,
        LastSolution,
        EarlyPackingCentre,
        ExactSlaves,
        ProjectedSteps,
        ActiveRows,
        PackingCentre,
        Optimum,
        Escape,
        Ray,
        Feasibility,
        TextbookSteps,
        Failed,
    }

    // A large polytope's own rows have barriers anyway, and need the scaled start that goes with them.
    private bool MayPickActiveRows =>
        tuning.PicksActiveRows && traits.IsCurved && !master.HasDenseColumns && !master.Form.ForbidsActiveRows
        && !(traits.HasSparseForms && traits.NeedsScaling);

    private bool MayTakeProjectedSteps => tuning.TakesProjectedSteps && traits.AllowsProjectedNewton;

    private bool MaySolveSlavesExactly => tuning.SolvesSlavesExactly && traits.HasExactSlaves && MayPickActiveRows && MayTakeProjectedSteps;

    private bool MayHaveHiddenRay =>
        traits.NeedsScaling && traits.HasOnlyBoxes && !traits.HasJointTerms;

    private int Restarts => traits.NeedsScaling ? RestartSettings.All.Length : 1;

    private RestartSettings Restart => RestartSettings.All[_restart];

    private Patience RestartsPatience => Restarts > 1 ? Patience.Steady : Patience.LastResort;

    public SolveStatus Run(bool isWarm, double lastScale)
    {
        Forget();
        (_stage, _lastScale) = (isWarm ? Stage.LastPrices : Stage.EarlyPackingCentre, lastScale);
        return GoOn();
    }

    /// <summary>If H or its factor does not fit, it starts again without them. Ranks cannot, since the others would not know.</summary>
    public SolveStatus GoOn()
    {
        try
        {
            SolveStatus? status;
            while ((status = MakeAttempt()) is null)
                NextStage();
            return status.Value;
        }
        catch (OutOfMemoryException) when (traits.MayBeMatrixFree && traits.IsAlone && master.Form.TryGiveUpForming())
        {
            return Run(isWarm: false, _lastScale);
        }
    }

    public void Rehearse()
    {
        try
        {
            Forget();
            monitor.IsRehearsing = true;
            if (MayPickActiveRows && starts.TryColdPoint() is not null)
                WithActiveRows();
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

    private void Forget()
    {
        primalDual.Forget();
        projectedNewton.Forget();
        exactNewton.Forget();
        (_restart, _hasRay, _isFeasible, _wasTrapped) = (0, false, false, false);
    }

    private void NextStage()
    {
        if (_stage is Stage.Feasibility && _restart + 1 < Restarts)
            (_stage, _restart) = (Stage.Optimum, _restart + 1);
        else
            _stage++;
    }

    /// <summary>A ray, or a failure with no feasible point seen, is followed by a search for such a point.</summary>
    private SolveStatus? MakeAttempt() => _stage switch
    {
        < Stage.Optimum when primalDual.GoOn() is { } resumed => resumed.Status,
        Stage.LastSolution or Stage.ProjectedSteps when projectedNewton.GoOn() is { } resumed => FinishByPrimalDual(resumed),
        Stage.LastPrices or Stage.ExactSlaves when exactNewton.IsSuspended => AfterExactSlaves(exactNewton.GoOn()),
        Stage.LastPrices when MaySolveSlavesExactly && !starts.LastPlan.HasRowBarriers && !restarter.IsPointGiven =>
            AfterExactSlaves(exactNewton.RunFromWarmPrices()),
        Stage.LastSolution => FromLastSolution(),
        Stage.EarlyPackingCentre when traits.HasFlatDirections => FromPackingCentre(),
        Stage.ExactSlaves when MaySolveSlavesExactly => WithExactSlaves(),
        Stage.ProjectedSteps when MayPickActiveRows && MayTakeProjectedSteps => ByProjectedSteps(),
        Stage.ActiveRows when MayPickActiveRows => starts.TryColdPoint() is null ? monitor.Interrupted : WithActiveRows(),
        Stage.PackingCentre when !traits.HasFlatDirections => FromPackingCentre(),
        Stage.Optimum when !_hasRay => SeekOptimum(Restart, tuning.EscapesTraps && traits.IsQuadraticProgram && _restart == 0),
        Stage.Escape when _wasTrapped => SeekOptimum(RestartSettings.Escape, mayEscape: false),
        Stage.Ray when !_hasRay && MayHaveHiddenRay => NoteRay(raySearch.Run(Restart)),
        Stage.Feasibility when !traits.HasJointTerms && (_hasRay || !_isFeasible) => SeekFeasiblePoint(),
        Stage.TextbookSteps => WithTextbookSteps(),
        Stage.Failed => SolveStatus.NumericalTrouble,
        _ => null,
    };

    private SolveStatus? FromLastSolution()
    {
        bool needsRowBarriers = starts.LastPlan.HasRowBarriers || !MayPickActiveRows;
        bool isProjected = MayTakeProjectedSteps && !needsRowBarriers;
        bool needsScales = needsRowBarriers || (!traits.HasOwnScales && (!isProjected || restarter.HasArrivals));
        if (!restarter.TryLoadSolution(needsScales))
            return monitor.Interrupted;

        return isProjected
            ? FinishByPrimalDual(projectedNewton.RunFromWarmPoint())
            : primalDual.Run(starts.TryWarm(needsRowBarriers, _lastScale), Patience.Hasty).Status;
    }

    private SolveStatus? WithExactSlaves()
    {
        starts.LastPlan = default;
        return AfterExactSlaves(exactNewton.RunFromColdPrices());
    }

    /// <summary>The next stage's steps on x would find the same bounds. They are taken only if the exact slaves left no guide.</summary>
    private SolveStatus? AfterExactSlaves(ProjectedOutcome outcome)
    {
        if (outcome is { Status: null, HasDiverged: false })
            _stage++;
        return FinishByPrimalDual(outcome);
    }

    /// <summary>If too many variables press on their bounds, the next attempt is made at once, from the same cold point.</summary>
    private SolveStatus? ByProjectedSteps()
    {
        if (starts.TryColdPoint() is not { } start)
            return monitor.Interrupted;
        if (start.PressedVariables <= tuning.MostPressed * traits.Variables)
            return FinishByPrimalDual(projectedNewton.RunFromColdPoint());

        _stage = Stage.ActiveRows;
        return WithActiveRows();
    }

    /// <summary>The blocks must be at their cold point.</summary>
    private SolveStatus? WithActiveRows() => primalDual.Run(starts.TryCentreColdPoint(), Patience.Hasty).Status;

    /// <summary>If projected Newton steps did not settle, primal-dual steps go on from their best point.</summary>
    private SolveStatus? FinishByPrimalDual(ProjectedOutcome outcome)
    {
        if (outcome.Status is not null || outcome.HasDiverged)
            return outcome.Status;

        incumbent.Close();
        if (!restarter.TryLoadSolution(withScales: !traits.HasOwnScales))
            return monitor.Interrupted;
        return primalDual.Run(starts.TryWarm(withRowBarriers: false, _lastScale), Patience.Hasty).Status;
    }

    private SolveStatus? FromPackingCentre()
    {
        if (tuning.StartsAtPackingCentre && starts.TryPacking() is { } start)
            return primalDual.Run(start, Patience.Steady).Status;
        return monitor.IsInterrupted ? monitor.Interrupted : null;
    }

    /// <summary>An attempt that may escape ends as soon as it is trapped, and is made again from further out.</summary>
    private SolveStatus? SeekOptimum(RestartSettings restart, bool mayEscape)
    {
        PrimalDualOutcome outcome =
            primalDual.GoOn() ?? primalDual.Run(starts.TryWithRowBarriers(restart, Goal.Optimum), RestartsPatience, mayEscape);
        if (outcome.Status is not (null or SolveStatus.Unbounded))
            return outcome.Status;
        _wasTrapped = outcome.WasTrapped;
        _isFeasible |= outcome.SawFeasiblePoint && !outcome.WasTrapped;
        return NoteRay(outcome.Status);
    }

    /// <summary>A ray ends nothing until a feasible point is known.</summary>
    private SolveStatus? NoteRay(SolveStatus? status)
    {
        _hasRay = status is SolveStatus.Unbounded;
        return _hasRay ? null : status;
    }

    private SolveStatus? SeekFeasiblePoint()
    {
        PrimalDualOutcome search = feasibility.Run(Restart, RestartsPatience, _hasRay);
        _isFeasible |= search is { Status: null, SawFeasiblePoint: true };
        return search.Status;
    }

    /// <summary>A ray is of no use here: the search for a feasible point to go with it has already failed.</summary>
    private SolveStatus? WithTextbookSteps()
    {
        PrimalDualOutcome outcome =
            primalDual.GoOn() ?? primalDual.Run(starts.TryWithRowBarriers(RestartSettings.Safeguard, Goal.Optimum), Patience.LastResort);
        return outcome.Status is SolveStatus.Unbounded ? null : outcome.Status;
    }
}
