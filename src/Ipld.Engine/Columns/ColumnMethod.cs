using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns;

/// <summary>
/// Predictor-corrector steps with barriers on the columns and the rows. Every iteration prices all columns, so new ones join the same
/// run of steps, and the bound is always one over all of them.
/// </summary>
internal sealed class ColumnMethod(
    ColumnProblem problem, ColumnRows rows, ColumnRunner runner, ColumnMaster master, ColumnIncumbent best, FarkasSearch farkas,
    BoldSteps bold, TextbookSteps textbook, Interrupt interrupt, PhaseClock clock, SolverOptions options, BufferPool pool)
{
    private const int MostIterations = 500;

    private readonly ColumnTuning _tuning = options.ColumnTuning;
    private readonly Buffer<double> _shares = pool.Take<double>(rows.Count);
    private Census _census;
    private double _groupWeight, _firstPenalty;

    public int Iterations { get; private set; }

    public Trouble Trouble { get; private set; }

    /// <summary>Whether the solve ended before it had changed the prices.</summary>
    public bool IsUnmoved { get; private set; }

    public SolveStatus Solve(bool isWarm)
    {
        (Iterations, Trouble, IsUnmoved) = (0, Trouble.None, false);
        if (!TryStart(isWarm))
            return SolveStatus.Infeasible;
        SolveStatus? status = _tuning.TakesBoldSteps ? TakeBoldSteps() : null;
        if (status is null && isWarm && TryStart(isWarm: false) && _tuning.TakesBoldSteps)
            status = TakeBoldSteps();
        if ((status ??= TakeTextbookSteps()) is { } reached)
            return reached;
        Trouble = best.Shortfall;
        return SolveStatus.NumericalTrouble;
    }

    private SolveStatus? TakeBoldSteps()
    {
        bold.Begin(_groupWeight);
        return Run(bold);
    }

    /// <summary>Goes back to the best point and the best prices, which a step that lost has not touched.</summary>
    private SolveStatus? TakeTextbookSteps()
    {
        if (best.HasPoint)
        {
            runner.Run<ReturnPass, Done>(new(best.Slot));
            runner.Run<ValuePass, Valuation>(new(best.Slot), rows.Loads);
            rows.Return(best.Prices, _firstPenalty);
        }

        textbook.Begin();
        return Run(textbook);
    }

    /// <summary>Returns null if the steps stopped gaining.</summary>
    private SolveStatus? Run(IColumnSteps steps)
    {
        for (; ; Iterations++)
        {
            Standing standing = Review(steps);
            if (Verdict() is { } status)
                return status;
            switch (steps.Step(standing))
            {
                case Halt.Interrupted:
                    return Stopped();
                case Halt.Infeasible:
                    return SolveStatus.Infeasible;
                case Halt.NoGain:
                    return null;
            }
        }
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
            _shares[r] = rows.Loads[r] > 0 ? _tuning.StartFill * rows.Capacities[r] / rows.Loads[r] : 1;
        Sizes sizes = runner.Run<WeighPass, Sizes>(new(cuts ? _shares : default), rows.Loads);
        double worth = sizes.Worth > 0 ? sizes.Worth : sizes.Total;
        bool isElastic = _census.Floored > 0 && !rows.IsUtilisation;
        _groupWeight = sizes.BarrierWeight;
        _firstPenalty = isElastic ? _tuning.StartPenalty * worth / sizes.Total : 0;
        rows.Weigh(
            _tuning.RowWeight * _groupWeight * Math.Sqrt(rows.Count / Math.Max(1, _census.Busy)),
            _firstPenalty);
        rows.FitLevel();
        if (!isWarm && _census.Busy > 0)
            rows.Guess(_tuning.StartWorth * worth, _tuning.RecentringSlack);
        return true;
    }

    /// <summary>Moves the columns by the last step, and offers the point and the prices.</summary>
    private Standing Review(IColumnSteps steps)
    {
        // Every rank finds the master's step for itself. The bound is a proof only if they all found the same prices.
        if (problem.Ranks.Count > 1)
            problem.Ranks.Meet(Purpose.Prices, Fingerprint.Of<double>(rows.Prices));
        ReviewPass pass = new(steps.Last, rows.Prices, best.TrialSlot, best.MostMismatch, steps.Turnover);
        Review review = runner.Run<ReviewPass, Review>(pass, rows.Loads);
        Valuation value = best.ValueOf(review.Value, rows.Loads);
        double lagrangian = review.Lagrangian - (rows.IsUtilisation ? 0 : rows.Worth);
        best.OfferPrices(lagrangian);
        best.OfferPoint(value, review.Unsettled == 0, _census);
        Report(steps.Last);

        (double overload, double overloadWorth) = rows.Overload();
        double difference = (rows.IsUtilisation ? rows.Level : value.Objective) - lagrangian;
        return new(value, lagrangian, difference, overload, overloadWorth, IsSettled: review.Unsettled == 0);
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
