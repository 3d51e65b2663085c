using Ipld.Columns.Groups;
using Ipld.Columns.Master;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Columns.Termination;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Methods;

/// <summary>Puts the columns and the rows at the point that a run of steps starts from. The first step then recentres it.</summary>
internal sealed class ColumnStart(
    ColumnSolution solution, GroupIntake intake, ColumnRows rows, ColumnRunner runner, ColumnMaster master, ColumnIncumbent best,
    ColumnTuning tuning, BufferPool pool)
{
    // With this many groups to a row their changes average out, so the last prices are nearly right for a warm start.
    private const int ManyGroupsARow = 30;

    private readonly Buffer<double> _factors = pool.Take<double>(rows.Count);
    private readonly ColumnTuning _warmTuning = tuning.ForWarmStarts();
    private double _firstPenalty;
    private long _version;

    public GroupCounts Counts { get; private set; }

    /// <summary>Σ ω over the groups.</summary>
    public double GroupWeight { get; private set; }

    /// <summary>The settings for the bold steps from this start.</summary>
    public ColumnTuning Tuning { get; private set; } = ColumnTuning.Default;

    /// <summary>Whether the problem has changed on any rank since it was taken up.</summary>
    public bool HasProblemChanged()
    {
        using ColumnProblem.Reading reading = solution.Problem.Read();
        return solution.Problem.Ranks.Any(solution.Problem.Version != _version);
    }

    /// <summary>Copies the problem as it now is, and then any guess. The rest of the solve does not see later updates.</summary>
    public unsafe void TakeUp(in SolveRequest request)
    {
        ColumnProblem problem = solution.Problem;
        using (problem.Read())
        {
            problem.Ranks.Meet(Purpose.Solve, Fingerprint.Of(problem.Capacities, request.IsWarm ? 1 : 0));
            _version = problem.Version;
            rows.TakeCapacities(problem.Capacities);
            solution.Reshape();
            intake.TryTakeUp(isCold: request.Start is not Start.Last);
            runner.Run<LimitsPass, Done>(new(problem, rows.Capacities, resumes: request.Start is Start.Last, best.Slot));
        }

        if (request.Start is not Start.Given)
            return;
        if (request.X.Length != solution.WritableRates.Length)
            throw new InvalidOperationException("Columns came or went on another thread, so the guess does not fit them.");
        rows.SetWholePrices(request.Prices);
        fixed (double* rates = request.X)
            runner.Run<GuessPass, Done>(new(solution, new(rates, request.X.Length)));
    }

    /// <summary>
    /// Starts cold, or from the rates and prices that are there. Returns false if a group with a floor has no open column.
    /// </summary>
    /// <param name="isWarm">Whether to start from what is there.</param>
    /// <param name="keepsBest">Whether the best point and bound are this solve's own, and so are to stay.</param>
    public bool TryStart(bool isWarm, bool keepsBest = false)
    {
        master.Forget(isWarm);
        rows.SetPrices(isWarm ? rows.Y : default(ReadOnlySpan<double>));
        Counts = runner.Run<StartPass, GroupCounts>(new(rows.Prices, isWarm, keepsBest ? best.TrialSlot : null), rows.Loads);
        if (!keepsBest)
            best.Clear(Counts.FreeBound);
        if (Counts.Stranded > 0)
            return false;

        bool cuts = !isWarm && Counts.Flexible > 0;
        for (int r = 0; r < rows.Count && cuts; r++)
            _factors[r] = rows.Loads[r] > 0 ? tuning.StartFill * rows.Capacities[r] / rows.Loads[r] : 1;
        Sizes sizes = runner.Run<WeighPass, Sizes>(new(cuts ? _factors : default, keepsBest ? best.TrialSlot : 0), rows.Loads);

        double worth = sizes.Worth > 0 ? sizes.Worth : sizes.Total;
        (GroupWeight, _firstPenalty) = (sizes.BarrierWeight, tuning.StartPenalty * worth / sizes.Total);
        if (rows.Term.Curve is not null)
        {
            if (!isWarm)
                rows.PriceByCurve();
            _firstPenalty = tuning.CurvePenalty * Math.Max(sizes.Worth / sizes.Total, Vectors.MaxAbs(rows.Y));
        }

        rows.Begin(hasFloors: Counts.Floored > 0, _firstPenalty, keepsPenalty: isWarm);
        Tuning = isWarm && Counts.InUse >= (double)ManyGroupsARow * rows.Count && rows.Term.Penalty == 0 ? _warmTuning : tuning;
        rows.Weigh(Tuning.RowWeight * GroupWeight * Math.Sqrt(rows.Count / Math.Max(1, Counts.InUse)));
        if (!isWarm && Counts.InUse > 0 && rows.Term.Curve is null)
            rows.GuessPrices(tuning.StartWorth * worth, tuning.RecentringSlack);
        return true;
    }

    /// <summary>Goes back to the best point and the best prices, with a penalty that is clearly above those prices.</summary>
    public void ReturnToBest()
    {
        runner.Run<ReturnPass, Done>(new(best.Slot));
        runner.Run<ValuePass, Valuation>(new(best.Slot), rows.Loads);
        rows.Begin(hasFloors: Counts.Floored > 0, Math.Max(_firstPenalty, 2 * Vectors.MaxAbs(best.Prices)), keepsPenalty: false);
        rows.SetPrices(best.Prices);
    }
}
