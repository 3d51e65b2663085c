namespace Ipld.Models;

/// <summary>The capacity to add to a network. Whatever the status, a plan that there is survives every case.</summary>
public sealed class CapacityPlan
{
    internal CapacityPlan(SolveStatus status) => Status = status;

    /// <summary>How the solve ended. A plan in whole ports is <see cref="SolveStatus.Feasible"/>, unless it meets the bound.</summary>
    public SolveStatus Status { get; }

    /// <summary>Whether there is a plan. If the links have no limits there always is, however early the solve was stopped.</summary>
    public bool HasPoint => double.IsFinite(Objective);

    /// <summary>The cost of what is added, or NaN.</summary>
    public double Objective { get; internal init; } = double.NaN;

    /// <summary>No plan costs less, even one that is not in whole ports. <see cref="Proof"/> proves it.</summary>
    public double Bound { get; internal init; } = double.NaN;

    /// <summary>No case's routing overloads a link by more than this share, which is at most 1e-8.</summary>
    public double Violation { get; internal init; } = double.NaN;

    /// <summary>The links in the order given, with what is added to each. It is empty if there is no plan.</summary>
    public IReadOnlyList<PlannedLink> Links { get; internal init; } = [];

    /// <summary>
    /// Cuts that every plan meets. With W the sum of their weights on a link, the bound is
    /// <c>Σ need − Σ W·capacity − Σ max(0, W − cost)·(the most that the link may and could need to gain)</c>.
    /// </summary>
    public IReadOnlyList<PlanCut> Proof { get; internal init; } = [];

    /// <summary>If the status is infeasible, a case that does not fit even with every link at its most.</summary>
    public PlanCase? InfeasibleCase { get; internal init; }

    /// <summary>The links and the flows at fault in that case. Each link has the most capacity that it may use.</summary>
    public Conflict? Conflict { get; internal init; }

    /// <summary>The number of rounds of Benders' method.</summary>
    public int Rounds { get; internal init; }

    /// <summary>How many times a case was routed.</summary>
    public int Solves { get; internal init; }
}

/// <summary>One of the cases that a plan must survive.</summary>
public sealed class PlanCase
{
    internal PlanCase(Failure? failure, string? time) => (Failure, Time) = (failure, time);

    /// <summary>The failure, or null for the whole network.</summary>
    public Failure? Failure { get; }

    /// <summary>The time, or null if there is no series.</summary>
    public string? Time { get; }

    /// <summary>The failure's name or "no failure", and in a series "at" and the time.</summary>
    public override string ToString() => $"{Failure?.Name ?? "no failure"}{(Time is null ? "" : $" at {Time}")}";
}

/// <summary>A link, and what a plan adds to it.</summary>
public sealed class PlannedLink
{
    internal PlannedLink(Link link, double added, PlanCase? neededFor) => (Link, Added, NeededFor) = (link, added, neededFor);

    /// <summary>The link as it was given.</summary>
    public Link Link { get; }

    /// <summary>The capacity that it gains; under duplex, each way.</summary>
    public double Added { get; }

    /// <summary>What that costs.</summary>
    public double Cost => Added * (Link.UpgradeCost ?? Link.Length);

    /// <summary>A case that fills it, or that would not fit with a port fewer. It is null if nothing is added.</summary>
    public PlanCase? NeededFor { get; }

    /// <summary>The link with its new capacity.</summary>
    public Link Upgraded => Link with { Capacity = Link.Capacity + Added };
}

/// <summary>What one case asks of any plan: <c>Σ weight·capacity ≥ need</c>.</summary>
public sealed class PlanCut
{
    internal PlanCut(PlanCase of, double need, (int, double)[] weights) => (Case, Need, Weights) = (of, need, weights);

    /// <summary>The case.</summary>
    public PlanCase Case { get; }

    /// <summary>
    /// It is at most <c>Σ demand·least / MaxUtilisation</c>, where least is the least sum of the weights on a path that the flow may take.
    /// </summary>
    public double Need { get; }

    /// <summary>The links that have a weight, by their places. Under duplex the ways back are numbered after all the links.</summary>
    public IReadOnlyList<(int Link, double Weight)> Weights { get; }
}

/// <summary>Where a plan's solve stands after a round.</summary>
public readonly struct PlanProgress
{
    internal PlanProgress(int round, double objective, double bound, int solves, TimeSpan elapsed) =>
        (Round, Objective, Bound, Solves, Elapsed) = (round, objective, bound, solves, elapsed);

    /// <summary>The number of rounds so far; 0 at the first plan.</summary>
    public int Round { get; }

    /// <summary>The cost of the best plan, before any rounding to ports.</summary>
    public double Objective { get; }

    /// <inheritdoc cref="CapacityPlan.Bound"/>
    public double Bound { get; }

    /// <inheritdoc cref="CapacityPlan.Solves"/>
    public int Solves { get; }

    /// <summary>The time since the solve began.</summary>
    public TimeSpan Elapsed { get; }
}
