using System.Diagnostics;
using Ipld.Benchmarks.Peers;

namespace Ipld.Benchmarks.Studies.Hosts;

/// <summary>How the tables of the hosts' study repeat, judge and word what they measure.</summary>
internal static class Findings
{
    /// <summary>The gap and violation that the checker allows Ipld, whose own tolerance of 1e-7 is on other scales.</summary>
    public const double Allowance = 1e-6;

    // No further repetition begins after so many seconds.
    private const double Patience = 10;

    /// <summary>Measures a number of times, or fewer if that takes long, and once in the quick form.</summary>
    public static List<T> Repeated<T>(this Bench bench, int count, Func<T> measure)
    {
        List<T> runs = [];
        for (Stopwatch clock = Stopwatch.StartNew(); runs.Count < bench.Repeats(count) && clock.Elapsed.TotalSeconds < Patience;)
            runs.Add(measure());
        return runs;
    }

    /// <summary>Starts a table whose rows begin with a job and its seed.</summary>
    public static void Section(this Bench bench, string title, string target, params string[] headings)
    {
        bench.Say($"\n### {title}\n\n{target}");
        bench.Table(["Job", "Seed", .. headings]);
    }

    public static void Row(this Bench bench, Workload workload, params string[] cells) =>
        bench.Row([workload.Name, $"{workload.Seed}", .. cells]);

    /// <summary>Whether Ipld's answer is right. Unless it is, or time ran out, the run fails.</summary>
    public static bool Accepts(this Bench bench, Workload workload, JobTrial trial)
    {
        if (!trial.Passes(Allowance) && trial.Failure != OwnProcess.OutOfTime)
            bench.Fail($"{workload.Name} on seed {workload.Seed}: {trial.Failure ?? $"the check finds {Errors(trial)}"}.");
        return trial.Passes(Allowance);
    }

    /// <summary>The worst gap and the worst violation that the checker found.</summary>
    public static string Errors(params IEnumerable<JobTrial> trials) =>
        trials.Where(trial => trial.Failure is null).ToArray() is [_, ..] answered
            ? $"{answered.Max(trial => trial.Gap):0e0}, {answered.Max(trial => trial.Violation):0e0}"
            : "";

    /// <param name="isMet">Null if there is no target, or nothing to compare with.</param>
    public static string Target(bool? isMet) => isMet switch
    {
        true => "met",
        false => "**missed**",
        null => "",
    };
}
