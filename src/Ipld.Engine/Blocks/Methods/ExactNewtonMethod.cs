using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Passes;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>
/// Projected Newton steps for blocks whose slaves have closed forms. The prices are then the whole iterate, and the batches are given a
/// point only where the solve may end.
/// </summary>
internal sealed class ExactNewtonMethod(
    Iterate iterate, BlockRunner runner, Restarter restarter, Oracle oracle, MasterStep master, SolveMonitor monitor, ProblemTraits traits,
    Interrupt interrupt, BlockTuning tuning, BufferPool pool)
{
    // A slave's own equation is a sum over its variables, and is not asked to be more exact than this.
    private const double SlaveRounding = 1e-13;

    // W is in single precision. A row whose variables are all held must keep a diagonal well above its rounding, which is 6e-8. A step on
    // the right bounds leaves about this share of its error.
    private const double ShortActiveShare = 1e-4;

    private readonly Buffer<double> _priceChange = pool.TakeRarelyUsed<double>(iterate.Prices.Length);
    private readonly Buffer<double> _bestPrices = pool.TakeRarelyUsed<double>(iterate.Prices.Length);
    private readonly MasterAccuracy _accuracy = new(monitor.Tolerance, tuning);

    // The running attempt. It outlasts a solve that is stopped early.
    private double _leastError;
    private int _steps;
    private Recall _firstRecall;

    // Whether the best point so far is known only by its prices.
    private bool _owesPoint;

    // How many variables have switched in H since it was assembled. Each leaves some rounding, so their number is limited.
    private double _updates;

    /// <summary>Whether its attempt was stopped early, and can go on.</summary>
    public bool IsSuspended { get; private set; }

    private double ActiveShare => master.Problem.Hessian.LowRank.Columns > 0 ? ShortActiveShare : ProjectedKernels.ActiveFraction;

    public ProjectedOutcome RunFromColdPrices() =>
        restarter.TryColdPrices(withScales: !traits.HasOwnScales) ? Begin(Recall.Cold) : new(monitor.Interrupted);

    public ProjectedOutcome RunFromWarmPrices()
    {
        restarter.LoadPrices();
        return Begin(Recall.Warm);
    }

    public ProjectedOutcome GoOn() => Run(_steps == 0 ? _firstRecall : Recall.Warm);

    public void Forget() => IsSuspended = false;

    private ProjectedOutcome Begin(Recall recall)
    {
        monitor.Begin(Attempt.ProjectedNewton);
        (_leastError, _steps, _firstRecall) = (double.PositiveInfinity, 0, recall);
        return Run(recall);
    }

    private ProjectedOutcome Run(Recall recall)
    {
        _owesPoint = false;
        ProjectedOutcome outcome = TakeSteps(recall);
        IsSuspended = outcome.Status?.IsEarlyStop() ?? false;
        if (_owesPoint && outcome is { Status: not (SolveStatus.Optimal or SolveStatus.Infeasible), HasDiverged: false })
            OfferBestPoint();
        return outcome;
    }

    private ProjectedOutcome TakeSteps(Recall recall)
    {
        // A deadline leaves no time to write the point afterwards.
        bool hasDeadline = interrupt.AnyHasDeadline();
        double expected = recall is Recall.Cold ? 1 : Math.Min(_leastError, tuning.MostForcing);
        for (int steps = 0; ; steps++, _steps++, recall = Recall.LastStep)
        {
            bool keeps = hasDeadline || monitor.IsOutOfIterations || (expected <= monitor.Tolerance && monitor.KeepsCopy);
            if (TryVisit(recall, expected, ref keeps) is not var (point, bounds))
                return new(monitor.Interrupted);
            if (double.IsNaN(point.Error) || (recall is Recall.Cold && bounds.Clamped > tuning.MostPressed * traits.Variables))
                return new(Status: null, HasDiverged: true);

            bool isLast = _steps >= tuning.MostProjectedSteps && !(point.Error < tuning.SettlingRate * _leastError);
            NoteBest(point, keeps);
            monitor.Report(point, t: 0, step: steps > 0 ? 1 : 0);
            if (keeps && monitor.Verdict(point, isStruggling: false) is { } status)
                return new(status);
            if (isLast)
                return new(monitor.HasProof ? SolveStatus.Optimal : null);
            if (interrupt.Poll() || !TryMovePrices(point, bounds))
                return new(monitor.Interrupted);
            monitor.Iterations++;
            expected = Math.Min(1, point.Error * point.Error);
        }
    }

    /// <summary>Goes back to the best prices, and writes their point whatever the interrupt says.</summary>
    private void OfferBestPoint()
    {
        _bestPrices.CopyTo(iterate.Prices);
        ExactPass pass = Pass(Recall.Warm, expectedError: 0, keepsPoint: true);
        ExactEvaluation best = runner.Run<ExactPass, ExactEvaluation>(pass, new(iterate.Loads, iterate.StepLoads));
        Assessment point = monitor.Assess(best.Evaluation, mayFindScales: false);
        monitor.Offer(point);
        monitor.Report(point, t: 0, step: 0);
    }

    /// <summary>Visits the batches. If that shows that the solve may end here, it does so again to keep the point.</summary>
    private (Assessment Point, BoundCounts Bounds)? TryVisit(Recall recall, double expectedError, ref bool keepsPoint)
    {
        ExactPass pass = Pass(recall, expectedError, keepsPoint);
        ExactEvaluation? visited = recall is Recall.SameStep
            ? iterate.TryMove<ExactPass, ExactEvaluation>(pass)
            : iterate.TryEvaluate<ExactPass, ExactEvaluation>(pass);
        if (visited is not { } at)
            return null;
        if (keepsPoint)
            return (monitor.Assess(at.Evaluation), at.Bounds);

        Assessment point = monitor.Estimate(at.Evaluation);
        keepsPoint = point.Error <= monitor.Tolerance || monitor.NeedsScales(point);
        if (!keepsPoint)
            return (point, at.Bounds);

        // With no room for a second x, there is none for H beside the first.
        if (!monitor.KeepsCopy && point.Error <= monitor.Tolerance)
            oracle.ReleaseHessian();
        return TryVisit(Recall.SameStep, expectedError, ref keepsPoint);
    }

    private ExactPass Pass(Recall recall, double expectedError, bool keepsPoint)
    {
        Buffer<double> prices = iterate.Prices.Span.ContainsAnyExcept(0.0) ? iterate.Prices : default;
        double accuracy = Math.Max(SlaveRounding, tuning.SlaveError * Math.Max(expectedError, monitor.Tolerance));
        return new(prices, accuracy, recall, ActiveShare, keepsPoint);
    }

    private void NoteBest(in Assessment point, bool isKept)
    {
        if (isKept)
            monitor.Offer(point);
        if (point.Error > _leastError)
            return;
        (_leastError, _owesPoint) = (point.Error, !isKept);
        iterate.Prices.CopyTo(_bestPrices);
    }

    private bool TryMovePrices(in Assessment point, in BoundCounts bounds)
    {
        double error = Math.Min(1, _leastError);
        bool hasFewSwitched = bounds.Switched <= tuning.MostSwitched * traits.Variables;
        bool isUpdate = hasFewSwitched && _updates <= traits.Variables && oracle.CanUpdate(iterate);
        _updates = isUpdate ? _updates + bounds.Switched : 0;
        master.Problem.ForgetFirstDiagonals();
        if (!oracle.TryModelExactSlaves(ActiveShare, isUpdate, iterate, point.Scale))
            return false;

        master.Solve(_accuracy.OfProjectedStep(error), t: point.Scale / traits.Variables, _priceChange);
        master.MovePrices(iterate.Prices, 1);
        return !interrupt.IsRaised;
    }
}
