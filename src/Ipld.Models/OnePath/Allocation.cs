namespace Ipld.Models;

/// <summary>
/// Rates for a network's flows, in the network's own units. The lists are empty if there is no point, or none is feasible.
/// </summary>
public sealed class Allocation
{
    internal Allocation(SolveStatus status) => Status = status;

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status { get; }

    /// <inheritdoc cref="SolveResult.Trouble"/>
    public Trouble Trouble { get; internal init; }

    /// <inheritdoc cref="SolveResult.Explanation"/>
    public string? Explanation => Trouble.Explain();

    /// <summary>The total utility.</summary>
    public double Utility { get; internal init; } = double.NaN;

    /// <summary>A proved upper bound on the best utility.</summary>
    public double Bound { get; internal init; } = double.NaN;

    /// <summary>The worst link's excess over <c>max(1, the limit that it passes)</c>.</summary>
    public double Violation { get; internal init; } = double.NaN;

    /// <summary>The rate of each flow. If there are several ranks, only rank 0 has them.</summary>
    public IReadOnlyList<double> Rates { get; internal init; } = [];

    /// <summary>The load of each link.</summary>
    public IReadOnlyList<double> Loads { get; internal init; } = [];

    /// <summary>The utility of one more unit of each link's limit: positive at capacity, negative at the minimum.</summary>
    public IReadOnlyList<double> Prices { get; internal init; } = [];

    /// <summary>Why there is no allocation, if the status is <see cref="SolveStatus.Infeasible"/>.</summary>
    public Conflict? Conflict { get; internal init; }
}
