namespace Ipld.Models;

/// <summary>What a plan must survive, besides the whole network.</summary>
public sealed record PlanOptions
{
    /// <summary>The failures, one at a time. By default none.</summary>
    public IReadOnlyList<Failure> Failures { get; init => field = value ?? throw new ArgumentNullException(nameof(Failures)); } = [];

    /// <summary>The demands at each time of a series, such as <see cref="Traffic.Cases"/>. By default the flows' own.</summary>
    public IEnumerable<NetworkCase>? Times { get; init; }

    /// <summary>The share of its capacity that a link may carry. By default 1.</summary>
    public double MaxUtilisation
    {
        get;
        init => field = value is > 0 and <= 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(MaxUtilisation), value, "MaxUtilisation must be above 0, and at most 1.");
    } = 1;
}
