using Ipld.Blocks;
using Ipld.Setup;

namespace Ipld.Methods;

/// <summary>
/// The default method: a list of attempts, from the fastest to the most robust, each taken up only if the last one falters.
/// Leaps come first where the blocks allow them and the answer is near. Then come primal-dual steps in which the master picks
/// the active rows, if the objective is curved. The last resort gives the rows barriers too.
/// </summary>
internal sealed partial class AdaptiveMethod(Engine engine, SolverOptions options) : IMethod
{
    // Leaps from a cold start need some variables to stay free. They begin to fail when over nine in ten are pressed on a bound.
    private const double MostBlocked = 0.85;

    private readonly Sweeps _sweeps = engine.Sweeps;
    private readonly NewtonStep _step = new(engine, options.Tolerance);
    private readonly RowBarrier _rowBarrier = new(engine.Rows, engine.Scaling.RowScales, engine.Pool);
    private readonly Buffer<double> _prices = engine.Pool.Take<double>(engine.Rows.Count);
    private double _firstBarrier = 1, _stiffness;
    private bool _neededRowBarrier, _wasFeasible;

    public int Iterations { get; private set; }

    private bool MayPickRows => engine.IsCurved && !engine.Master.HasDenseColumns;

    public SolveStatus Follow(bool warm)
    {
        Iterations = 0;
        return (warm ? FromWarmStart() : null) ?? FromColdStart() ?? SolveStatus.NumericalTrouble;
    }

    private SolveStatus? FromWarmStart()
    {
        engine.LoadWarmStart(_prices);
        bool withRowBarrier = _neededRowBarrier || !MayPickRows;
        return engine.CanLeap && !withRowBarrier ? Leap(snap: true) : Iterate(StartWarm(withRowBarrier), patient: false);
    }

    private SolveStatus? FromColdStart()
    {
        if (MayPickRows)
        {
            Tally start = Restart(withRowBarrier: false);
            if (engine.CanLeap && start.Blocked <= MostBlocked * engine.Variables)
            {
                if (Leap(snap: false) is { } leapt)
                    return leapt;
                Restart(withRowBarrier: false);
            }

            if (Iterate(Centre(_firstBarrier, looseness: 1), patient: false) is { } status)
                return status;
        }

        return WithRowBarriers();
    }

    /// <summary>Tries each stance in turn. Until a feasible point has been seen, each failure is followed by a search for one.</summary>
    private SolveStatus? WithRowBarriers()
    {
        bool hasRay = _wasFeasible = false;
        foreach (RestartSettings stance in RestartSettings.All.AsSpan(0, engine.NeedsScaling ? RestartSettings.All.Length : 1))
        {
            SolveStatus? status = hasRay ? SolveStatus.Unbounded : Iterate(StartWithRowBarrier(stance), patient: true);
            if (status is not (null or SolveStatus.Unbounded))
                return status;
            hasRay = status is not null;
            if ((hasRay || !_wasFeasible) && engine.Rows.Joint is [] && Diagnose(stance, hasRay) is { } verdict)
                return verdict;
        }

        return null;
    }

    /// <summary>
    /// Minimises the breach of the rows, with the objective switched off. That ends at a feasible point, which with a ray proves the
    /// problem unbounded; or at prices that prove it infeasible.
    /// </summary>
    private SolveStatus? Diagnose(RestartSettings stance, bool hasRay)
    {
        SolveStatus? status;
        try
        {
            _sweeps.Sweep(new(Job.DropAim));
            _rowBarrier.IsElastic = true;
            status = Iterate(StartWithRowBarrier(stance), patient: true);
        }
        finally
        {
            _rowBarrier.IsElastic = false;
            _sweeps.Sweep(new(Job.RestoreAim));
        }

        if (status is not SolveStatus.Optimal || !hasRay)
            return status is SolveStatus.Optimal ? null : status;

        Tally tally = _sweeps.Sweep(new(Job.Advance) { Prices = _prices, Proximity = 1 });
        if (_sweeps.WasCutShort)
            return engine.Interrupt.Reason;
        engine.Incumbent.Clear();
        engine.Incumbent.Offer(engine.Judge.Assess(tally, _sweeps.First, _prices), _sweeps.First, _prices);
        return SolveStatus.Unbounded;
    }
}
