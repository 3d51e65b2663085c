using System.Diagnostics;

namespace Ipld.Execution;

/// <summary>The deadline and cancellation of the running solve. Loops poll it and unwind by returning, which allocates nothing.</summary>
internal sealed class Interrupt(Ranks ranks)
{
    private const long NoDeadline = long.MaxValue;

    private long _deadline = NoDeadline;
    private CancellationToken _token;
    private Reason _agreed;

    // If ranks have different reasons, the later one here stands.
    private enum Reason
    {
        None,
        Late,
        Cancelled,
    }

    /// <summary>Whether an earlier <see cref="Poll"/> found a reason to stop. All ranks see the same.</summary>
    public bool IsRaised => _agreed is not Reason.None;

    /// <summary>Whether that reason was the caller's token, rather than the deadline.</summary>
    public bool IsCancelled => _agreed is Reason.Cancelled;

    /// <summary>Whether this rank has a reason to stop. Any thread may ask, and the answer never goes back to no.</summary>
    public bool IsDue => IsRaised || OwnReason() is not Reason.None;

    /// <summary>Whether the running work may be given up halfway. It may not in a pass that must reach its end.</summary>
    public bool AllowsGivingUp { get; set; } = true;

    /// <summary>Whether <see cref="GivesUp"/> has said so since this was armed.</summary>
    public bool HasGivenUp { get; private set; }

    /// <summary>
    /// Whether a long factorisation is to be given up now. Any thread may ask. Ranks never do, since they could not agree in the middle.
    /// </summary>
    public bool GivesUp()
    {
        if (!AllowsGivingUp || ranks.Count > 1 || !IsDue)
            return false;
        return HasGivenUp = true;
    }

    public void Arm(TimeSpan? timeLimit, CancellationToken token)
    {
        bool hasLimit = timeLimit is not null && timeLimit != Timeout.InfiniteTimeSpan;
        double ticks = hasLimit ? timeLimit!.Value.TotalSeconds * Stopwatch.Frequency : double.MaxValue;
        _deadline = ticks < long.MaxValue / 4 ? Stopwatch.GetTimestamp() + (long)ticks : NoDeadline;
        _token = token;
        (_agreed, HasGivenUp) = (Reason.None, false);
    }

    /// <summary>Asks all ranks whether their solve has a deadline.</summary>
    public bool AnyHasDeadline() => ranks.Any(_deadline != NoDeadline);

    /// <summary>Asks all ranks whether to stop. Only the solving thread may, and not within a pass.</summary>
    public bool Poll()
    {
        if (!IsRaised)
            _agreed = (Reason)(int)ranks.Largest((int)OwnReason());
        return IsRaised;
    }

    private Reason OwnReason()
    {
        if (_token.IsCancellationRequested)
            return Reason.Cancelled;
        return _deadline != NoDeadline && Stopwatch.GetTimestamp() >= _deadline ? Reason.Late : Reason.None;
    }
}
