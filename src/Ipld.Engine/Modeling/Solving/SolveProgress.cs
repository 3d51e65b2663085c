namespace Ipld;

/// <summary>The state of a solve after one iteration. The names are those of <see cref="Solution"/>.</summary>
public readonly struct SolveProgress
{
    /// <summary>The number of steps taken; 0 at the starting point.</summary>
    public int Iteration { get; internal init; }

    /// <summary>The attempt that is running.</summary>
    public Attempt Attempt { get; internal init; }

    /// <inheritdoc cref="SolveResult.Objective"/>
    public double Objective { get; internal init; }

    /// <summary>An estimate of <see cref="SolveResult.Bound"/>. It is finite even where nothing is proved yet.</summary>
    public double Bound { get; internal init; }

    /// <inheritdoc cref="SolveResult.Gap"/>
    public double Gap { get; internal init; }

    /// <inheritdoc cref="SolveResult.Violation"/>
    public double Violation { get; internal init; }

    /// <summary>The barrier parameter t.</summary>
    public double Barrier { get; internal init; }

    /// <summary>The fraction of the Newton step that led here; 0 at the first point of an attempt.</summary>
    public double Step { get; internal init; }

    /// <summary>The number of rows that the master saw in that step.</summary>
    public int WorkingRows { get; internal init; }

    /// <summary>What only the short-step method reports.</summary>
    public ShortStepProgress? ShortStep { get; internal init; }

    /// <summary>The time since the solve began.</summary>
    public TimeSpan Elapsed { get; internal init; }
}
