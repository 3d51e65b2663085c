using System.Diagnostics;

namespace Ipld.Benchmarks.Studies;

/// <summary>What a latency-sensitive host sees.</summary>
internal static class HostingStudies
{
    /// <summary>Re-solves as the limits drift. Each time covers the update too, and cold solves are spread through the same run.</summary>
    public static void Latency(Bench bench)
    {
        bench.Table(
            "Instance", "Threads", "Cold p50 (ms)", "p50 (ms)", "p99 (ms)", "Max (ms)",
            "p50/cold", "p99/p50", "Bytes allocated", "Collections");
        foreach ((string name, int threads) in ((string, int)[])[("routers-40", 2), ("routers-134", 2), ("routers-134", 1)])
        {
            NumModel model = bench.Model(name);
            using Solver warm = new(model.Problem, new() { Threads = threads }), cold = new(model.Problem, new() { Threads = threads });
            Drift drift = new(model);
            Action resolve = () =>
            {
                drift.Next();
                Bench.Optimal(warm.Resolve());
            };
            double[] times = new double[bench.Repeats(2000)];
            double[] coldTimes = new double[bench.Repeats(2000) / 20];
            cold.Solve();
            for (int round = 0; round < times.Length / 4; round++)
                resolve();

            long bytesBefore = GC.GetTotalAllocatedBytes(precise: true);
            int collectionsBefore = GC.CollectionCount(0);
            for (int round = 0; round < times.Length; round++)
            {
                times[round] = 1e3 * Bench.Seconds(resolve);
                if (round % 20 == 0)
                    coldTimes[round / 20] = cold.Solve().Times.Total.TotalMilliseconds;
            }

            long bytes = GC.GetTotalAllocatedBytes(precise: true) - bytesBefore;
            int collections = GC.CollectionCount(0) - collectionsBefore;
            double p50 = Bench.Median(times);
            double p99 = Bench.Percentile(times, 0.99);
            double coldTime = Bench.Median(coldTimes);
            bench.Row(
                name, $"{threads}", $"{coldTime:F2}", $"{p50:F2}", $"{p99:F2}", $"{times.Max():F2}",
                $"{p50 / coldTime:F2}", $"{p99 / p50:F2}", $"{bytes}", $"{collections}");
        }
    }

    /// <summary>Deadlines spread evenly over a cold solve, and by how much each is overshot.</summary>
    public static void Deadline(Bench bench)
    {
        using Solver solver = new(bench.Model("routers-all").Problem);
        double full = Bench.Median(Enumerable.Range(0, 5).Select(_ => Bench.Seconds(() => solver.Solve())));
        int count = bench.Repeats(60);
        double Overshoot(double limit) => Math.Max(0, Bench.Seconds(() => solver.Solve(TimeSpan.FromSeconds(limit))) - limit);
        double[] overshoots = [.. Enumerable.Range(0, count).Select(k => Overshoot(full * k / count))];
        double median = Bench.Median(overshoots);
        double worst = overshoots.Max();
        bench.Table("Full solve (ms)", "Deadlines", "Median overshoot (ms)", "Worst overshoot (ms)", "Worst/full");
        bench.Row($"{1e3 * full:F0}", $"{count}", $"{1e3 * median:F1}", $"{1e3 * worst:F1}", $"{100 * worst / full:F1}%");
    }

    /// <summary>
    /// The process's memory over many create-solve-dispose cycles, on an instance large enough to start a thread and to use CHOLMOD.
    /// </summary>
    public static void Cycles(Bench bench)
    {
        NumModel model = new(Graph.ScaleFree(400), NumData.Random(400), sources: 20);
        bench.Table("Cycles", "Resident (MB)", "Threads");
        int cycles = bench.Repeats(10_000);
        for (int cycle = 1; cycle <= cycles; cycle++)
        {
            Bench.Optimal(model.Problem.Solve(new() { Threads = 2 }));
            if (cycle % (cycles / 5) != 0)
                continue;
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            using Process process = Process.GetCurrentProcess();
            bench.Row($"{cycle:N0}", $"{process.WorkingSet64 / 1e6:F1}", $"{process.Threads.Count}");
        }
    }
}
