namespace Ipld.Core;

/// <summary>Where a solve starts.</summary>
internal enum Start
{
    Cold,

    /// <summary>At the last solve's point.</summary>
    Last,

    /// <summary>At the caller's guess.</summary>
    Given,

    /// <summary>It is no solve: a step or two of everything that a solve might fall back on, so that its code has been compiled.</summary>
    Rehearsal,
}

/// <summary>One call to a solver.</summary>
internal readonly ref struct SolveRequest(Start start, TimeSpan? timeLimit, CancellationToken token)
{
    public Start Start { get; init; } = start;

    public TimeSpan? TimeLimit { get; init; } = timeLimit;

    public CancellationToken Token { get; } = token;

    /// <summary>The guess of the variables, or of the columns' rates.</summary>
    public ReadOnlySpan<double> X { get; init; }

    /// <summary>What an error calls that guess.</summary>
    public string NameOfX { get; init; } = "x";

    /// <summary>The guess of the prices. It may be empty.</summary>
    public ReadOnlySpan<double> Prices { get; init; }

    /// <summary>An answer to test before any step is taken. The guess is then its point.</summary>
    public Claim? Claim { get; init; }

    /// <summary>Whether it is cold only because the last solve left nothing to start from.</summary>
    public bool FollowsLast { get; init; }

    public bool IsWarm => Start is Start.Last or Start.Given;
}

/// <summary>The method for blocks or the one for columns, with all of its state, as <see cref="SolverShell"/> drives it.</summary>
internal interface ILoop : IDisposable
{
    SolveResult Result { get; }

    /// <summary>The number of variables, or of the columns that were given.</summary>
    int Variables { get; }

    /// <summary>Whether the last solve left a point that is worth starting from.</summary>
    bool CanResume { get; }

    /// <summary>Solves with the problem's present numbers, and completes the result.</summary>
    /// <param name="request">A request whose guess has been checked.</param>
    /// <param name="setup">What to report as the time of set-up.</param>
    void Solve(in SolveRequest request, TimeSpan setup);

    /// <summary>Multiplies the next warm start by a factor, and has that solve take up the problem's numbers as if they were new.</summary>
    void Unsettle(double factor);
}
