using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld.Methods;

// The two loops that attempts are made of.
internal sealed partial class AdaptiveMethod
{
    private const int DefaultIterations = 500;
    private const int MostLeaps = 7, MostPowerLeaps = 40;

    // How many iterations without progress end an attempt: one that has another stance to turn to, and the last resort.
    private const int StancePatience = 12, LastPatience = 30;

    private int MostIterations => options.MaxIterations ?? DefaultIterations;

    private bool IsScaled => engine.NeedsScaling && _step.Rows is not null;

    /// <summary>Primal-dual steps from the point that the runs last linearised. Returns null if they stop making progress.</summary>
    private SolveStatus? Iterate(Tally tally, bool patient)
    {
        engine.Solution.Attempt = _rowBarrier.IsElastic ? Attempt.Feasibility : _step.Rows is null ? Attempt.PrimalDual : Attempt.RowBarriers;
        (StepLengths stride, ProgressWatch watch, double t) = (default, new(!patient ? 0 : engine.NeedsScaling ? StancePatience : LastPatience), _firstBarrier);
        for (; !_sweeps.WasCutShort; Iterations++)
        {
            _step.Rows?.Linearize(_sweeps.First, _prices, ref tally);
            t = tally.Degree > 0 ? tally.Complementarity / tally.Degree : t * 0.01;
            Assessment point = Record(tally, t, stride.Primal);
            watch.Add(point, t, stride);
            if (Verdict(point, watch.IsStruggling) is { } status)
                return status;
            if (patient && !_rowBarrier.IsElastic && watch.IsStruggling && engine.InfeasibilityDetector.FindsRay())
                return SolveStatus.Unbounded;
            if (watch.HasStalled)
                return null;

            if (!_step.TryFind(tally, t, point.Error, LeastTarget(point, tally), _prices, out stride))
                break;

            // A scaled start's t is far too large to say how small t will get, so there the objective says.
            double proximity = IsScaled ? Run.ProximityShare * Math.Max(t, _stiffness * Math.Max(1, Math.Abs(point.Objective)) / Math.Max(1, tally.Degree)) : Proximity(t);
            tally = _sweeps.Sweep(new(Job.Advance) { StepLengths = stride, Prices = _prices, Proximity = proximity });
        }

        return engine.Interrupt.Reason;
    }

    /// <summary>Whole Newton steps at t = 0. Near the answer they need no predictor and no ratio test; if they do not settle, primal-dual steps go on from their best point.</summary>
    private SolveStatus? Leap(bool snap)
    {
        engine.Solution.Attempt = Attempt.ProjectedNewton;
        Tally tally = _sweeps.Sweep(new(snap ? Job.IdentifyActiveSet : Job.Hold) { Prices = _prices });
        for ((int leaps, double least) = (0, 1); !_sweeps.WasCutShort; leaps++, Iterations++)
        {
            Assessment point = Record(tally, t: 0, step: leaps > 0 ? 1 : 0);
            bool isLast = leaps == (tally.PositiveVariables > 0 ? MostPowerLeaps : MostLeaps);

            // A steep power hides its large variables from the gap. They are right once Newton's step has all but stopped moving them.
            bool isSettled = !(tally.PositiveVariables > 0 && (leaps == 0 || tally.Drift * tally.Drift > options.Tolerance));
            if (Verdict(point, isStruggling: false) is { } status && (status is not SolveStatus.Optimal || isSettled || isLast || Iterations >= MostIterations))
                return status;
            if (double.IsNaN(point.Error))
                return null;
            if (isLast)
                break;

            least = Math.Min(least, point.Error);
            Buffer<double> change = _step.FindLeap(Math.Max(1, Math.Abs(point.Objective)) / engine.Variables, least, _prices);
            if (engine.Interrupt.IsRaised)
                break;
            tally = _sweeps.Sweep(new(Job.Leap) { Change = change, Prices = _prices });
        }

        if (engine.Interrupt.IsRaised)
            return engine.Interrupt.Reason;
        engine.Incumbent.Close();
        engine.LoadWarmStart(_prices);
        return Iterate(StartWarm(withRowBarrier: false), patient: false);
    }

    /// <summary>Newton's method can be slow on a strongly nonlinear objective. If t ran ahead of it, x would be trapped at the boundary.</summary>
    private double LeastTarget(in Assessment point, in Tally tally) =>
        Math.Max((_rowBarrier.IsElastic ? 1e-10 : 1) * LastBarrier(point.Objective, tally.Degree), IsScaled ? 0 : 1e-3 * tally.Slack / Math.Max(1, tally.Degree));

    /// <summary>The t at which the barriers' share of the gap is well within the tolerance. Below it there is only rounding to gain.</summary>
    private double LastBarrier(double objective, double degree) => 0.03 * options.Tolerance * Math.Max(1, Math.Abs(objective)) / Math.Max(1, degree);

    /// <summary>
    /// The curvature given to variables that have none. It stops falling with t before their terms in the dual Hessian round the
    /// others away; and sooner for a joint term, whose prox sees prices only to their last place.
    /// </summary>
    private double Proximity(double t) => Run.ProximityShare * Math.Max(t, (engine.Rows.Joint is [] ? 1e-7 : 1e-4) * _firstBarrier);

    private Assessment Record(in Tally tally, double t, double step)
    {
        Assessment point = engine.Judge.Assess(tally, _sweeps.First, _prices);
        _wasFeasible |= point.Violation <= options.Tolerance;
        if (_rowBarrier.IsElastic)
            point = new(0, 0, point.Violation, 0, 0);
        else
            engine.Incumbent.Offer(point, _sweeps.First, _prices);
        engine.Report(Iterations, point, t, step);
        return point;
    }

    private SolveStatus? Verdict(in Assessment point, bool isStruggling) =>
        engine.Verdict(point, _prices, isStruggling) ?? (Iterations >= MostIterations ? SolveStatus.IterationLimit : null);
}
