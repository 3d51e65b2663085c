using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld.Methods;

// How an attempt gets its first point, and its first t.
internal sealed partial class AdaptiveMethod
{
    /// <summary>Goes to the cold point. The first t is a fraction of what the objective changes by between a variable and its bound.</summary>
    private Tally Restart(bool withRowBarrier)
    {
        engine.LoadColdStart(_prices, illConditioned: withRowBarrier);
        Tally start = _sweeps.Sweep(new(Job.StartCold));
        _firstBarrier = (withRowBarrier ? 1 : 0.2) * (start.Size > 0 ? start.Size / engine.Variables : 1);
        (_neededRowBarrier, _step.Rows) = (withRowBarrier, withRowBarrier ? _rowBarrier : null);
        return start;
    }

    private Tally StartWithRowBarrier(RestartSettings stance)
    {
        Restart(withRowBarrier: true);
        (engine.Master.Problem.PriceDamping, _stiffness) = (stance.Damping, stance.Stiffness);
        if (engine.NeedsScaling)
            _firstBarrier = engine.Scaling.Start(stance);
        return Centre(_firstBarrier, looseness: 1, leastUnits: engine.NeedsScaling ? 1 : 0);
    }

    /// <summary>Loosens the warm point to match a first t that is a fraction of the gap there.</summary>
    private Tally StartWarm(bool withRowBarrier)
    {
        _step.Rows = null;
        Tally tally = Centre(LastBarrier(engine.ObjectiveScale, 2.0 * engine.Variables), looseness: 0);
        Assessment point = engine.Judge.Assess(tally, _sweeps.First, _prices);
        if (_sweeps.WasCutShort || !(point.Error > options.Tolerance))
            return tally;

        engine.Incumbent.Offer(point, _sweeps.First, _prices);
        double gap = Math.Min(point.Error, 1) * Math.Max(1, Math.Abs(point.Objective)), t = Math.Min(0.03 * gap / Math.Max(1, tally.Degree), _firstBarrier);
        _sweeps.Sweep(new(Job.Loosen) { T = t, Prices = _prices });
        _step.Rows = withRowBarrier ? _rowBarrier : null;
        return Centre(t, looseness: Math.Clamp(point.Error, 1e-6, 0.1));
    }

    /// <summary>Puts every multiplier on the central path for t. The rows' barriers need the loads first, and change the prices.</summary>
    private Tally Centre(double t, double looseness, double leastUnits = 0)
    {
        Order order = new(Job.Centre) { T = t, Prices = _prices, Proximity = Proximity(t) };
        Tally tally = _sweeps.Sweep(order);
        if (_step.Rows is null || _sweeps.WasCutShort)
            return tally;

        _step.Rows.Start(t, looseness, leastUnits, _sweeps.First, _prices);
        return _sweeps.Sweep(order);
    }
}
