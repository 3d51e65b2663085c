using System.Diagnostics;
using System.Text.Json;

namespace Ipld.Benchmarks.Studies;

/// <summary>One process against MPI ranks on this machine: the time of a cold solve with its set-up, the memory, and the traffic.</summary>
internal static class RankStudy
{
    public const string Verb = "rank";
    private static readonly string Launcher = Path.Combine(AppContext.BaseDirectory, "native", "launcher", "mpiexec");

    public static void Run(Bench bench)
    {
        if (!File.Exists(Launcher))
        {
            bench.Say("\nMPI has not been fetched.");
            return;
        }

        bench.Table(
            "Instance", "Ranks", "Threads each", "Iterations", "Seconds", "Against one process", "Blocks, reserved (MB)", "Peak (MB)",
            "Working rows", "Hessian entries", "Products", "Sent an iteration (MB)");
        foreach (string name in bench.IsQuick ? (string[])["routers-all"] : ["routers-all", "pgp-all"])
        {
            NumReference instance = bench.Instance(name);
            _ = instance.ReadGraph(bench.Graphs); // A missing file is this process's to report.
            (Figures Alone, Figures Apart) LaunchBoth() =>
                (Launch(instance, bench, ranks: 1, threads: 2), Launch(instance, bench, ranks: 2, threads: 1));
            int repeats = name == "pgp-all" ? 1 : bench.Repeats(3);
            (Figures Alone, Figures Apart)[] runs = [.. Enumerable.Range(0, repeats).Select(_ => LaunchBoth())];
            Figures Middle(IEnumerable<Figures> figures) => figures.OrderBy(run => run.Seconds).ElementAt(runs.Length / 2);
            Figures alone = Middle(runs.Select(run => run.Alone));
            foreach ((int ranks, Figures run) in ((int, Figures)[])[(1, alone), (2, Middle(runs.Select(run => run.Apart)))])
            {
                bench.Row(
                    name, $"{ranks}", $"{2 / ranks}", $"{run.Iterations}", $"{run.Seconds:G3}", $"{run.Seconds / alone.Seconds:F2}",
                    $"{run.BlockBytes / 1e6:F0}", $"{run.PeakBytes / 1e6:F0}",
                    $"{run.WorkingRows:N0}", $"{run.Entries:N0}", $"{run.Products}", $"{run.SentBytes / 1e6 / run.Iterations:F1}");
            }
        }
    }

    /// <summary>
    /// One rank's part. Memory is the largest of any rank: that of the model and the runs, and then of the whole process.
    /// </summary>
    public static int RunHere(string[] arguments)
    {
        NumReference instance = JsonSerializer.Deserialize<NumReference>(arguments[0])!;
        SolverOptions options = new() { Threads = JsonSerializer.Deserialize<int>(arguments[2]) };
        using MpiRanks ranks = MpiRanks.Join();
        Graph graph = instance.ReadGraph(arguments[1]);
        Bench.WarmUp(options.Threads);
        long before = GC.GetTotalMemory(forceFullCollection: true);
        Problem problem = new NumModel(graph, NumData.Random(graph.Nodes.Count), instance.Sources, options.Threads, ranks).Problem;
        Figures Measure()
        {
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            long sent = ranks.Together(() => ranks.BytesSent);
            using Solver solver = new(problem, options);
            long blocks = GC.GetTotalMemory(forceFullCollection: false) - before + solver.Engine.Pool.Bytes;
            Solution solution = Bench.Optimal(solver.Solve());
            if (instance.IsMissedBy(-solution.Objective))
                throw new InvalidOperationException("The ranks missed the reference.");

            Blocks.Master.MasterProblem master = solver.Engine.Master.Problem;
            return new(
                solution.Times.Total.TotalSeconds, solution.Iterations, ranks.BytesSent - sent,
                master.Size, master.Hessian.Sparse.Rows.Length, master.Products,
                ranks.Largest(blocks), ranks.Largest(Process.GetCurrentProcess().PeakWorkingSet64));
        }

        Figures[] runs = [.. Enumerable.Range(0, instance.Variables > 1e7 ? 3 : 7).Select(_ => Measure())];
        if (ranks.Rank == 0)
            Console.WriteLine(JsonSerializer.Serialize(runs[0] with { Seconds = Bench.Median(runs.Select(run => run.Seconds)) }));
        return 0;
    }

    private static Figures Launch(NumReference instance, Bench bench, int ranks, int threads)
    {
        string program = typeof(RankStudy).Assembly.Location;
        string[] command = ["dotnet", program, Verb, JsonSerializer.Serialize(instance), bench.Graphs, $"{threads}"];
        string[] arguments = ["-launcher", "fork", "-iface", "lo", "-n", $"{ranks}", .. command];
        ProcessStartInfo start = new(Launcher, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true };
        using Process job = Process.Start(start)!;
        return JsonSerializer.Deserialize<Figures>(job.StandardOutput.ReadToEnd())!;
    }

    private sealed record Figures(
        double Seconds, int Iterations, long SentBytes, int WorkingRows, int Entries, int Products, double BlockBytes, double PeakBytes);
}
