using System.Diagnostics;
using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>Deadlines spread evenly over each job's cold solve, and by how much they are overshot.</summary>
internal static class Deadlines
{
    private const double MostShare = 0.05, MostSeconds = 1e-3;

    public static void Run(Bench bench)
    {
        bench.Section(
            "Deadlines",
            $"Target: no overshoot above {MostShare:0%} of the full solve, or {1e3 * MostSeconds} ms if that is more. The clock starts " +
            "before the solver is made, which a token can end. Its solve gets the time that is left. Times are in milliseconds.",
            "Stated as", "Full solve", "Making the solver", "Deadlines",
            "Median overshoot", "Worst", "Its deadline", "Worst/full", "Target");
        foreach (Workload workload in Workload.Chosen<Workload>(bench))
        {
            workload.WarmUp(bench);
            if (!bench.IsQuick)
            {
                // As a host would, which also compiles the code of an early stop.
                using Solver small = new(workload.Small.Statements().First().Problem, JobTrial.OneThread);
                small.WarmUp();
            }

            foreach ((string form, Problem problem) in workload.Statements())
            {
                List<Stop> whole = bench.Repeated(3, () => Solve(problem, bench.Cap));
                double full = Bench.Median(whole.Select(stop => stop.Seconds)), making = Bench.Median(whole.Select(stop => stop.Making));
                int count = bench.IsQuick ? 2 : full < 2 ? 20 : 8;
                Stop[] stops = Sampling.Tabulate(count, k => Solve(problem, full * k / count));
                Stop worst = stops.MaxBy(stop => stop.Overshoot)!;
                bench.Row(
                    workload, form, $"{(full < bench.Cap ? "" : "over ")}{1e3 * full:F1}", $"{1e3 * making:F2}", $"{count}",
                    $"{1e3 * Bench.Median(stops.Select(stop => stop.Overshoot)):F2}", $"{1e3 * worst.Overshoot:F2}",
                    $"{1e3 * worst.Deadline:F1}", $"{worst.Overshoot / full:0.0%}",
                    Findings.Target(worst.Overshoot <= Math.Max(MostShare * full, MostSeconds)));
            }
        }
    }

    private static Stop Solve(Problem problem, double deadline)
    {
        // The garbage of stating the job and of earlier solvers is not this one's to collect.
        GC.Collect();
        Stopwatch clock = Stopwatch.StartNew();
        using Solver? solver = TryMake(problem, deadline);
        double making = clock.Elapsed.TotalSeconds;
        if (solver is null)
            return new(deadline, making, making);
        Solution solution = solver.Solve(TimeSpan.FromSeconds(Math.Max(0, deadline - making)));
        Stop stop = new(deadline, making, clock.Elapsed.TotalSeconds);
        if (solution.Status is not SolveStatus.TimeLimit)
            Bench.Optimal(solution);
        return stop;
    }

    private static Solver? TryMake(Problem problem, double seconds)
    {
        using CancellationTokenSource limit = new(TimeSpan.FromSeconds(seconds));
        try
        {
            return new(problem, JobTrial.OneThread, limit.Token);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    private sealed record Stop(double Deadline, double Making, double Seconds)
    {
        public double Overshoot => Math.Max(0, Seconds - Deadline);
    }
}
