using Ipld.Columns.Groups;
using Ipld.Columns.Master;
using Ipld.Columns.Pairs;
using Ipld.Columns.Rows;
using Ipld.Columns.Termination;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Methods;

/// <summary>
/// Predictor-corrector steps with no ratio test, on a sampled preconditioner and few active columns. They are fast and prove nothing, so
/// they go on only while a watchdog sees the gap fall.
/// </summary>
internal sealed class BoldSteps(
    ColumnRows rows, NewtonSystem newton, ColumnIncumbent best, FarkasSearch farkas, Interrupt interrupt, double tolerance,
    bool isLinear) : IColumnSteps
{
    // A gap below this multiple of the objective's terms is rounding, and steers nothing.
    private const double Rounding = 1e-13;

    private ColumnTuning _tuning = ColumnTuning.Default;
    private Watchdog _watchdog;
    private double _barrierWeight;

    public Move? Last { get; private set; }

    public ColumnSelection Selection => new(Last?.Barrier ?? 0, _tuning);

    /// <param name="groupWeight">Σ ω over the groups.</param>
    /// <param name="tuning">The settings for this run of steps.</param>
    public void Begin(double groupWeight, ColumnTuning tuning)
    {
        (Last, _barrierWeight, _tuning) = (null, groupWeight + rows.BarrierWeight, tuning);
        _watchdog = new(_tuning.Patience, _tuning.Gain, _tuning.MostSetback);
    }

    public Halt Step(in Standing standing, bool isRetry)
    {
        // The gap that steers the steps charges each overload at its row's price. An overload that is cheap to remove then counts little.
        double gap = standing.Difference + standing.OverloadWorth, charge = rows.Term.Penalty * standing.Overload;

        // The start sets no record. It is not centred, and recentring may raise its gap many times over.
        if (Last is null ? !double.IsFinite(gap) : !isRetry && !_watchdog.Accepts(Progress(standing, gap)))
            return Halt.NoGain;

        // The penalised problem is all but solved, and the rows are still overloaded.
        if (Last is not null && !isRetry && charge > 0 && standing.Difference + charge < _tuning.PenaltyTrigger * charge)
        {
            if (farkas.TryProve())
                return Halt.Infeasible;
            rows.Term.RaisePenalty(_tuning.PenaltyGrowth);
            _watchdog.Reset();

            // If t has fallen far below what the overload now costs, no step from here would have any length.
            if (isLinear && Last.Value.Barrier * _barrierWeight < _tuning.StaleBarrier * charge)
                (Last, gap) = (null, Math.Max(gap, charge));
        }

        if (TryStep(standing, gap < Rounding * standing.Value.Terms ? 0 : gap) is not { } move)
            return Halt.Interrupted;
        Last = move;
        return Halt.None;
    }

    /// <summary>
    /// The measure of progress is the gap. Once the best point has closed its gap, all that is left is for small totals under a steep
    /// utility to settle. The gap cannot see those, so Σ x·z is the measure from there on.
    /// </summary>
    private double Progress(in Standing standing, double gap) => best.Gap <= best.TargetGap && Last is { } last
        ? last.Barrier * _barrierWeight
        : Math.Max(gap, Rounding * standing.Value.Terms);

    /// <summary>Chooses the next step's columns and aim. Returns none if it was interrupted.</summary>
    private Move? TryStep(in Standing standing, double gap)
    {
        ColumnSelection selection = Last is null
            ? Recentre(gap, standing.Value)
            : Selection with { MayLeave = gap > best.TargetGapAt(standing.Value) };
        return newton.TryPrepare(selection) ? TryPredictAndCorrect(gap) : null;
    }

    /// <summary>Centres the rows at a t that matches the gap, and returns the rule that does the same for the columns.</summary>
    private ColumnSelection Recentre(double gap, in Valuation value)
    {
        // If the objective is 0, the gap is compared with Σ y·capacity instead.
        double size = Math.Max(value.Terms, rows.Worth());
        gap = Math.Max(gap, tolerance * size);
        double t = _tuning.RecentringGap * gap / _barrierWeight, distance = Math.Min(1, Math.Sqrt(gap / size));
        rows.Recentre(t, distance * _tuning.RecentringSlack);
        return new(t, _tuning) { Distance = distance };
    }

    /// <summary>Mehrotra's step, with the overshoot in place of a ratio test.</summary>
    private Move? TryPredictAndCorrect(double gap)
    {
        double weight = newton.BarrierWeight, now = newton.Complementarity, scale = Math.Max(now, gap);
        if (newton.TryPredict(new(_tuning.PredictorError * now / weight)) is not { } predictor)
            return null;

        // The predictor would leave the part "left" of Σ x·z. The step aims at that part, or at less if the last step was long.
        (double primal, double dual) = predictor.Longest(_tuning.PredictorOvershoot * scale);
        double left = Math.Clamp(Math.Max(1 + (predictor.Change(primal, dual) / now), 1 - Math.Min(primal, dual)), 0, 1);
        double cut = Math.Max(_tuning.LeastCut, Math.Min(left, 1 - (_tuning.Trust * (Last?.Length ?? 0))));
        double aim = now * cut, centre = aim / weight;
        for (int corrector = 0; corrector == 0 || (corrector == 1 && Math.Min(primal, dual) < _tuning.LongEnough); corrector++)
        {
            Correction correction = new(centre, Math.Min(1, primal + _tuning.Stretch), Math.Min(1, dual + _tuning.Stretch));
            if (newton.TryCorrect(correction, new(_tuning.CorrectorError * centre)) is not { } corrected || interrupt.Poll())
                return null;
            (primal, dual) = corrected.Longest(_tuning.Overshoot * scale);
        }

        Move move = new(primal, dual, centre, (now + (0.5 * (primal + dual) * (aim - now))) / weight, _tuning);
        newton.AdvanceRows(move);
        return move;
    }
}
