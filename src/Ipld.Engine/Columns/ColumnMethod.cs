using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns;

/// <summary>
/// Predictor-corrector steps with barriers on the columns and the rows. Every iteration prices all columns, so new ones join the same
/// run of steps, and the bound is always one over all of them.
/// </summary>
internal sealed class ColumnMethod(
    ColumnProblem problem, ColumnRows rows, ColumnRunner runner, ColumnMaster master, ColumnIncumbent best, FarkasSearch farkas,
    Interrupt interrupt, PhaseClock clock, SolverOptions options, BufferPool pool)
{
    private const int MostIterations = 500, MostStalls = 3;

    // A gap below this share of the objective's terms is rounding, and steers nothing.
    private const double Rounding = 1e-13;

    // A cold start fills this share of each row, at prices that make the rows worth this share of the objective.
    private const double StartFill = 0.9, StartWorth = 0.3;

    // Loosening makes Σ x·z this share of the gap.
    private const double LooseGap = 0.7;

    // A point is loosened after a step shorter than this, if its gap is so many times what t explains.
    private const double ShortStep = 0.05, MostOffCentre = 100;

    // The bound will do once it is within this share of the allowed gap.
    private const double GoodEnough = 0.9;

    // Within so many times the allowed gap, the master is solved well enough for the loads to fit.
    private const double NearTheEnd = 100;

    // A step that is only to fit the loads may pass 0 by this share of the usual.
    private const double FittingBoldness = 0.01;

    // No step aims below this share of the allowed gap. Each full step that closes the gap in vain cuts that floor by the same share.
    private const double LeastAim = 0.2;

    // A row's barrier weighs so many times a group's, times the root of the groups that there are for each row.
    private const double RowWeight = 2.5;

    // An overload is first charged so many times the mean cost of a unit. The charge grows when the gap is below this share of it.
    private const double StartPenalty = 8, PenaltyTrigger = 0.3, PenaltyGrowth = 4;

    private readonly ColumnStepper _stepper = new(rows, runner, master, interrupt, pool);
    private readonly Buffer<double> _shares = pool.Take<double>(rows.Count);
    private Census _census;
    private double _groupWeight, _aimShare;

    public int Iterations { get; private set; }

    public Trouble Trouble { get; private set; }

    /// <summary>Whether the solve ended before it had changed the prices.</summary>
    public bool IsUnmoved { get; private set; }

    private double BarrierWeight => _groupWeight + rows.BarrierWeight;

    public SolveStatus Solve(bool isWarm)
    {
        Iterations = 0;
        SolveStatus status = Run(isWarm);
        return status is SolveStatus.NumericalTrouble && isWarm ? Run(isWarm: false) : status;
    }

    private SolveStatus Run(bool isWarm)
    {
        (Trouble, IsUnmoved) = (Trouble.None, false);
        if (!TryStart(isWarm))
            return SolveStatus.Infeasible;

        StallWatch watch = new();
        _aimShare = LeastAim;
        for (Move? move = null; ; Iterations++)
        {
            Review review = Review(move, watch.Boldness);
            if (Verdict() is { } status)
                return status;

            // The steps are steered by a gap that charges overloads at their prices, and so hardly minds those that are easily removed.
            (double overload, double overloadWorth) = rows.Overload();
            double difference = (rows.IsUtilisation ? rows.Level : review.Value.Objective) - review.Lagrangian;
            double gap = difference + overloadWorth;
            if (!double.IsFinite(gap))
                return Fail(Trouble.NotFinite);

            // The penalised problem is all but solved, and the rows are still overloaded.
            double charge = rows.Penalty * overload;
            if (move is not null && charge > 0 && difference + charge < PenaltyTrigger * charge)
            {
                if (farkas.TryProve())
                    return SolveStatus.Infeasible;
                rows.RaisePenalty(PenaltyGrowth);
            }

            gap = gap < Rounding * review.Value.Size ? 0 : gap;
            bool hasStalled = watch.HasStalled(gap, best.Gap, best.Overload, review.Unsettled);
            if (watch.Stalls > MostStalls)
                return Fail(best.Shortfall);

            if ((move = TryStep(move, review, gap, watch.Boldness, mustLoosen: hasStalled)) is null)
                return Stopped();
        }
    }

    /// <summary>Chooses the next step's columns and aim. Returns none if it was interrupted.</summary>
    private Move? TryStep(Move? last, in Review review, double gap, double boldness, bool mustLoosen)
    {
        // If the best bound will do, only an overload is left to remove. Any change of the columns would shift the loads again.
        double allowed = best.AllowedGapAt(review.Value);
        bool onlyFits = rows.IsElastic && review.Unsettled == 0 && gap - (best.Bound - review.Lagrangian) <= GoodEnough * allowed;
        gap = onlyFits ? Math.Min(gap, allowed) : gap;
        _aimShare *= gap <= allowed && last?.Length == 1 ? LeastAim : 1;

        bool isStuck = last is { Length: < ShortStep, Barrier: double t } && gap > MostOffCentre * t * BarrierWeight;
        Turnover turnover = last is not null && !mustLoosen && !isStuck
            ? new(last.Value.Barrier, boldness) { MayWake = !onlyFits, MayRetire = boldness == 1 && gap > allowed }
            : Loosen(gap, review.Value, boldness);
        double leastAim = review.Unsettled > 0 ? 0 : _aimShare * allowed;
        StepAim aim = new(gap, leastAim, onlyFits ? FittingBoldness * boldness : boldness, rows.IsElastic && gap < NearTheEnd * allowed);
        return _stepper.TryStep(turnover, aim, last?.Length ?? 0);
    }

    /// <summary>Returns false if a group with a floor has no open column.</summary>
    private bool TryStart(bool isWarm)
    {
        master.Forget();
        rows.Open(problem.Capacities, isWarm);
        _census = runner.Run<StartPass, Census>(new(problem, rows, isWarm, best.Slot), rows.Loads);
        best.Clear(_census.FreeBound);
        if (_census.Stranded > 0)
        {
            farkas.ProveStranded();
            IsUnmoved = true;
            return false;
        }

        bool cuts = !isWarm && _census.Flexible > 0;
        for (int r = 0; r < rows.Count && cuts; r++)
            _shares[r] = rows.Loads[r] > 0 ? StartFill * rows.Capacities[r] / rows.Loads[r] : 1;
        Sizes sizes = runner.Run<WeighPass, Sizes>(new(cuts ? _shares : default), rows.Loads);
        double worth = sizes.Worth > 0 ? sizes.Worth : sizes.Total;
        bool isElastic = _census.Floored > 0 && !rows.IsUtilisation;
        _groupWeight = sizes.BarrierWeight;
        rows.Weigh(
            RowWeight * _groupWeight * Math.Sqrt(rows.Count / Math.Max(1, _census.Busy)),
            penalty: isElastic ? StartPenalty * worth / sizes.Total : 0);
        rows.FitLevel();
        if (!isWarm && _census.Busy > 0)
            rows.Guess(StartWorth * worth);
        return true;
    }

    /// <summary>Moves the columns, and offers the point and the prices. The result has the rows' part too.</summary>
    private Review Review(Move? move, double boldness)
    {
        // Every rank finds the master's step for itself. The bound is a proof only if they all found the same prices.
        if (problem.Ranks.Count > 1)
            problem.Ranks.Meet(Purpose.Prices, Fingerprint.Of<double>(rows.Prices));
        Review review = runner.Run<ReviewPass, Review>(new(move, rows.Prices, best.TrialSlot, best.MostMismatch, boldness), rows.Loads);
        review.Value = best.ValueOf(review.Value, rows.Loads);
        review.Lagrangian -= rows.IsUtilisation ? 0 : rows.Worth;
        best.OfferPrices(review.Lagrangian);
        best.OfferPoint(review.Value, review.Unsettled == 0, _census);
        Report(move);
        return review;
    }

    /// <summary>Centres the rows at a t that matches the gap. Near an optimum, that moves a pair by about the gap's root.</summary>
    private Turnover Loosen(double gap, in Valuation value, double boldness)
    {
        // An objective of 0 has no size, but the rows' worth has.
        double size = Math.Max(value.Size, rows.Worth);
        gap = Math.Max(gap, options.Tolerance * size);
        double t = LooseGap * gap / BarrierWeight, looseness = Math.Min(1, Math.Sqrt(gap / size));
        rows.Loosen(t, looseness);
        return new(t, boldness) { Looseness = looseness };
    }

    private SolveStatus? Verdict()
    {
        if (best.IsOptimal)
            return SolveStatus.Optimal;
        if (interrupt.Poll())
            return Stopped();
        return Iterations >= (options.MaxIterations ?? MostIterations) ? SolveStatus.IterationLimit : null;
    }

    private SolveStatus Stopped() => interrupt.IsCancelled ? SolveStatus.Cancelled : SolveStatus.TimeLimit;

    private SolveStatus Fail(Trouble trouble)
    {
        Trouble = trouble;
        return SolveStatus.NumericalTrouble;
    }

    private void Report(Move? move) => options.Progress?.Invoke(new()
    {
        Iteration = Iterations,
        Attempt = Attempt.RowBarriers,
        Objective = best.Objective,
        Bound = best.Bound,
        Gap = Assessment.RelativeGap(best.Objective, best.Bound),
        Violation = best.Overload,
        Barrier = move?.Barrier ?? 0,
        Step = move?.Primal ?? 0,
        WorkingRows = move is null ? 0 : master.TightRows,
        Elapsed = clock.Elapsed,
    });
}
