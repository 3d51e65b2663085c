using System.Diagnostics;
using System.Text.Json.Nodes;
using Ipld.Benchmarks.Peers;
using Ipld.Execution;
using Ipld.Numerics;

namespace Ipld.Benchmarks.Studies;

/// <summary>The largest instance against what the machine's memory allows, and the command's start-up cost.</summary>
internal static class LimitStudy
{
    public static void Run(Bench bench)
    {
        bench.Table(
            "Instance", "Threads", "Iterations", "Seconds", "ns a variable", "Triads", "Peak bytes a variable",
            "Setup", "Slave", "Hessian", "Factor", "Master");
        foreach ((string name, int threads) in ((string, int)[])[("pgp-paper", 2), ("routers-all", 2), ("pgp-all", 2), ("pgp-all", 1)])
        {
            if (!bench.Wants(name))
                continue;
            NumReference instance = bench.Instance(name);
            double triad = Triad(instance.Variables, threads);
            Trial trial = Trial.RunApart("Ipld", instance, bench, threads);
            bench.Row([
                name, $"{threads}", $"{trial.Iterations}", trial.Failure ?? $"{trial.Seconds:G3}",
                $"{1e9 * trial.Seconds / instance.Variables:F0}", $"{trial.Seconds / triad:F0}",
                $"{(double)trial.PeakBytes / instance.Variables:F1}", .. trial.Shares.Select(share => $"{100 * share:F0}%")]);
        }

        if (bench.Wants("pgp-paper"))
            StartUp(bench);
    }

    /// <summary>The best of five times for <c>a[i] += b[i] + 2·c[i]</c>.</summary>
    private static double Triad(int length, int threads)
    {
        using BufferPool pool = new();
        using Dispatcher dispatcher = new(threads, null);
        Buffer<double> Vector() => pool.TakeCleared<double>(length / threads);
        TriadKernel[] shares = [.. Enumerable.Range(0, threads).Select(_ => new TriadKernel(Vector(), Vector(), Vector()))];
        return Enumerable.Range(0, 5).Min(_ => Bench.Seconds(() => dispatcher.Run(share => Kernel.Run(length / threads, shares[share]))));
    }

    /// <summary>The published command in fresh processes, each followed by the same set-up and solve in this warmed-up one.</summary>
    private static void StartUp(Bench bench)
    {
        NumReference instance = bench.Instance("pgp-paper");
        Problem problem = bench.Model("pgp-paper").Problem;
        string[] graph = instance.GraphFile is null ? [] : [Path.Combine(bench.Graphs, instance.GraphFile)];
        double Fresh()
        {
            int? sources = instance.Sources ?? instance.Nodes;
            string[] arguments = ["num", .. graph, "--nodes", $"{instance.Nodes}", "--sources", $"{sources}", "--json", "--quiet"];
            using Process process = Process.Start(new ProcessStartInfo("artifacts/cli/ipld", arguments) { RedirectStandardOutput = true })!;
            return (double)JsonNode.Parse(process.StandardOutput.ReadToEnd())!["solveSeconds"]!;
        }

        for (int round = 0; round < bench.Repeats(5); round++)
            problem.Solve();
        double Warm() => Bench.Seconds(() => problem.Solve());
        (double Fresh, double Warm)[] runs = [.. Enumerable.Range(0, bench.Repeats(9)).Select(_ => (Fresh(), Warm()))];
        double fresh = Bench.Median(runs.Select(run => run.Fresh));
        double warm = Bench.Median(runs.Select(run => run.Warm));
        bench.Table("pgp-paper from a fresh process (s)", "Warmed up (s)", "Ratio");
        bench.Row($"{fresh:F3}", $"{warm:F3}", $"{fresh / warm:F2}");
    }

    private readonly struct TriadKernel(Buffer<double> a, Buffer<double> b, Buffer<double> c) : IKernel
    {
        [System.Runtime.CompilerServices.MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => a.Add(i, b.Load<TV>(i) + (2.0 * c.Load<TV>(i)));
    }
}
