namespace Ipld;

/// <summary>An answer that was found elsewhere, such as on a simpler form of the problem, for <see cref="Solver.Confirm"/>.</summary>
public sealed record Claim
{
    /// <summary>How the search for it ended.</summary>
    public required SolveStatus Status { get; init; }

    /// <summary>A value for each variable.</summary>
    public required ReadOnlyMemory<double> X { get; init; }

    /// <summary>A price for each row, or none for all 0.</summary>
    public ReadOnlyMemory<double> Prices { get; init; }

    /// <summary>If it is infeasible or unbounded: see <see cref="SolveResult.Certificate"/>.</summary>
    public ReadOnlyMemory<double> Certificate { get; init; }

    /// <summary>The iterations that it took. The solution counts on from them.</summary>
    public int Iterations { get; init => field = value >= 0 ? value : throw SolverOptions.Refuse(value, "cannot be negative"); }

    /// <summary>The attempt that found it.</summary>
    public Attempt Attempt { get; init; }

    /// <summary>The times of the solve that found it. They are added to the solution's.</summary>
    public SolveTimes Times { get; init; }

    /// <summary>Any other time that it took, which counts as set-up.</summary>
    public TimeSpan Preparation { get; init; }
}
