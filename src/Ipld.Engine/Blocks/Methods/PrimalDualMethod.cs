using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Termination;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>How an attempt by primal-dual steps ended.</summary>
/// <param name="Status">Null if it stopped making progress. Unbounded means only that there is a ray.</param>
/// <param name="SawFeasiblePoint">Whether one of its points was within the tolerance of every constraint.</param>
/// <param name="WasTrapped">Whether it ended because it <see cref="ProgressWatch.IsTrapped"/>.</param>
internal readonly record struct PrimalDualOutcome(SolveStatus? Status, bool SawFeasiblePoint, bool WasTrapped = false);

/// <summary>Predictor-corrector steps, for as long as they make progress.</summary>
internal sealed class PrimalDualMethod(
    Iterate iterate, PredictorCorrector step, RowBarrier rowBarrier, BarrierSchedule schedule, InfeasibilityDetector detector,
    SolveMonitor monitor, BlockTuning tuning)
{
    // With no barrier at all t means nothing, but the regularisation still follows it down by this factor an iteration.
    private const double BarrierFreeCut = 0.01;

    // The running attempt. It outlasts a solve that is stopped early.
    private Linearization _at;
    private ProgressWatch _watch;
    private StepLengths _lengths;
    private double _t;
    private bool _looksForRay, _endsIfTrapped, _sawFeasiblePoint, _isSuspended;

    // Whether the watch has seen the point that the last step leads to.
    private bool _isWatched;

    // How often the step from this point has been found again.
    private int _retries;

    /// <param name="start">The first point, or null if the solve was interrupted on the way to it.</param>
    /// <param name="patience">How soon to give up. Only an attempt that is not hasty looks for a ray.</param>
    /// <param name="endsIfTrapped">Whether a start from further out is waiting.</param>
    public PrimalDualOutcome Run(Linearization? start, Patience patience, bool endsIfTrapped = false)
    {
        if (start is not { } at)
            return new(monitor.Interrupted, SawFeasiblePoint: false);

        monitor.Begin(at.Plan.Attempt);
        (_at, _watch, _lengths, _t) = (at, new(patience, monitor.Tolerance, tuning), default, at.Plan.FirstBarrier);
        (_looksForRay, _endsIfTrapped) = (patience is not Patience.Hasty && !at.Plan.SeeksFeasibility, endsIfTrapped);
        (_sawFeasiblePoint, _isWatched, _retries) = (false, false, 0);
        return End(TakeSteps());
    }

    /// <summary>Goes on with the attempt that was stopped early, exactly where it was. Null if there is none.</summary>
    public PrimalDualOutcome? GoOn() => _isSuspended ? End(TryAdvance() ? TakeSteps() : Outcome(monitor.Interrupted)) : null;

    public void Forget() => _isSuspended = false;

    private PrimalDualOutcome Outcome(SolveStatus? status) => new(status, _sawFeasiblePoint);

    private PrimalDualOutcome End(PrimalDualOutcome outcome)
    {
        _isSuspended = outcome.Status?.IsEarlyStop() ?? false;
        return outcome;
    }

    private PrimalDualOutcome TakeSteps()
    {
        PrimalDualPlan plan = _at.Plan;
        while (true)
        {
            _at = WithRowBarriers(_at);
            BarrierMeasures barriers = _at.Evaluation.Barriers;
            _t = barriers.Degree > 0 ? barriers.Complementarity / barriers.Degree : _t * (_isWatched ? 1 : BarrierFreeCut);
            Assessment point = Record(_at, _t, _lengths.Primal);
            _sawFeasiblePoint |= point.ProvedInfeasibility <= monitor.Tolerance;
            if (!_isWatched)
                _watch.Add(point, _t, _lengths);
            _isWatched = true;
            if (Judge(point) is { } outcome)
                return outcome;

            double leastTarget = schedule.LeastTarget(plan, point, _at.Evaluation, _t);
            if (TryFindSoundStep(point, leastTarget) is not { } lengths)
                return Outcome(monitor.Interrupted);

            step.MovePrices(plan, lengths);
            (_lengths, _isWatched, _retries) = (lengths, false, 0);
            _at = _at with { Model = schedule.NextModel(plan, _t, point, barriers.Degree) };
            monitor.Iterations++;
            iterate.Steps++;
            if (!TryAdvance())
                return Outcome(monitor.Interrupted);
        }
    }

    /// <summary>
    /// A variable with next to no curvature has terms in H that round the others away. The step then misses the rows by far more than
    /// the point does, and t is too small to win that back. Such a step is found again with more regularisation.
    /// </summary>
    private StepLengths? TryFindSoundStep(in Assessment point, double leastTarget)
    {
        double mostError = tuning.SpoiltStep * Math.Max(point.Error, monitor.Tolerance);
        while (step.TryFind(_at, _t, point, leastTarget, tuning.StretchesCrawls ? _watch.LongestStep : 1) is { } found)
        {
            if (!(found.LoadError > mostError) || _retries == tuning.MostRetries)
                return found.Lengths;

            _retries++;
            _at = _at with { Model = _at.Model with { Regularization = tuning.RetryGrowth * _at.Model.Regularization } };
            if (!TryAdvance())
                return null;
            _at = WithRowBarriers(_at);
        }

        return null;
    }

    /// <summary>How the attempt ends at this point, if it does.</summary>
    private PrimalDualOutcome? Judge(in Assessment point)
    {
        if (monitor.Verdict(point, _watch.IsStruggling || _at.Plan.SeeksFeasibility) is { } status)
            return Outcome(status);
        if (_looksForRay && _watch.IsStruggling && detector.FindsRay())
            return Outcome(SolveStatus.Unbounded);
        if (_watch.HasStalled)
            return Outcome(monitor.HasProof ? SolveStatus.Optimal : null);
        return _endsIfTrapped && _watch.IsTrapped && !monitor.HasProof ? Outcome(null) with { WasTrapped = true } : null;
    }

    /// <summary>Has each batch take the last step unless it already has, and linearises there.</summary>
    private bool TryAdvance()
    {
        if (iterate.TryEvaluate<AdvancePass, Evaluation>(new(_at.Model, iterate.Prices, _lengths, iterate.Steps)) is not { } evaluation)
            return false;
        _at = _at with { Evaluation = evaluation };
        return true;
    }

    /// <summary>Linearises the rows' barriers too, if they have them.</summary>
    private Linearization WithRowBarriers(in Linearization at)
    {
        if (!at.Plan.HasRowBarriers)
            return at;
        Evaluation evaluation = at.Evaluation;
        rowBarrier.Linearize(at.Plan, iterate.Loads, iterate.Prices, ref evaluation.Barriers);
        return at with { Evaluation = evaluation };
    }

    /// <summary>In the feasibility phase only the violation counts.</summary>
    private Assessment Record(in Linearization at, double t, double stepLength)
    {
        Assessment point = at.Plan.SeeksFeasibility ? monitor.AssessFeasibility(at.Evaluation) : monitor.Assess(at.Evaluation);
        if (at.Plan.Goal is Goal.Optimum)
            monitor.Offer(point);
        monitor.Report(point, t, stepLength);
        return point;
    }
}
