using Ipld.Models.MultiPath;
using Ipld.Models.Planning;

namespace Ipld.Models;

/// <summary>
/// A network's answer, in its own units and the objective's own sense, with what an engineer asks of it. It stays valid after later solves.
/// </summary>
public sealed class NetworkAnswer
{
    private readonly Func<FlowResult, RatedPath[]> _ownPaths;
    private CollectedPaths? _collected;

    internal NetworkAnswer(SolveResult engine, IEnumerable<FlowResult> flows, LinkResult[] links, Func<FlowResult, RatedPath[]> paths)
    {
        (Flows, Links, _ownPaths) = (flows, links, paths);
        (Status, Trouble, Violation) = (engine.Status, engine.Trouble, engine.Violation);
        (Iterations, Attempt, Times, Backend) = (engine.Iterations, engine.Attempt, engine.Times, engine.Backend);
        BlockSolution = engine as Solution;
    }

    /// <summary>The name of its case, or null if it is of the model's own numbers.</summary>
    public string? Case { get; internal init; }

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <inheritdoc cref="SolveResult.Trouble"/>
    public Trouble Trouble { get; internal init; }

    /// <summary>Whether there are rates.</summary>
    public bool HasPoint => double.IsFinite(Objective);

    /// <summary>The value of the objective at the rates.</summary>
    public double Objective { get; internal init; } = double.NaN;

    /// <summary>No routing on the allowed paths is better than this. The prices prove it.</summary>
    public double Bound { get; internal init; } = double.NaN;

    /// <inheritdoc cref="Routing.RelativeGap"/>
    public double RelativeGap { get; internal init; } = double.NaN;

    /// <summary>The worst link's relative excess over its limit.</summary>
    public double Violation { get; internal init; }

    /// <summary>Why there are no rates, if the status is <see cref="SolveStatus.Infeasible"/>.</summary>
    public Conflict? Conflict { get; internal init; }

    /// <inheritdoc cref="SolveResult.Iterations"/>
    public int Iterations { get; internal init; }

    /// <summary>Where the time went, in the last solve if there were several.</summary>
    public SolveTimes Times { get; }

    /// <summary>
    /// The ordered objectives, if the answer took several solves; and otherwise none. Its own figures are the first one's.
    /// </summary>
    public IReadOnlyList<Stage> Stages { get; internal init; } = [];

    /// <summary>
    /// The traffic that leaves the paths that it was on. It is NaN unless there are stages, and an installed or earlier routing.
    /// </summary>
    public double Churn { get; internal init; } = double.NaN;

    /// <summary>What ECMP does with the same demands, if <see cref="RoutingOptions.ComparesWithEcmp"/> asked for that.</summary>
    public EcmpBaseline? Baseline { get; internal set; }

    /// <summary>The flows in the order given. Each result is made as it is read, so millions of them take no memory.</summary>
    public IEnumerable<FlowResult> Flows { get; }

    /// <summary>The links in the order given. Under duplex they are followed by all of them reversed.</summary>
    public IReadOnlyList<LinkResult> Links { get; }

    /// <summary>The sum of the rates.</summary>
    public double Carried => Totals.Carried;

    /// <summary>The sum of the demands. It is infinite if a flow has none.</summary>
    public double Demanded => Totals.Demanded;

    /// <summary>The largest <c>load / capacity</c> among the links that are up.</summary>
    public double LargestUtilisation => Links.Where(link => link.Link.Capacity > 0).Select(link => link.Utilisation).Append(0).Max();

    /// <summary>
    /// The links whose capacity limits the objective, singly or in groups, by the worth of a unit on each link. It is empty unless the
    /// answer is optimal, since the prices of a solve that was stopped early do not tell.
    /// </summary>
    public IReadOnlyList<Upgrade> Upgrades => field ??= UpgradeGroups.Find(this);

    internal IReadOnlyList<SolveTimes> AllTimes { get => field ?? [Times]; init; }

    /// <summary>Whether slack or rounding has moved the routing from the optimum that the prices belong to.</summary>
    internal bool HasTraded { get; init; }

    /// <summary>Whether the solve reached its end, so that its prices tell.</summary>
    internal bool IsSolved => Status is SolveStatus.Optimal or SolveStatus.Feasible;

    internal Attempt Attempt { get; }

    internal string Backend { get; }

    /// <summary>The engine's solution, if the block method found it. Such a solver is not used again.</summary>
    internal Solution? BlockSolution { get; }

    internal RoutingObjective Goal { get; init; }

    internal Ranks Ranks { get; init; } = Ranks.Alone;

    /// <summary>The path that a flow with no generated one would take first.</summary>
    internal Func<FlowResult, int[]?>? WouldBePath { get; init; }

    internal FlowTotals Totals => field ??= new(Flows);

    internal Bottlenecks Bottlenecks => field ??= new(this);

    /// <summary>A flow's paths: every candidate, or among all paths those that carry traffic.</summary>
    /// <remarks>With several ranks, each has only its own flows' paths until <see cref="GatherPaths"/>.</remarks>
    public IReadOnlyList<RatedPath> PathsOf(FlowResult flow) => HasPoint ? CandidatesOf(flow) : [];

    /// <summary>
    /// The place of the dearest bottleneck on a flow's paths. There is none if the flow wants no more and could take less.
    /// </summary>
    public int? BottleneckOf(FlowResult flow) => Bottlenecks.Of(flow, UsedPaths(flow));

    /// <summary>
    /// The flows that are served worst. First come those that are short of their demand, by the share of it that they get. Then come
    /// those that have no demand, by their rates; and then the largest of the rest. Flows that want nothing are left out.
    /// </summary>
    public IReadOnlyList<FlowResult> WorstServed(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        return FlowRanking.WorstServed(Flows, count);
    }

    /// <summary>
    /// Whether this is a worse case than another of the same model. An infeasible one is worst, and then one that is not proved optimal.
    /// Where every demand is carried, the larger objective is worse. Otherwise the larger share of the demand that is not carried is,
    /// and then the larger utilisation.
    /// </summary>
    public bool IsWorseThan(NetworkAnswer other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return Badness().CompareTo(other.Badness()) > 0;
    }

    /// <summary>Brings the paths of all ranks' flows to rank 0. Every rank must call it.</summary>
    public void GatherPaths()
    {
        if (Ranks.Count > 1)
            _collected ??= new(Ranks, Flows, _ownPaths);
    }

    /// <summary>The paths that carry a flow, the largest first. If it gets nothing, those that it would take.</summary>
    internal RatedPath[] UsedPaths(FlowResult flow) => CandidatesOf(flow) switch
    {
        [] when WouldBePath?.Invoke(flow) is { } path => [new(0, path)],
        [_, _, ..] all when flow.Rate > 0 => [.. all.Where(path => path.Rate > 0).OrderByDescending(path => path.Rate)],
        var all => all,
    };

    private RatedPath[] CandidatesOf(FlowResult flow) => _collected?.Of((int)flow.Number) ?? _ownPaths(flow);

    private (int Status, double Size, double Utilisation) Badness() => Status switch
    {
        SolveStatus.Infeasible => (2, Conflict is { } conflict ? conflict.Needed / conflict.Available : 0, 0),
        _ when !HasPoint => (1, 0, 0),
        _ => (IsSolved ? 0 : 1, Goal.CarriesAll() ? Objective : Totals.ShareUnserved, LargestUtilisation),
    };
}
