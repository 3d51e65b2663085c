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
    private const int MostIterations = 500;

    private static readonly bool Log = Tune.Get("LOG", 0) > 0;
    private static readonly double Allowance = Tune.Get("eta", 0.12), RowPower = Tune.Get("rowp", 0.47), RowShare = Tune.Get("rows", 2.3);
    private static readonly double StartWorth = Tune.Get("sw", 0.31), StartGap = Tune.Get("sg", 0.58), WarmGap = Tune.Get("wg", 1), StartFill = Tune.Get("fill", 0.9);
    private static readonly double Margin = Tune.Get("marg", 5.5), GapShare = Tune.Get("gs", 0.076), LeastCut = Tune.Get("lc", 0.0076);
    private static readonly double PredictorError = Tune.Get("pe", 0.48), CorrectorError = Tune.Get("ce", 0.52), SigmaPower = Tune.Get("sp", 1.2);
    private static readonly double StartPenalty = Tune.Get("pen", 6.9), PenaltyGrowth = Tune.Get("pg", 4), PenaltyTrigger = Tune.Get("pt", 0.3);
    private static readonly double PredictorAllowance = Tune.Get("peta", 0.017), Second = Tune.Get("sec", 1);

    private readonly Buffer<double> _loads = pool.Take<double>((long)ColumnWorker.MostLoads * rows.Count), _excess = pool.Take<double>(rows.Count);
    private Census _census;
    private double _groupWeight, _looseness;

    public int Iterations { get; private set; }

    public Trouble Trouble { get; private set; }

    private Buffer<double> StepLoads => _loads.Slice(rows.Count, rows.Count);

    public SolveStatus Solve(bool isWarm)
    {
        Iterations = 0;
        SolveStatus status = Run(isWarm);
        if (status is SolveStatus.NumericalTrouble && isWarm)
            status = Run(isWarm: false);
        return status;
    }

    private SolveStatus Run(bool isWarm)
    {
        Trouble = Trouble.None;
        if (!TryStart(isWarm))
            return SolveStatus.Infeasible;

        Move? move = null;
        StallWatch watch = new();
        double t = 0;
        while (true)
        {
            Review review = runner.Run<ReviewPass, Review>(new(move, rows.Prices, best.TrialSlot, Margin * t, best.MostMismatch), rows.Loads);
            Valuation value = best.ValueOf(review.Value, rows.Loads);
            double bound = rows.IsUtilisation ? review.Lagrangian : review.Lagrangian - rows.Worth;
            best.OfferPrices(bound);
            best.OfferPoint(value, review.Unsettled == 0, _census);
            Report(t, move);
            if (Verdict() is { } status)
                return status;

            (double overload, double overloadWorth) = rows.Overload();
            double gap = value.Objective + overloadWorth - bound;
            gap = gap < 1e-13 * value.Size ? 0 : gap;
            if (!double.IsFinite(gap))
                return Fail(Trouble.NotFinite);
            if (Log) Console.Write($"{Iterations,3} {clock.Elapsed.TotalSeconds:F3} best {best.Objective:G10} gap {(best.Objective - best.Bound) / value.Size:E1} own {gap / value.Size:E1} dual {(best.Bound - bound) / value.Size:E1} ovl {(rows.IsUtilisation ? 0 : rows.LargestUtilisation(rows.Loads) - 1):E1} M {rows.Penalty:G2} ");

            Turnover turnover = Turnover.Free;
            double charge = rows.Penalty * overload;
            if (move is not null && charge > 0 && value.Objective + charge - bound < PenaltyTrigger * charge)
            {
                if (farkas.TryProve())
                    return SolveStatus.Infeasible;
                rows.RaisePenalty(PenaltyGrowth);
            }

            bool hasStalled = watch.HasStalled(gap, best.IsFeasible ? best.Objective - best.Bound : double.MaxValue, best.Overload, review.Unsettled);
            if (hasStalled && watch.Stalls > 2)
                return Fail(!best.IsFeasible ? Trouble.Constraints : best.Objective - best.Bound > best.AllowedGap ? Trouble.Gap : Trouble.SteepObjective);
            if (move is null || hasStalled)
            {
                turnover = Turnover.Loosening;
                t = (isWarm ? WarmGap : StartGap) * Math.Max(gap, best.AllowedGapAt(value)) / (_groupWeight + rows.BarrierWeight);
                _looseness = Math.Min(1, Tune.Get("lk", 1) * Math.Sqrt(Math.Max(gap, best.AllowedGapAt(value)) / value.Size));
                rows.Loosen(t, _looseness);
            }
            else if (watch.Stalls > 0 || (gap <= best.AllowedGapAt(value) * 0.5 && !best.IsFeasible))
            {
                turnover = Turnover.Growing;
            }

            move = TryStep(t, turnover, gap, value.Size);
            if (move is null)
                return Stopped();
            t = move.Value.Barrier;
            Iterations++;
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
            return false;
        }

        bool cuts = !isWarm && _census.Flexible > 0;
        for (int r = 0; r < rows.Count && cuts; r++)
            _excess[r] = rows.Loads[r] > 0 ? StartFill * rows.Capacities[r] / rows.Loads[r] : 1;
        Sizes sizes = runner.Run<WeighPass, Sizes>(new(cuts ? _excess : default), rows.Loads);
        double worth = sizes.Worth > 0 ? sizes.Worth : sizes.Total;
        bool isElastic = _census.Floored > 0 && !rows.IsUtilisation;
        _groupWeight = sizes.BarrierWeight;
        rows.Weigh(RowShare * _groupWeight * Math.Pow(rows.Count / Math.Max(1, _census.Busy), RowPower), isElastic ? StartPenalty * worth / sizes.Total : 0);
        if (!isWarm && _census.Busy > 0)
            rows.Guess(StartWorth * worth);
        return true;
    }

    /// <summary>Finds a step from a point near t, and moves the rows by it. Returns none if it was interrupted.</summary>
    private Move? TryStep(double t, Turnover turnover, double gap, double size)
    {
        Preparation groups = runner.Run<PreparePass, Preparation>(new(t, turnover, rows.Prices, _looseness), _loads);
        Vectors.AddScaled(rows.Loads, 1, _loads.First(rows.Count));
        if (!master.TryPrepare(_loads.Slice(2 * rows.Count, rows.Count), groups))
            return null;
        double weight = groups.BarrierWeight + rows.BarrierWeight, now = groups.Complementarity + rows.Complementarity();
        double scale = Math.Max(now, gap);

        StepOutlook outlook = Solve(default, PredictorError * now / weight);
        double primal = StepOutlook.Longest(outlook.PrimalCosts, PredictorAllowance * scale), dual = StepOutlook.Longest(outlook.DualCosts, PredictorAllowance * scale);
        double reach = Math.Min(primal, dual);
        double left = Math.Clamp(Math.Max(1 + (outlook.Change(primal, dual) / now), 1 - reach), 0, 1);
        double aim = Math.Max(now * Math.Max(LeastCut, Math.Pow(left, SigmaPower)), GapShare * (gap - now));
        int first = master.Steps;

        Correction correction = new(aim / weight, Second * primal, Second * dual);
        runner.Run<AimPass, Done>(new(correction), StepLoads);
        outlook = Solve(correction, CorrectorError * correction.Centre);
        if (interrupt.Poll())
            return null;
        primal = StepOutlook.Longest(outlook.PrimalCosts, Allowance * scale);
        dual = StepOutlook.Longest(outlook.DualCosts, Allowance * scale);
        double length = 0.5 * (primal + dual);
        Move move = new(primal, dual, correction.Centre, (now + (length * (aim - now))) / weight);
        rows.Advance(move, master.LevelStep);
        Tune.Work += (groups.Nodes + groups.Positions) * (master.Steps + 8) * 1.5 + (40.0 * groups.Positions) + (60.0 * problem.Groups) + (master.Terms * 30 * groups.Nodes / Math.Max(1, groups.Lanes) * 2) + (problem.Pricer is null ? 0 : rows.Count * (double)rows.Count * 0.7 + groups.Woken * 300) + Math.Pow(master.TightRows, 3) / 40;
        if (Log) Console.WriteLine($"mu {now / size:E1} reach {reach:F2} sig {aim / now:F2} step {primal:F2} {dual:F2} lanes {groups.Lanes} pos {groups.Positions} nodes {groups.Nodes} woken {groups.Woken} tight {master.TightRows} terms {master.Terms} cg {first}+{master.Steps - first}");
        return move;
    }

    private StepOutlook Solve(in Correction correction, double allowedError)
    {
        rows.Aim(correction, StepLoads, _excess);
        master.Solve(_excess, allowedError);
        StepOutlook outlook = runner.Run<CompletePass, StepOutlook>(new(master.Change, correction.Centre));
        rows.Complete(master.Change, ref outlook);
        return outlook;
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

    private void Report(double t, Move? move) => options.Progress?.Invoke(new()
    {
        Iteration = Iterations,
        Attempt = Attempt.RowBarriers,
        Objective = best.Objective,
        Bound = best.Bound,
        Gap = Assessment.RelativeGap(best.Objective, best.Bound),
        Violation = best.Overload,
        Barrier = t,
        Step = move?.Primal ?? 0,
        WorkingRows = move is null ? 0 : master.TightRows,
        Elapsed = clock.Elapsed,
    });
}
