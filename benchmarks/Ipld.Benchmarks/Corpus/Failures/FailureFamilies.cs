using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Corpus;

/// <summary>Sweeps of failures against separate solves, and plans against HiGHS on the whole program.</summary>
internal static class FailureFamilies
{
    /// <summary>The least costs under the failure of each link. The first two are HiGHS's, and the others are known to 1e-6.</summary>
    public static (string Name, double Cost)[] Published =>
        [("nobel-eu", 1344688.25), ("germany50", 775370.68), ("polska", 33636.51), ("cost266", 13163036)];

    public static IEnumerable<Case> Generated(int multiple) =>
        [.. Family.Seeded("sweeps", 24, multiple, Sweep), .. Family.Seeded("plans", 40, multiple, Plan)];

    /// <summary>A small plan with installed capacity and limits, which by turns has a series, tunnels and headroom.</summary>
    public static (FailureInstance Instance, double Share) DrawPlan(int seed)
    {
        Random random = Family.RandomFor(seed);
        FailureInstance instance = FailureInstance.Draw(random, RoutingObjective.Utilisation);
        instance = seed % 3 == 1 ? instance.InSeries(random) : instance;
        instance = seed % 5 == 2 ? instance.OnTunnels() : instance;
        return (instance.ForPlans(random), random.Pick(1, 1, 0.8));
    }

    public static Verdict Plan(int seed, SolverOptions options)
    {
        (FailureInstance instance, double share) = DrawPlan(seed);
        CapacityPlan plan = instance.Plan(share).Solve(options);
        using WholePlan whole = new(OrTools.HighsSimplex, instance, share);
        double optimum = whole.Solve(cap: 60);
        string[] faults = plan.Status switch
        {
            SolveStatus.Infeasible => double.IsNaN(optimum) && plan.Conflict is not null ? [] : ["It has a plan, or no conflict."],
            SolveStatus.Optimal when Math.Abs(plan.Objective - optimum) <= 1e-6 * optimum =>
                [.. new PlanChecker(instance, share).FaultsOf(plan)],
            _ => [$"It costs {plan.Objective} with the bound {plan.Bound}, and HiGHS's {optimum}."],
        };

        Mark mark = faults is [] ? Mark.Right : (plan.Status is SolveStatus.Optimal or SolveStatus.Infeasible ? Mark.False : Mark.Unsolved);
        return new($"{seed}", mark, string.Join(' ', [$"{plan.Status}", .. faults]), plan.Rounds);
    }

    private static Verdict Sweep(int seed, SolverOptions options)
    {
        Random random = Family.RandomFor(seed);
        FailureInstance instance = FailureInstance.Draw(
            random, random.Pick(RoutingObjective.Utilisation, RoutingObjective.Throughput, RoutingObjective.Fair, RoutingObjective.Cost));
        SweepAnswer answer = new FailureSweep(instance.Links, instance.Flows, instance.Options).Solve(instance.Failures, options: options);
        bool isSolved = answer.Failures.All(result => result.Status is SolveStatus.Optimal or SolveStatus.Infeasible);
        string? fault = instance.FaultsOf(answer).FirstOrDefault();
        return new($"{seed}", !isSolved ? Mark.Unsolved : (fault is null ? Mark.Right : Mark.False), fault ?? "Optimal");
    }
}
