using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns;

/// <summary>
/// The safeguard: path following with one Newton step an iteration, a ratio test, all cheap columns active and the whole Hessian in the
/// preconditioner. It cuts t only when every row and group is near the central path. Its numbers are the usual ones, and none was tuned.
/// </summary>
internal sealed class TextbookSteps(
    ColumnRows rows, ColumnRunner runner, NewtonSystem newton, ColumnIncumbent best, FarkasSearch farkas, Interrupt interrupt)
    : IColumnSteps
{
    // A step aims at no less than Cut·t. A point is near the central path if no row or group lags behind at more than t/Cut.
    private const double Cut = 0.1;

    private const double FractionToBoundary = 0.99;

    // The master's error in each row's load, times the row's price, may be this multiple of the ω·t that the step aims at.
    private const double MasterError = 0.01;

    private const double PenaltyGrowth = 100;

    // Each ω·t stays above this multiple of its row's or group's worth. Below that, rounding in the loads would swamp the slacks.
    private const double Resolution = 1e-10;

    // There is nothing beneath these steps, so they go on while t falls at all within this many of them.
    private const int Patience = 50;
    private const double AnyGain = 0.999;

    private Watchdog _watchdog;
    private double _pairs;

    public Move? Last { get; private set; }

    public Turnover Turnover => new(Last?.Barrier ?? 0, ColumnTuning.Textbook) {  MayRetire = true };

    public void Begin()
    {
        Last = null;
        _watchdog = new(Patience, AnyGain, mostSetback: double.PositiveInfinity);
        Weigh(default);
        _pairs = 1;
    }

    public Halt Step(in Standing standing)
    {
        double lag = Math.Max(runner.Run<LagPass, Largest>(default).Value, rows.LargestLag());
        double allowed = best.AllowedGapAt(standing.Value);
        double t = Last?.Barrier ?? Math.Max(lag, allowed / (rows.Count + 1));
        if (!_watchdog.Accepts(Math.Max(Math.Max(t, lag), best.IsSettled ? Resolution * allowed : 0)))
            return Halt.NoGain;

        // On the central path of a penalty that is large enough, the overloads cost at most t a pair.
        bool recentres = Last is null;
        if (Last is not null && Cut * lag <= t && rows.ChargeAtPenalty() > t * _pairs)
        {
            if (farkas.TryProve())
                return Halt.Infeasible;
            rows.RaisePenalty(PenaltyGrowth);
            t = Math.Max(t, rows.LargestLag());
            recentres = true;
            _watchdog.Reset();
        }

        // After a short step the next one mostly centres.
        double aim = Math.Min(t, Math.Max(Cut * lag, t * Math.Max(Cut, Math.Pow(1 - (Last?.Length ?? 0), 2))));
        Weigh(new(Resolution / aim, Cut * allowed / (_pairs * aim)));
        if (recentres)
            rows.Loosen(t, slackShare: 0.5, mostRaise: rows.IsElastic ? 0.5 * rows.Penalty : double.PositiveInfinity);
        if (!newton.TryPrepare(Turnover with { Barrier = t, Looseness = recentres ? 1 : 0 }))
            return Halt.Interrupted;
        _pairs = Math.Max(1, newton.Pairs);
        newton.Correct(new(aim, Primal: 0, Dual: 0), MasterError * aim, ofEachRow: true);
        if (interrupt.Poll())
            return Halt.Interrupted;

        double length = Math.Min(1, FractionToBoundary / Math.Max(runner.Run<RatioPass, Largest>(new(aim)).Value, rows.LargestRatio()));
        Last = new(length, length, aim, t + (length * (aim - t)), ColumnTuning.Textbook);
        newton.AdvanceRows(Last.Value);
        return Halt.None;
    }

    private void Weigh(EvenWeights weights)
    {
        rows.Weigh(weights);
        runner.Run<EvenWeightsPass, Done>(new(weights));
    }
}
