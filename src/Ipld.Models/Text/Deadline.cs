using System.Diagnostics;

namespace Ipld.Models.Text;

/// <summary>One time limit and one token over all that a model does for a solve: its own preparation, the set-up, and the solve.</summary>
internal sealed class Deadline : IDisposable
{
    // A model with no more variables or flows than this is set up whatever the deadline, so that it always gets a point.
    private const int Small = 10_000;

    // A timer cannot wait for much longer.
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(40);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly CancellationTokenSource? _passing;
    private readonly TimeSpan? _limit;

    /// <param name="timeLimit">The time from now.</param>
    /// <param name="ranks">Several ranks can agree to stop only within a solve, so nothing before that is cut short.</param>
    /// <param name="token">The caller's.</param>
    public Deadline(TimeSpan? timeLimit, Ranks ranks, CancellationToken token)
    {
        (_limit, Token) = (timeLimit == Timeout.InfiniteTimeSpan ? null : timeLimit, token);
        _passing = ranks.Count == 1 ? CancellationTokenSource.CreateLinkedTokenSource(token) : null;
        if (Left is not { } left || left > LongestWait)
            return;
        if (left == TimeSpan.Zero)
            _passing?.Cancel();
        else
            _passing?.CancelAfter(left);
    }

    /// <summary>The caller's token, for a solve.</summary>
    public CancellationToken Token { get; }

    /// <summary>It is cancelled by the caller or by the time, and is for the work before a solve.</summary>
    public CancellationToken Passing => _passing?.Token ?? default;

    public TimeSpan Elapsed => _clock.Elapsed;

    /// <summary>It is never negative, since −1 ms stands for no limit.</summary>
    public TimeSpan? Left => _limit is { } limit ? TimeSpan.FromTicks(Math.Max(0, Math.Max(0, limit.Ticks) - Elapsed.Ticks)) : null;

    /// <summary>The result if it passes before there is a solver.</summary>
    public Solution Stopped => Solution.Stopped(Token.IsCancellationRequested ? SolveStatus.Cancelled : SolveStatus.TimeLimit);

    /// <summary><see cref="Passing"/> for a model of this size, without which there would be no point.</summary>
    public CancellationToken ForSetUp(int size) => size > Small ? Passing : default;

    /// <summary>Null if the deadline passed first. A problem that is owed a point is always set up, which takes milliseconds.</summary>
    public Solver? TrySetUp(Problem problem, SolverOptions? options)
    {
        CancellationToken token = problem.Variables > Solver.MostVariablesWithPoint ? Passing : default;
        try
        {
            return new(problem, options, token);
        }
        catch (OperationCanceledException) when (token.IsCancellationRequested)
        {
            return null;
        }
    }

    public void Dispose() => _passing?.Dispose();
}
