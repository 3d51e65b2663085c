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
/// </summary>
internal sealed class ColumnMethod(
    ColumnStart start, ColumnRows rows, ColumnRunner runner, ColumnMaster master, ColumnIncumbent best, FarkasSearch farkas,
    BoldSteps bold, TextbookSteps textbook, Ranks ranks, Interrupt interrupt, PhaseClock clock, SolverOptions options)
{
    // The first textbook step recentres, and the second runs the rest of their code.
    private const int RehearsedSteps = 2;

    private int? _mostIterations;

    public int Iterations { get; private set; }

    /// <summary>Whether the solve ended before it had changed the prices.</summary>
    public bool IsUnmoved { get; private set; }

    public SolveStatus Solve(in SolveRequest request)
    {
        bool rehearses = request.Start is Start.Rehearsal, takesBoldSteps = options.ColumnTuning.TakesBoldSteps && !rehearses;
        (Iterations, _mostIterations) = (0, rehearses ? RehearsedSteps : options.MostIterations);
        start.TakeUp(request);
        IsUnmoved = !start.TryStart(request.IsWarm);
        if (IsUnmoved)
        {
            farkas.ProveStranded();
            return SolveStatus.Infeasible;
        }

        SolveStatus? status = takesBoldSteps ? TakeBoldSteps() : null;
        if (status is null && request.IsWarm && start.TryStart(isWarm: false) && takesBoldSteps)
            status = TakeBoldSteps();
        return status ?? TakeTextbookSteps() ?? SolveStatus.NumericalTrouble;
    }

    private SolveStatus? TakeBoldSteps()
    {
        bold.Begin(start.GroupWeight);
        return Run(bold);
    }

    private SolveStatus? TakeTextbookSteps()
    {
        if (best.HasPoint)
            start.ReturnToBest();
        textbook.Begin();
        return Run(textbook);
    }

    /// <summary>Returns null if the steps stopped gaining before the point was proved optimal.</summary>
    private SolveStatus? Run(IColumnSteps steps)
    {
        for (PolishWatch polish = new(PolishWatch.Halving); ; Iterations++)
        {
            if (TryReview(steps) is not { } standing)
                return interrupt.Status();
            if (best.IsPolished || (best.IsProved && polish.HasStopped(best.Errors.Polish, best.Gap)))
                return SolveStatus.Optimal;
            if (interrupt.Poll())
                return interrupt.Status();
            if (Iterations >= _mostIterations)
                return SolveStatus.IterationLimit;

            switch (steps.Step(standing))
            {
                case Halt.Interrupted:
                    return interrupt.Status();
                case Halt.Infeasible:
                    return SolveStatus.Infeasible;
                case Halt.NoGain:
                    return best.IsProved ? SolveStatus.Optimal : null;
            }
        }
    }

    /// <summary>
    /// Moves the columns by the last step, and offers the point and the prices. The deadline may cut that short once there is a point.
    /// </summary>
    private Standing? TryReview(IColumnSteps steps)
    {
        // Every rank finds the master's step for itself. The bound is a proof only if they all found the same prices.
        if (ranks.Count > 1)
            ranks.Meet(Purpose.Prices, Fingerprint.Of<double>(rows.Prices));

        ReviewPass pass = new(steps.Last, rows.Prices, best.TrialSlot, steps.Selection);
        if (runner.TryRun<ReviewPass, Review>(pass, rows.Loads, mayStop: best.HasPoint) is not { } review)
            return null;

        Valuation value = rows.Term.ValueOf(review.Value, rows.Loads);
        double bound = review.Lagrangian - rows.Term.Conjugate();
        best.OfferPrices(bound);
        best.OfferPoint(value, review.Displacement, start.Counts);
        Report(steps.Last);
        (double overload, double overloadWorth) = rows.Overload();
        return new(value, rows.Term.ObjectiveOfIterate(value.Objective) - bound, overload, overloadWorth);
    }

    private void Report(Move? move) => options.Progress?.Invoke(new()
    {
        Iteration = Iterations,
        Attempt = Attempt.RowBarriers,
        Objective = best.Objective,
        Bound = best.Bound,
        Gap = Assessment.RelativeGap(best.Objective, best.Bound),
        Violation = best.Violation,
        Barrier = move?.Barrier ?? 0,
        Step = move?.Primal ?? 0,
        WorkingRows = move is null ? 0 : master.TightRows,
        Elapsed = clock.Elapsed,
    });
}
