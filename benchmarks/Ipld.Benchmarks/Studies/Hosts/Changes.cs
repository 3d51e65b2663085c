using System.Diagnostics;
using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>What a kept solver spends on a small change, beside a new solver's cold solve of the changed job.</summary>
internal static class Changes
{
    private const double Share = 0.02, MostOfCold = 0.4;
    private const int Rounds = 7;

    /// <summary>Each round draws every capacity afresh, normally about its first value.</summary>
    public static void Drift(Bench bench) => Measure(
        bench, $"Limits drift by {Share:0%}", Workload.Chosen<SharingWorkload>(bench), (job, random) =>
        {
            StatedJob stated = job.State();
            Change Next()
            {
                double[] capacities = Array.ConvertAll(job.Capacities, first => first * (1 + random.Normal(Share)));
                return new(job with { Capacities = capacities }, () => stated.Capacities.UpdateLimits(double.NegativeInfinity, capacities));
            }

            return new(stated.Problem, Next);
        });

    /// <summary>In each round some members leave, and as many new ones come.</summary>
    public static void Turnover(Bench bench) => Measure(
        bench,
        $"{Share:0%} of the members leave, and as many come",
        Array.FindAll(Workload.Chosen<SharingWorkload>(bench), workload => workload.DrawSmall() is IArrivals),
        (job, random) =>
        {
            Roster roster = new(job);
            return new(roster.Problem, () => roster.Replace(Share, random));
        });

    private static void Measure(Bench bench, string title, SharingWorkload[] workloads, Func<HostJob, Random, Living> begin)
    {
        if (workloads is [])
            return;
        bench.Section(
            title,
            $"Target: the update and re-solve take at most {MostOfCold} of a new solver's cold solve. Stating the changed problem " +
            "for that solver is not timed. The figures are medians, and the times are in milliseconds.",
            "Rounds", "Iterations", "Update and re-solve", "Cold iterations", "Cold",
            "Worst gap, violation", "Ratio", "Worst ratio", "Target");
        foreach (SharingWorkload workload in workloads)
        {
            workload.WarmUp(bench);
            Living living = begin(workload.Draw(), new(workload.Seed));
            using Solver solver = new(living.Problem, JobTrial.OneThread);
            solver.Solve(TimeSpan.FromSeconds(bench.Cap));
            List<(JobTrial Warm, JobTrial Cold)> rounds = bench.Repeated(Rounds, () => Round(solver, living.Next(), bench.Cap));
            JobTrial[] warm = [.. rounds.Select(round => round.Warm)], cold = [.. rounds.Select(round => round.Cold)];
            double[] ratios = [.. rounds.Select(round => round.Warm.Seconds / round.Cold.Seconds)];
            bool isRight = warm.Concat(cold).All(trial => bench.Accepts(workload, trial));
            bench.Row(
                workload,
                [
                    $"{rounds.Count}", .. Medians(warm), .. Medians(cold), Findings.Errors([.. warm, .. cold]),
                    $"{Bench.Median(ratios):F2}", $"{ratios.Max():F2}", Findings.Target(isRight && Bench.Median(ratios) <= MostOfCold),
                ]);
        }
    }

    private static (JobTrial Warm, JobTrial Cold) Round(Solver solver, Change change, double cap)
    {
        Problem rebuilt = change.Job.Build();
        GC.Collect();
        Stopwatch clock = Stopwatch.StartNew();
        change.Apply();
        Solution kept = solver.Resolve(TimeSpan.FromSeconds(cap));
        JobTrial warm = new(JobTrial.FailureOf(kept), clock.Elapsed.TotalSeconds, kept.Iterations);
        (JobTrial cold, Solution fresh) = JobTrial.Run(rebuilt, cap);
        FlatChecker checker = new(change.Job.Flat());
        return (warm.Checked(() => change.Check(checker, kept)), cold.Checked(() => checker.Check(fresh)));
    }

    private static string[] Medians(JobTrial[] trials) =>
    [
        $"{Bench.Median(trials.Select(trial => (double)trial.Iterations))}",
        $"{1e3 * Bench.Median(trials.Select(trial => trial.Seconds)):F1}",
    ];

    /// <summary>A problem that a solver keeps, and what draws its next change.</summary>
    private sealed record Living(Problem Problem, Func<Change> Next);
}
