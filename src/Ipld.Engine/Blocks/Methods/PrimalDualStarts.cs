using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>How a primal-dual attempt gets its first point and its first t. Each method returns null if it was interrupted.</summary>
internal sealed class PrimalDualStarts(
    Iterate iterate, Restarter restarter, ScaledStart scaledStart, PackingStart packingStart, ScaleFactors scales, RowBarrier rowBarrier,
    BarrierSchedule schedule, SolveMonitor monitor, ProblemTraits traits, BlockTuning tuning)
{
    /// <summary>The plan of the last cold start, which warm starts go on with. Before the first, its t is 0.</summary>
    public PrimalDualPlan LastPlan { get; set; }

    /// <summary>Goes to the cold point of an attempt in which the master picks the active rows.</summary>
    public ColdPoint? TryColdPoint() => TryColdPoint(default);

    /// <summary>Centres the multipliers at the cold point.</summary>
    public Linearization? TryCentreColdPoint() => TryCentre(LastPlan, LastPlan.FirstBarrier, relativeSlack: 1);

    /// <summary>Starts cold, with barriers on the rows.</summary>
    public Linearization? TryWithRowBarriers(RestartSettings restart, Goal goal)
    {
        if (TryColdPoint(new() { HasRowBarriers = true, Goal = goal, Restart = restart }) is null)
            return null;
        if (!traits.NeedsScaling)
            return TryCentreColdPoint();

        // A general linear program needs its factor within a few iterations, and nothing is gained by putting it off.
        if (!traits.IsCurved && traits.HasOnlyBoxes)
            restarter.PreferForming();
        if (scaledStart.TryStart(LastPlan.Model(), restart) is not { } t)
            return null;

        LastPlan = LastPlan with { FirstBarrier = t };
        return TryCentre(LastPlan, t, relativeSlack: 1, leastSlacks: scaledStart.RowScales);
    }

    /// <summary>Starts near the analytic centre, with barriers on the rows. It also returns null if this is no packing problem.</summary>
    public Linearization? TryPacking()
    {
        if (!packingStart.MayApply())
            return null;

        restarter.ResetRows(illConditioned: true);
        bool oversteps = traits.Variables >= tuning.LeastToOverstep;
        PrimalDualPlan plan = new() { HasRowBarriers = true, Oversteps = oversteps, Restart = RestartSettings.All[0] };
        if (packingStart.TryStart(plan.Model()) is not { } t)
            return null;
        LastPlan = plan with { FirstBarrier = t };
        return TryCentre(LastPlan, t, relativeSlack: 0, leastSlacks: packingStart.Slacks);
    }

    /// <summary>
    /// Starts from the point that the blocks hold, loosened to match a t that is a share of the gap there. A pair whose slack and
    /// multiplier are both near 0 shares the change evenly: each becomes <c>√(t/meanScale)</c> times its size.
    /// </summary>
    public Linearization? TryWarm(bool withRowBarriers, double lastScale)
    {
        PrimalDualPlan plan = LastPlan with { HasRowBarriers = false, Goal = Goal.Optimum };
        double last = schedule.LastBarrier(lastScale > 0 ? lastScale : scales.CostIn(seeksFeasibility: false), 2.0 * traits.Variables);
        Loosening barely = new(last, Reach: Math.Sqrt(monitor.Tolerance));
        if (!restarter.TryResumeRows(barely) || TryCentre(plan, last, relativeSlack: 0) is not { } tight)
            return null;

        Assessment point = monitor.Assess(tight.Evaluation);
        if (!(point.PolishError > monitor.Tolerance))
            return tight;

        monitor.Offer(point);
        double meanScale = point.Scale / Math.Max(1, tight.Evaluation.Barriers.Degree);
        plan = plan with { HasRowBarriers = withRowBarriers, FirstBarrier = plan.FirstBarrier > 0 ? plan.FirstBarrier : meanScale };
        double t = Math.Min(tuning.WarmGapShare * Math.Clamp(point.Error, monitor.Tolerance, 1) * meanScale, plan.FirstBarrier);
        Loosening loosening = new(t, Math.Min(tuning.MostWarmSlack, Math.Sqrt(t / meanScale)));
        if (!restarter.TryLoosen(schedule.FirstModel(plan, t), loosening))
            return null;
        return TryCentre(plan, t, Math.Clamp(point.Error, tuning.LeastWarmSlack, tuning.MostWarmSlack));
    }

    private ColdPoint? TryColdPoint(PrimalDualPlan plan)
    {
        restarter.ResetRows(illConditioned: plan.HasRowBarriers);
        ColdPoint? start = restarter.TryColdPoint(plan.Model(), withScales: plan.HasRowBarriers || !traits.HasOwnScales);
        double total = start?.ObjectiveRange ?? 0;
        double range = total > 0 ? total / traits.Variables : scales.CostIn(plan.SeeksFeasibility);
        LastPlan = plan with { FirstBarrier = (plan.HasRowBarriers ? 1 : tuning.ActiveRowsBarrier) * range };
        return start;
    }

    /// <summary>Puts every multiplier on the central path for t. The rows' barriers need the loads first, and change the prices.</summary>
    private Linearization? TryCentre(in PrimalDualPlan plan, double t, double relativeSlack, Buffer<double> leastSlacks = default)
    {
        NewtonModel model = schedule.FirstModel(plan, t);
        iterate.Steps = 0;
        CentrePass pass = new(model, iterate.Prices, t);
        Evaluation? evaluation = iterate.TryEvaluate<CentrePass, Evaluation>(pass);
        if (evaluation is not null && plan.HasRowBarriers)
        {
            rowBarrier.Start(plan.SeeksFeasibility, t, relativeSlack, leastSlacks, iterate.Loads, iterate.Prices);
            evaluation = iterate.TryEvaluate<CentrePass, Evaluation>(pass);
        }

        return evaluation is null ? null : new(plan, model, evaluation.Value);
    }
}
