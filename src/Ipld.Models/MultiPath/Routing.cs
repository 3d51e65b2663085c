using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ipld.Models.MultiPath;

namespace Ipld.Models;

/// <summary>
/// Rates on paths, in the network's own units and the objective's own sense. A model reuses one instance, so copy what must outlive its
/// next solve. The spans are empty if there is no point.
/// </summary>
public sealed class Routing
{
    private readonly FlowGroups _groups;
    private readonly FlowLimits _limits;
    private readonly double[] _loads, _prices;
    private readonly List<double> _rates;

    // As they were when the solution was read, since flows may come and go while it is in use.
    private readonly List<int> _groupOfFlow;
    private readonly double _unit, _objectiveScale;
    private ColumnSolution _solution = null!;
    private bool _isUnproved;

    internal Routing(FlowGroups groups, FlowLimits limits, int flows, double unit, double objectiveScale)
    {
        (_groups, _limits, _unit, _objectiveScale, int links) = (groups, limits, unit, objectiveScale, limits.Capacities.Length);
        (_rates, _groupOfFlow, _loads, _prices) = (new(flows), new(flows), new double[links], new double[links]);
    }

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status => _isUnproved ? SolveStatus.NumericalTrouble : _solution.Status;

    /// <inheritdoc cref="SolveResult.Trouble"/>
    public Trouble Trouble => _isUnproved ? Trouble.Constraints : _solution.Trouble;

    /// <inheritdoc cref="SolveResult.Explanation"/>
    public string? Explanation => Trouble.Explain();

    /// <summary>Whether there are rates. Every solve that is not infeasible has some, however early it is stopped.</summary>
    public bool HasPoint => _solution.HasPoint;

    /// <summary>The value of the objective at the rates.</summary>
    public double Objective => InOwnSense(_solution.Objective);

    /// <summary>No routing on the allowed paths is better than this. The prices prove it.</summary>
    public double Bound => InOwnSense(_solution.Bound);

    /// <summary>
    /// The worst link's excess, as a share of its capacity. It is 0 unless demands that must be carried, or minimum rates, have not been
    /// fitted in yet. An optimal routing has at most 1e-9. Under utilisation it is always 0.
    /// </summary>
    public double Violation => _solution.Violation;

    /// <summary>The total rate of each of <see cref="RoutingModel.Flows"/>.</summary>
    public ReadOnlySpan<double> Rates => HasPoint ? CollectionsMarshal.AsSpan(_rates) : default;

    /// <summary>The load of each of <see cref="RoutingModel.Links"/>.</summary>
    public ReadOnlySpan<double> Loads => HasPoint ? _loads : default;

    /// <summary>
    /// What one more unit of each link's capacity gains or saves, or 0 if it is down. Under utilisation, <c>Σ price·capacity</c> is the
    /// objective.
    /// </summary>
    public ReadOnlySpan<double> Prices => HasPoint ? _prices : default;

    /// <summary>
    /// Under an objective with a curve, what one more unit of each link's load costs: the curve's slope there, or at a kink a number
    /// between its two slopes. They prove the bound. Under any other objective it is empty.
    /// </summary>
    public ReadOnlySpan<double> Marginals => _solution.Problem.Curve is null ? default : _solution.Prices;

    /// <summary>
    /// Under an objective with a curve, <c>1 − Σ demand·least/Σ marginal·load</c>, where least is the least sum of the marginals on a path
    /// of the flow. Otherwise NaN.
    /// </summary>
    public double RelativeGap { get; private set; } = double.NaN;

    /// <summary>Why there is no routing, if the status is <see cref="SolveStatus.Infeasible"/>.</summary>
    public Conflict? Conflict { get; private set; }

    /// <summary>
    /// How many paths a flow has: every candidate, or among all paths those that carry traffic. Another rank's flow has none here.
    /// </summary>
    public int PathCount(int flow)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)flow, (uint)_groupOfFlow.Count, nameof(flow));
        return HasPoint && _groupOfFlow[flow] is >= 0 and int group ? _solution.ColumnCount(group) : 0;
    }

    /// <summary>One of those.</summary>
    public RoutedPath Path(int flow, int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)PathCount(flow), nameof(index));
        RatedColumn column = _solution.Column(_groupOfFlow[flow], index);
        return new(_unit * column.Rate, column.Rows);
    }

    /// <summary>A copy of the paths and their rates, which outlives the next solve.</summary>
    internal KeptPaths KeepPaths() => new(_solution, _groups, _unit);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void Take(ColumnSolution solution, Conflict? conflict, Ranks ranks)
    {
        (_solution, Conflict, _isUnproved) = (solution, conflict, solution.Status is SolveStatus.Infeasible && conflict is null);
        _groupOfFlow.Clear();
        _groupOfFlow.AddRange(_groups.OfFlows);
        RelativeGap = double.NaN;
        if (!HasPoint)
            return;

        CollectionsMarshal.SetCount(_rates, _groupOfFlow.Count);
        Span<double> rates = CollectionsMarshal.AsSpan(_rates);
        ReadOnlySpan<double> totals = solution.Totals;
        for (int flow = 0; flow < rates.Length; flow++)
            rates[flow] = _groupOfFlow[flow] is >= 0 and int group ? _unit * totals[group] : 0;
        ranks.Sum(rates);
        for (int link = 0; link < _loads.Length; link++)
            (_loads[link], _prices[link]) = (_unit * solution.Loads[link], Math.Abs(_objectiveScale) * solution.Prices[link] / _unit);
        if (solution.Problem.Curve is { } curve)
            TakeMarginals(curve);
    }

    /// <summary>The bound is <c>Σ demand·least − Σ φ*(marginal)</c>, which gives the first sum without a search.</summary>
    private void TakeMarginals(RowCurve curve)
    {
        double paid = 0, least = Bound;
        for (int link = 0; link < _loads.Length; link++)
        {
            (double marginal, double capacity) = (Marginals[link], _limits.Capacities[link]);
            double conjugate = capacity > 0 ? curve.Conjugate(link, marginal, capacity) : 0;
            (paid, least) = (paid + (marginal * _loads[link]), least + conjugate);

            // A queue's delay depends on the utilisation alone. The other curves are the capacity times a function of that.
            _prices[link] = capacity > 0 ? (curve is QueueDelay ? marginal * _loads[link] : conjugate) / capacity : 0;
        }

        RelativeGap = paid > 0 ? Math.Max(0, (paid - least) / paid) : 0;
    }

    /// <summary>Adding 0 turns −0 into 0.</summary>
    private double InOwnSense(double value) => (_objectiveScale * value) + 0.0;
}

/// <summary>A path and its rate. It is valid until the next solve.</summary>
public readonly ref struct RoutedPath
{
    internal RoutedPath(double rate, ReadOnlySpan<int> links)
    {
        Rate = rate;
        Links = links;
    }

    /// <summary>The traffic that it carries.</summary>
    public double Rate { get; }

    /// <summary>Its links from the source on, as places in <see cref="RoutingModel.Links"/>.</summary>
    public ReadOnlySpan<int> Links { get; }
}
