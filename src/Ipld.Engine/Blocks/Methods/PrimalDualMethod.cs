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

    /// <param name="start">The first point, or null if the solve was interrupted on the way to it.</param>
    /// <param name="patience">How soon to give up. Only an attempt that is not hasty looks for a ray.</param>
    /// <param name="endsIfTrapped">Whether a start from further out is waiting.</param>
    public PrimalDualOutcome Run(Linearization? start, Patience patience, bool endsIfTrapped = false)
    {
        if (start is not { } at)
            return new(monitor.Interrupted, SawFeasiblePoint: false);

        PrimalDualPlan plan = at.Plan;
        monitor.Begin(plan.Attempt);
        ProgressWatch watch = new(patience, monitor.Tolerance, tuning);
        StepLengths lengths = default;
        double t = plan.FirstBarrier;
        bool sawFeasiblePoint = false;
        bool looksForRay = patience is not Patience.Hasty && !plan.SeeksFeasibility;
        while (true)
        {
            at = WithRowBarriers(at);
            BarrierMeasures barriers = at.Evaluation.Barriers;
            t = barriers.Degree > 0 ? barriers.Complementarity / barriers.Degree : t * BarrierFreeCut;
            Assessment point = Record(at, t, lengths.Primal);
            sawFeasiblePoint |= point.ProvedInfeasibility <= monitor.Tolerance;
            watch.Add(point, t, lengths);
            if (monitor.Verdict(point, watch.IsStruggling || plan.SeeksFeasibility) is { } status)
                return new(status, sawFeasiblePoint);
            if (looksForRay && watch.IsStruggling && detector.FindsRay())
                return new(SolveStatus.Unbounded, sawFeasiblePoint);
            if (watch.HasStalled)
                return new(monitor.HasProof ? SolveStatus.Optimal : null, sawFeasiblePoint);
            if (endsIfTrapped && watch.IsTrapped && !monitor.HasProof)
                return new(Status: null, sawFeasiblePoint, WasTrapped: true);

            double leastTarget = schedule.LeastTarget(plan, point, at.Evaluation, t);
            if (step.TryFind(at, t, point, leastTarget, tuning.StretchesCrawls ? watch.LongestStep : 1) is not { } found)
                return new(monitor.Interrupted, sawFeasiblePoint);

            lengths = found;
            NewtonModel model = schedule.NextModel(plan, t, point, barriers.Degree);
            monitor.Iterations++;
            if (iterate.TryEvaluate<AdvancePass, Evaluation>(new(model, iterate.Prices, lengths)) is not { } evaluation)
                return new(monitor.Interrupted, sawFeasiblePoint);
            at = new(plan, model, evaluation);
        }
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
