using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns;

/// <summary>
/// Predictor-corrector steps with no ratio test, on a sampled preconditioner and few active columns. They are fast and prove nothing, so
/// they go on only while a watchdog sees the gap fall.
/// </summary>
internal sealed class BoldSteps(
    ColumnRows rows, NewtonSystem newton, ColumnIncumbent best, FarkasSearch farkas, Interrupt interrupt, double tolerance,
    ColumnTuning tuning)
    : IColumnSteps
{
    // A gap below this multiple of the objective's terms is rounding, and steers nothing.
    private const double Rounding = 1e-13;

    private Watchdog _watchdog;
    private double _barrierWeight;

    public Move? Last { get; private set; }

    public Turnover Turnover => new(Last?.Barrier ?? 0, tuning);

    /// <param name="groupWeight">Σ ω over the groups.</param>
    public void Begin(double groupWeight)
    {
        (Last, _barrierWeight) = (null, groupWeight + rows.BarrierWeight);
        _watchdog = new(tuning.Patience, tuning.Gain, tuning.MostSetback);
    }

    public Halt Step(in Standing standing)
    {
        // The steps are steered by a gap that charges overloads at their prices, and so hardly minds those that are easily removed.
        double gap = standing.Difference + standing.OverloadWorth, charge = rows.Penalty * standing.Overload;
        if (!_watchdog.Accepts(Progress(standing, gap)))
            return Halt.NoGain;

        // The penalised problem is all but solved, and the rows are still overloaded.
        if (Last is not null && charge > 0 && standing.Difference + charge < tuning.PenaltyTrigger * charge)
        {
            if (farkas.TryProve())
                return Halt.Infeasible;
            rows.RaisePenalty(tuning.PenaltyGrowth);
            _watchdog.Reset();
        }

        Last = TryStep(standing, gap < Rounding * standing.Value.Size ? 0 : gap);
        return Last is null ? Halt.Interrupted : Halt.None;
    }

    /// <summary>
    /// The measure of progress is the gap. Once the best point has closed its gap, all that is left is for small totals under a steep
    /// utility to settle. The gap cannot see those, so Σ x·z is the measure from there on.
    /// </summary>
    private double Progress(in Standing standing, double gap) => best.Gap <= best.AllowedGap && Last is { } last
        ? last.Barrier * _barrierWeight
        : Math.Max(gap, Rounding * standing.Value.Size);

    /// <summary>Chooses the next step's columns and aim. Returns none if it was interrupted.</summary>
    private Move? TryStep(in Standing standing, double gap)
    {
        Turnover turnover = Last is null
            ? Loosen(gap, standing.Value)
            : Turnover with { MayRetire = gap > best.AllowedGapAt(standing.Value) };
        return newton.TryPrepare(turnover) ? TryStep(gap) : null;
    }

    /// <summary>Centres the rows at a t that matches the gap. Near an optimum, that moves a pair by about the gap's root.</summary>
    private Turnover Loosen(double gap, in Valuation value)
    {
        // An objective of 0 has no size, but the rows' worth has.
        double size = Math.Max(value.Size, rows.Worth);
        gap = Math.Max(gap, tolerance * size);
        double t = tuning.RecentringGap * gap / _barrierWeight, looseness = Math.Min(1, Math.Sqrt(gap / size));
        rows.Loosen(t, looseness * tuning.RecentringSlack);
        return new(t, tuning) { Looseness = looseness };
    }

    private Move? TryStep(double gap)
    {
        double weight = newton.BarrierWeight, now = newton.Complementarity, scale = Math.Max(now, gap);
        StepOutlook outlook = newton.Predict(tuning.PredictorError * now / weight);
        (double primal, double dual) = outlook.Longest(tuning.PredictorOvershoot * scale);
        double left = Math.Clamp(Math.Max(1 + (outlook.Change(primal, dual) / now), 1 - Math.Min(primal, dual)), 0, 1);
        double cut = Math.Max(tuning.LeastCut, Math.Min(left, 1 - (tuning.Trust * (Last?.Length ?? 0))));
        double aim = now * cut, centre = aim / weight;
        for (int corrector = 0; corrector == 0 || (corrector == 1 && Math.Min(primal, dual) < tuning.LongEnough); corrector++)
        {
            Correction correction = new(centre, Math.Min(1, primal + tuning.Stretch), Math.Min(1, dual + tuning.Stretch));
            (primal, dual) = newton.Correct(correction, tuning.CorrectorError * centre, ofEachRow: false).Longest(tuning.Overshoot * scale);
            if (interrupt.Poll())
                return null;
        }

        Move move = new(primal, dual, centre, (now + (0.5 * (primal + dual) * (aim - now))) / weight, tuning);
        newton.AdvanceRows(move);
        return move;
    }
}
