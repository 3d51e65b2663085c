using Ipld.Columns.Groups;
using Ipld.Columns.Master;
using Ipld.Columns.Pairs;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Columns.Termination;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Methods;

/// <summary>
/// A primal-dual interior-point method with barriers on the columns and the rows. Every iteration prices all columns, so new ones join the
/// same run of steps, and the bound always holds over all of them. Bold steps come first, and textbook steps take over if they fail.
/// Where a factor is dear, sweeps find the start. Under a smooth curve, steps along detours come before all.
/// </summary>
internal sealed class ColumnMethod(
    ColumnStart start, ColumnRows rows, ColumnRunner runner, ColumnMaster master, ColumnIncumbent best, FarkasSearch farkas,
    SweepSteps sweeps, DetourSteps? detours, BoldSteps bold, TextbookSteps textbook, Ranks ranks, Interrupt interrupt, PhaseClock clock,
    SolverOptions options)
{
    // The first textbook step recentres, and the second runs the rest of their code.
    private const int RehearsedSteps = 2;

    private int? _mostIterations;

    // Where the run of steps stands, which is all that the next solve needs if this one is stopped. The columns may not yet have made the
    // last move. If they have, the point's standing may be known, and a step from it may have been tried.
    private IColumnSteps _steps = bold;
    private bool _isWarm, _isSuspended, _hasTriedStep, _hasStepped;
    private Move? _unfinished;
    private Standing? _standing;
    private PolishWatch _polish;

    public int Iterations { get; private set; }

    /// <summary>Whether the solve ended before it had changed the prices.</summary>
    public bool IsUnmoved { get; private set; }

    public Attempt Attempt => _steps == detours ? Attempt.ProjectedNewton : Attempt.RowBarriers;

    public SolveStatus Solve(in SolveRequest request)
    {
        bool rehearses = request.Start is Start.Rehearsal, mayGoOn = request.Start is Start.Last && _isSuspended;
        (Iterations, _mostIterations) = (0, rehearses ? RehearsedSteps : options.MostIterations);
        _isSuspended = false;
        if (mayGoOn && !start.HasProblemChanged())
        {
            // Writing the answer has used the loads and the columns' prices.
            _isSuspended = _standing is not null && TryLook(mayStop: true) is null;
            if (_isSuspended)
                return interrupt.Status();
        }
        else if (!TryBegin(request, takesBoldSteps: options.ColumnTuning.TakesBoldSteps && !rehearses))
        {
            farkas.ProveStranded();
            return SolveStatus.Infeasible;
        }

        SolveStatus? status;
        while ((status = Run()) is null && _steps != textbook)
            FallBack();
        _isSuspended = !rehearses && status is SolveStatus.TimeLimit or SolveStatus.Cancelled or SolveStatus.IterationLimit;
        return status ?? SolveStatus.NumericalTrouble;
    }

    /// <summary>Lets the columns follow the rows, if a solve was stopped in the middle of a move. The other ranks take no part.</summary>
    public void FinishMove()
    {
        foreach (GroupBatch batch in runner.Batches)
        {
            if (_unfinished is not { } move || batch.HasMoved)
                continue;
            GroupSteps.Advance(batch, move);
            foreach (ref Group group in batch.Groups.Span)
                group.Total = Simplex.Sum(batch.ColumnsOf(group)[1..]);
        }

        _unfinished = null;
    }

    /// <summary>Gives up a run of steps that was stopped, because its point is being replaced.</summary>
    public void Forget() => (_isSuspended, _unfinished) = (false, null);

    /// <summary>Returns false if a group with a floor has no open column.</summary>
    private bool TryBegin(in SolveRequest request, bool takesBoldSteps)
    {
        if (request.Start is Start.Last)
            FinishMove();
        Forget();
        start.TakeUp(request);
        _isWarm = request.IsWarm && takesBoldSteps;
        IsUnmoved = !start.TryStart(request.IsWarm);
        if (IsUnmoved)
            return false;
        if (request.IsWarm && !takesBoldSteps)
            start.TryStart(isWarm: false);
        Begin(takesBoldSteps);
        if (takesBoldSteps && detours is not null && detours.TryBegin(start.Counts, start.GroupWeight, _isWarm))
            _steps = detours;
        else if (takesBoldSteps && !_isWarm && sweeps.TryBegin(start.Counts))
            _steps = sweeps;
        return true;
    }

    /// <summary>
    /// Sweeps and detours give bold steps a warm start. Bold steps that have failed from a warm start are taken again from a cold one,
    /// which keeps what the detours won. After that come textbook steps.
    /// </summary>
    private void FallBack()
    {
        if (_steps == sweeps || _steps == detours)
        {
            _isWarm = start.TryStart(isWarm: true, keepsBest: true);
            Begin(takesBoldSteps: true);
            return;
        }

        bool startsCold = _isWarm && start.TryStart(isWarm: false, keepsBest: detours is not null);
        _isWarm = false;
        Begin(takesBoldSteps: startsCold);
    }

    private void Begin(bool takesBoldSteps)
    {
        _steps = takesBoldSteps ? bold : textbook;
        (_standing, _polish, _hasStepped) = (null, new(PolishWatch.Halving), false);
        if (takesBoldSteps)
        {
            bold.Begin(start.GroupWeight, start.Tuning);
            return;
        }

        if (best.HasPoint)
            start.ReturnToBest();
        textbook.Begin();
    }

    /// <summary>Returns null if the steps stopped gaining before the point was proved optimal.</summary>
    private SolveStatus? Run()
    {
        for (; ; Iterations++)
        {
            if (_standing is null)
            {
                (_standing, _hasTriedStep) = (TryReview(), false);
                if (_standing is null)
                    return interrupt.Status();
                if (best.IsPolished || (best.IsProved && _polish.HasStopped(best.Errors.Polish, best.Gap)))
                    return SolveStatus.Optimal;
            }

            if (interrupt.Poll())
                return interrupt.Status();
            if (Iterations >= _mostIterations)
                return SolveStatus.IterationLimit;

            Halt halt = _steps.Step(_standing.Value, isRetry: _hasTriedStep);
            _hasTriedStep = true;
            switch (halt)
            {
                case Halt.Interrupted:
                    return interrupt.Status();
                case Halt.Infeasible:
                    return SolveStatus.Infeasible;
                case Halt.NoGain:
                    return best.IsProved ? SolveStatus.Optimal : null;
            }

            (_standing, _unfinished, _hasStepped) = (null, _steps.Last, true);
        }
    }

    /// <summary>
    /// Moves the columns by the last step, and offers the point and the prices. The deadline may cut that short. The first point is offered
    /// even then, without the pricer and so without a bound.
    /// </summary>
    private Standing? TryReview()
    {
        // Every rank finds the master's step for itself. The bound is a proof only if they all found the same prices.
        if (ranks.Count > 1)
            ranks.Meet(Purpose.Prices, Fingerprint.Of<double>(rows.Prices));

        ReviewPass pass = new(_unfinished, rows.Prices, best.TrialSlot, _steps.Selection);
        bool mayStop = best.HasPoint || runner.Workers[0].Generator is not null;
        if (runner.TryRun<ReviewPass, Review>(pass, rows.Loads, mayStop) is not { } review)
        {
            if (!best.HasPoint && TryLook(mayStop: false) is { } first)
                best.OfferPoint(rows.Term.ValueOf(first, rows.Loads), displacement: double.PositiveInfinity, start.Counts);
            return null;
        }

        _unfinished = null;
        Valuation value = rows.Term.ValueOf(review.Value, rows.Loads);
        double bound = review.Lagrangian - rows.Term.Conjugate();
        if (_steps == detours)
        {
            best.OfferBoth(value, bound);
        }
        else
        {
            best.OfferPrices(bound);
            best.OfferPoint(value, review.Displacement, start.Counts);
        }

        Report(_steps.Last);
        (double overload, double overloadWorth) = rows.Overload();
        double ofGroups = review.Value.Objective, difference = rows.Term.ObjectiveOfIterate(value.Objective, ofGroups) - bound;
        return new(value, difference, overload, overloadWorth, ofGroups - review.Lagrangian);
    }

    /// <summary>Prices the known columns, and finds the point's loads and value.</summary>
    private Valuation? TryLook(bool mayStop) =>
        runner.TryRun<ReviewPass, Review>(new(_unfinished, rows.Prices, best.TrialSlot, next: null), rows.Loads, mayStop)?.Value;

    private void Report(Move? move) => options.Progress?.Invoke(new()
    {
        Iteration = Iterations,
        Attempt = Attempt,
        Objective = best.Objective,
        Bound = best.Bound,
        Gap = Assessment.RelativeGap(best.Objective, best.Bound),
        Violation = best.Violation,
        Barrier = move?.Barrier ?? 0,
        Step = move?.Primal ?? (_hasStepped ? 1 : 0),
        WorkingRows = move is null ? 0 : master.TightRows,
        Elapsed = clock.Elapsed,
    });
}
