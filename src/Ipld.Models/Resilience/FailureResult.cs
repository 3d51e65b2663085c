namespace Ipld.Models;

/// <summary>The best routing under one failure; in a series, at that failure's worst time. A number that does not exist is NaN.</summary>
public sealed class FailureResult
{
    internal FailureResult(Failure failure) => Failure = failure;

    /// <summary>The failure.</summary>
    public Failure Failure { get; }

    /// <summary>The time, or null if there is no series.</summary>
    public string? Time { get; internal init; }

    /// <summary>How its solve ended. In a series it is optimal only if that of every time is.</summary>
    public SolveStatus Status { get; internal set; }

    /// <summary>The value of the objective, over the flows that are not cut off.</summary>
    public double Objective { get; internal init; } = double.NaN;

    /// <summary>No routing of those flows is better than this.</summary>
    public double Bound { get; internal init; } = double.NaN;

    /// <summary>The sum of the demands that it cuts off. A flow that has none counts with its rate in the whole network.</summary>
    public double Lost { get; internal init; } = double.NaN;

    /// <summary>How many flows that want something it cuts off.</summary>
    public int LostFlows { get; internal init; }

    /// <summary>The largest <c>load / capacity</c> among the links that are up.</summary>
    public double LargestUtilisation { get; internal init; } = double.NaN;

    /// <summary>The place of that link among the answer's links, or null if there is no routing.</summary>
    public int? BusiestLink { get; internal init; }

    /// <summary>
    /// With <see cref="RoutingOptions.ComparesWithEcmp"/>, the largest <c>load / capacity</c> that ECMP has under this failure, at any
    /// time.
    /// </summary>
    public double BaselineUtilisation { get; internal set; } = double.NaN;

    /// <summary>Whether the whole network's prices proved it, so that it took no solve.</summary>
    public bool IsRepaired { get; internal init; }

    /// <summary>Each link's load, if this is among the <see cref="FailureSweep.KeptRoutings"/> worst.</summary>
    public IReadOnlyList<double>? Loads { get; internal set; }

    /// <summary>It is larger for a worse failure.</summary>
    internal (int Kind, double Lost, double Harm, double Utilisation) Badness { get; init; }
}
