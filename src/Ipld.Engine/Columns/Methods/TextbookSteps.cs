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
/// The safeguard: path following with one Newton step an iteration, a ratio test, all cheap columns active and the whole Hessian in the
/// preconditioner. It cuts t only when every row and group is near the central path. Its numbers are the usual ones, and none was tuned.
/// </summary>
internal sealed class TextbookSteps(
    ColumnRows rows, ColumnRunner runner, NewtonSystem newton, ColumnIncumbent best, FarkasSearch farkas, Interrupt interrupt)
    : IColumnSteps
{
    // A step aims at no less than Cut·t. A point is near the central path if no row or group has a gap that implies more than t/Cut.
    private const double Cut = 0.1;

    // A step goes this part of the way to the nearest bound, so that every pair stays positive.
    private const double FractionToBoundary = 0.99;

    // The master's error in each row's load, times the row's price, may be this multiple of the ω·t that the step aims at.
    private const double MasterError = 0.01;

    // The factor by which a penalty that is too small grows. Each growth recentres the point, so there should be few.
    private const double PenaltyGrowth = 100;

    // Each ω·t stays above this multiple of its row's or group's worth. Below that, rounding in the loads would swamp the slacks.
    private const double Resolution = 1e-10;

    // No method follows these steps, so they give up only after this many in a row in which t has not fallen.
    private const int Patience = 50;

    // To fall at all is to fall below this multiple of the last record.
    private const double AnyGain = 0.999;

    private Watchdog _watchdog;
    private double _pairs;

    public Move? Last { get; private set; }

    public ColumnSelection Selection => new(Last?.Barrier ?? 0, ColumnTuning.Textbook) { MayLeave = true };

    public void Begin()
    {
        Last = null;
        _watchdog = new(Patience, AnyGain, mostSetback: double.PositiveInfinity);
        Weigh(default);
        _pairs = 1;
    }

    public Halt Step(in Standing standing, bool isRetry)
    {
        double implied = Math.Max(runner.Run<ImpliedBarrierPass, Largest>(default).Value, rows.ImpliedBarrier());
        double allowed = best.TargetGapAt(standing.Value);
        double t = Last?.Barrier ?? Math.Max(implied, allowed / (rows.Count + 1));
        if (!isRetry && !_watchdog.Accepts(Math.Max(Math.Max(t, implied), best.IsSettled ? Resolution * allowed : 0)))
            return Halt.NoGain;

        // On the central path of a penalty that is large enough, the overloads cost at most t a pair.
        bool recentres = Last is null;
        if (Last is not null && !isRetry && Cut * implied <= t && rows.Term.PersistentPenalty() > t * _pairs)
        {
            if (farkas.TryProve())
                return Halt.Infeasible;
            rows.Term.RaisePenalty(PenaltyGrowth);
            t = Math.Max(t, rows.ImpliedBarrier());
            recentres = true;
            _watchdog.Reset();
        }

        // After a short step the next one mostly centres.
        double aim = Math.Min(t, Math.Max(Cut * implied, t * Math.Max(Cut, Math.Pow(1 - (Last?.Length ?? 0), 2))));
        Weigh(new(Resolution / aim, Cut * allowed / (_pairs * aim)));
        if (recentres)
            rows.Recentre(t, mostSlack: 0.5, rows.Term.MostStartPrice);
        if (!newton.TryPrepare(Selection with { Barrier = t, Distance = recentres ? 1 : 0 }))
            return Halt.Interrupted;
        _pairs = Math.Max(1, newton.Pairs);
        if (newton.TryCorrect(new(aim, Primal: 0, Dual: 0), new(MasterError * aim, IsOfEachRow: true)) is null || interrupt.Poll())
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
