namespace Ipld.Benchmarks.Support;

/// <summary>A change to the problem that a solver keeps.</summary>
/// <param name="Job">The job once it has changed.</param>
/// <param name="Apply">Makes the change. This is timed, so its numbers have been drawn already.</param>
public sealed record Change(HostJob Job, Action Apply)
{
    /// <summary>Checks the kept solver's answer. By default its variables and rows are in the job's order.</summary>
    public Func<FlatChecker, Solution, Proof> Check { get; init; } = (checker, solution) => checker.Check(solution);
}
