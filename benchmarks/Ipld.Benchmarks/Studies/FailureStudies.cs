using System.Diagnostics;
using Ipld.Benchmarks.Corpus;
using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Studies;

/// <summary>Sweeps of failures against cold solves, and plans against HiGHS on the whole program.</summary>
internal static class FailureStudies
{
    // The cold solves are timed on so many of the failures, evenly spaced.
    private const int Sampled = 12;

    // A whole program with more variables than this is not built.
    private const double MostVariables = 2e6;

    /// <summary>All on one thread, by its CPU time.</summary>
    public static void Sweeps(Bench bench)
    {
        SolverOptions options = new() { Threads = 1 };
        FailureInstance small = FailureInstance.Draw(new(1), RoutingObjective.Utilisation);
        SweepAnswer Sweep(FailureInstance one) => new FailureSweep(one.Links, one.Flows, one.Options).Solve(one.Failures, options: options);

        Warming.Repeat(() => Sweep(small));
        bench.Table("Instance", "Circuits", "With no solve", "Sweep, s", "A cold solve, s", "Sweep/cold solves");
        foreach (string name in bench.IsQuick ? ["generated"] : ((string[])["rf1755", "rf1239"]).Where(bench.Wants))
        {
            FailureInstance instance = bench.IsQuick ? small : FailureInstance.Read(bench.Sets, name);
            SweepAnswer answer = null!;
            double seconds = Bench.CpuSeconds(() => answer = Sweep(instance));
            List<double> cold = [];
            foreach (FailureResult result in answer.Failures.Where((_, place) => place % Math.Max(1, answer.Failures.Count / Sampled) == 0))
            {
                // Building the model is not counted against the cold solve.
                IEnumerable<Link> links =
                    instance.Links.Select(link => result.Failure.Links.Contains(link.Id) ? link with { Capacity = 0 } : link);
                RoutingModel model = new(links, instance.FlowsIn(result.Failure, instance.Times[0]).Left, instance.Options);
                Routing routing = null!;
                cold.Add(Bench.CpuSeconds(() => routing = model.Solve(options)));
                if (result.Status is not SolveStatus.Optimal
                    || !(Math.Abs(result.Objective - routing.Objective) <= 2e-7 * routing.Objective))
                    bench.Fail($"{name} without {result.Failure.Name} is {result.Status} at {result.Objective}, not {routing.Objective}.");
            }

            bench.Row(
                name, $"{answer.Failures.Count}", $"{answer.Failures.Count(result => result.IsRepaired)}", $"{seconds:G2}",
                $"{cold.Average():G2}",
                $"{seconds / (cold.Average() * answer.Failures.Count):G2}");
        }
    }

    public static void Plans(Bench bench)
    {
        FailureInstance small = FailureInstance.Draw(new(1), RoutingObjective.Utilisation);
        small = small with { Links = Array.ConvertAll(small.Links, link => link with { Capacity = 0 }) };
        Warming.Repeat(() => small.Plan().Solve());
        bench.Table("Instance", "Cases", "Cost", "Gap", "Rounds", "Solves", "Ipld, s", "CPU, s", "Peak, MB", "HiGHS interior, s");
        if (bench.IsQuick)
        {
            Plan(bench, "generated", small, tolerance: 1e-6);
            return;
        }

        foreach ((string name, _) in FailureFamilies.Published.Where(one => bench.Wants(one.Name)))
            Plan(bench, name, FailureInstance.Read(bench.Sets, name), tolerance: 1e-6);
        if (bench.Wants("rf1755") && FailureInstance.Read(bench.Sets, "rf1755") is var backbone)
            Plan(bench, "rf1755", backbone with { Options = backbone.Options with { Growth = 2 } }, tolerance: 0.01);
        if (bench.Wants("uscarrier"))
            Plan(bench, "uscarrier", FailureInstance.Read(bench.Sets, "uscarrier", gravity: 40000), tolerance: 0.01);
    }

    private static void Plan(Bench bench, string name, FailureInstance instance, double tolerance)
    {
        CapacityPlan plan = null!;
        TimeSpan before = Environment.CpuUsage.TotalTime;
        double seconds = Bench.Seconds(() => plan = instance.Plan().Solve(new() { Tolerance = tolerance }));
        double cpu = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
        using Process process = Process.GetCurrentProcess();
        long peak = process.PeakWorkingSet64 >> 20;
        if (plan.Status is not SolveStatus.Optimal || new PlanChecker(instance).FaultsOf(plan, tolerance).Any())
            bench.Fail($"The plan of {name} is {plan.Status}, or fails its check.");

        string peer = "not tried";
        double variables = 2.0 * instance.Links.Length * instance.Failures.Length * instance.Flows.DistinctBy(flow => flow.From).Count();
        if (!bench.IsAlone && variables <= MostVariables)
        {
            using WholePlan whole = new(OrTools.HighsInterior, instance);
            double optimum = double.NaN, time = Bench.Seconds(() => optimum = whole.Solve(bench.Cap));
            peer = double.IsNaN(optimum) ? $"over {bench.Cap}" : $"{time:G2}";
            if (Math.Abs(plan.Objective - optimum) > 2 * tolerance * optimum)
                bench.Fail($"The plan of {name} costs {plan.Objective}, and HiGHS's {optimum}.");
        }

        bench.Row(
            name, $"{instance.Failures.Length + 1}", $"{plan.Objective:G9}", $"{1 - (plan.Bound / plan.Objective):0e0}", $"{plan.Rounds}",
            $"{plan.Solves}", $"{seconds:G3}", $"{cpu:G3}", $"{peak}", peer);
    }
}
