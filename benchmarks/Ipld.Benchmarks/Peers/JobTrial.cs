using System.Diagnostics;
using System.Text.Json.Serialization;

namespace Ipld.Benchmarks.Peers;

/// <summary>One solver's cold solve of a <see cref="HostJob"/>, from the stated problem to the answer, so with its set-up.</summary>
/// <param name="Failure">Why there is no answer, or null.</param>
/// <param name="Seconds">The time by the clock.</param>
/// <param name="Iterations">The solver's own count.</param>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
internal sealed record JobTrial(string? Failure, double Seconds = 0, int Iterations = 0)
{
    public static SolverOptions OneThread { get; } = new() { Threads = 1 };

    /// <summary>The processor's time, which other work on the machine disturbs less.</summary>
    public double CpuSeconds { get; init; }

    /// <summary>What <see cref="FlatChecker"/> finds.</summary>
    public double Gap { get; init; } = double.NaN;

    /// <inheritdoc cref="Gap"/>
    public double Violation { get; init; } = double.NaN;

    /// <summary>The most resident memory, if the solve had a process of its own.</summary>
    public long PeakBytes { get; init; }

    /// <summary>Ipld's solve on one thread. Its answer has yet to be checked.</summary>
    public static (JobTrial Trial, Solution Solution) Run(Problem problem, double cap)
    {
        TimeSpan cpuBefore = Environment.CpuUsage.TotalTime;
        Stopwatch clock = Stopwatch.StartNew();
        using Solver solver = new(problem, OneThread);
        Solution solution = solver.Solve(TimeSpan.FromSeconds(cap));
        JobTrial trial = new(FailureOf(solution), clock.Elapsed.TotalSeconds, solution.Iterations)
        {
            CpuSeconds = (Environment.CpuUsage.TotalTime - cpuBefore).TotalSeconds,
        };
        return (trial, solution);
    }

    public static void WarmUp(Problem small) => Warming.Repeat(() => small.Solve(OneThread));

    public static string? FailureOf(Solution solution) => solution.Status switch
    {
        SolveStatus.Optimal => null,
        SolveStatus.TimeLimit => OwnProcess.OutOfTime,
        _ => $"{solution.Status}",
    };

    /// <summary>Adds what the check finds, if there is an answer to check.</summary>
    public JobTrial Checked(Func<Proof> check) =>
        Failure is null && check() is var proof ? this with { Gap = proof.Gap, Violation = proof.Violation } : this;

    public bool Passes(double tolerance) => Failure is null && Gap <= tolerance && Violation <= tolerance;
}
