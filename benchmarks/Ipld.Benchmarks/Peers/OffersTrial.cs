using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Ipld.Benchmarks.Peers;

/// <summary>
/// One solve of <see cref="Offers"/> with three constraints, in a process of its own. A release's recorder has this code too, so that
/// both are measured alike.
/// </summary>
internal sealed record OffersTrial(int Users, int Seed, Grouping Grouping, double Cap, bool WarmsUp)
{
    public const string Verb = "offers-trial";

    private const int Constraints = 3, UsersToWarmUp = 2000;

    public static Offers Draw(int users, int seed) => new(users, Constraints, campaigns: Math.Clamp(users / 10, 16, 500), seed);

    public static int RunHere(string request)
    {
        Console.WriteLine(JsonSerializer.Serialize(JsonSerializer.Deserialize<OffersTrial>(request)!.Run()));
        return 0;
    }

    /// <param name="assembly">This program, or a release's recorder.</param>
    public JobTrial RunApart(string assembly) => OwnProcess.Run<JobTrial>(
        new ProcessStartInfo("dotnet", [assembly, Verb, JsonSerializer.Serialize(this)]),
        TimeSpan.FromSeconds((2 * Cap) + 300),
        failure => new(failure));

    /// <summary>Drops the generator's numbers, and on Linux has the kernel count this process's peak afresh.</summary>
    private static void ForgetPeak()
    {
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        const string Counters = "/proc/self/clear_refs", ResetPeak = "5";
        if (File.Exists(Counters))
            File.WriteAllText(Counters, ResetPeak);
    }

    /// <summary>The peak covers the runtime, the stated problem and the solver. The job is drawn again for the check.</summary>
    private JobTrial Run()
    {
        if (WarmsUp)
            JobTrial.WarmUp(State(UsersToWarmUp));
        Problem problem = State(Users);
        ForgetPeak();
        (JobTrial trial, Solution solution) = JobTrial.Run(problem, Cap);
        trial = trial with { PeakBytes = Process.GetCurrentProcess().PeakWorkingSet64 };
        return trial.Checked(() => Draw(Users, Seed).Check(solution));
    }

    // In a frame of its own, so that no temporary keeps the job alive.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Problem State(int users) => Draw(users, Seed).Build(Grouping);
}
