namespace Ipld;

/// <summary>How a solve ended.</summary>
public enum SolveStatus
{
    /// <summary>The solve has not ended, or ended with an exception.</summary>
    Unsolved,

    /// <summary>The point meets the constraints, and the bound proves it best, to within the tolerance in any units.</summary>
    Optimal,

    /// <summary>No point meets the constraints, as <see cref="SolveResult.Certificate"/> proves.</summary>
    Infeasible,

    /// <summary>The objective falls without limit, as <see cref="SolveResult.Certificate"/> proves.</summary>
    Unbounded,

    /// <summary>The time ran out.</summary>
    TimeLimit,

    /// <summary>The iterations ran out.</summary>
    IterationLimit,

    /// <summary>The caller cancelled.</summary>
    Cancelled,

    /// <summary>The method could make no more progress, and nothing is proved. <see cref="SolveResult.Trouble"/> says why.</summary>
    NumericalTrouble,

    /// <summary>
    /// A model has rounded its optimum to what can be installed or bought. The result meets the constraints, and the bound is that of
    /// the problem before rounding. No solver gives this status itself.
    /// </summary>
    Feasible,
}

internal static class SolveStatusKinds
{
    /// <summary>Whether the solve was stopped from outside, and would have gone on.</summary>
    public static bool IsEarlyStop(this SolveStatus status) =>
        status is SolveStatus.TimeLimit or SolveStatus.Cancelled or SolveStatus.IterationLimit;
}
