namespace Ipld.Benchmarks.Studies;

/// <summary>Cold solves on a ready solver: one thread against two, taken in turn so that both meet the same noise.</summary>
internal static class ColdStudy
{
    public static void Run(Bench bench)
    {
        Bench.WarmUp(threads: 2);
        bench.Table(
            "Instance", "Iterations", "One thread (ms)", "Two threads (ms)", "Speed-up",
            "Slave", "Hessian", "Factor", "Master", "Bytes allocated");
        foreach (string name in (string[])["routers-134", "pgp-500", "pgp-paper", "routers-all"])
        {
            Problem problem = bench.Model(name).Problem;
            using Solver one = new(problem, new() { Threads = 1 }), two = new(problem, new() { Threads = 2 });
            int iterations = Math.Max(one.Solve().Iterations, two.Solve().Iterations);
            (SolveTimes One, SolveTimes Two)[] runs = new (SolveTimes, SolveTimes)[bench.Repeats(11)];
            long before = GC.GetTotalAllocatedBytes(precise: true);
            for (int run = 0; run < runs.Length; run++)
                runs[run] = (Bench.Optimal(one.Solve()).Times, Bench.Optimal(two.Solve()).Times);
            long allocated = GC.GetTotalAllocatedBytes(precise: true) - before;

            double alone = Bench.Median(runs.Select(run => run.One.Total.TotalMilliseconds));
            double together = Bench.Median(runs.Select(run => run.Two.Total.TotalMilliseconds));
            string Share(Func<SolveTimes, TimeSpan> phase) =>
                $"{100 * Bench.Median(runs.Select(run => phase(run.Two) / run.Two.Total)):F0}%";
            bench.Row(
                name, $"{iterations}", $"{alone:F1}", $"{together:F1}", $"{alone / together:F2}",
                Share(times => times.Slave), Share(times => times.Hessian), Share(times => times.Factorization),
                Share(times => times.Master), $"{allocated}");
        }
    }
}
