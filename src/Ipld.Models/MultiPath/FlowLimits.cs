using System.Runtime.CompilerServices;
using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>The present demands and capacities, and the limits that they put on each flow's total rate.</summary>
internal sealed class FlowLimits
{
    // A demand of more than so many times the ceiling counts as none.
    private const double Boundless = 500;

    private readonly Flow[] _flows;
    private readonly Link[] _links;
    private readonly ArcGraph _graph;
    private readonly FlowGroups _groups;
    private readonly bool _carriesAll, _isFair;
    private readonly double[] _demands, _capacities, _leaving, _entering;
    private readonly (double Min, double Max)[] _own;
    private double _sumOfMost;

    public FlowLimits(Flow[] flows, Link[] links, ArcGraph graph, FlowGroups groups, RoutingOptions options)
    {
        (_flows, _links, _graph, _groups, _carriesAll) = (flows, links, graph, groups, options.CarriesAll);
        _isFair = options.Objective is RoutingObjective.Fair;
        MayExceedCapacities = options.Objective is RoutingObjective.Utilisation;
        (_demands, _capacities) = (new double[flows.Length], new double[links.Length]);
        (_leaving, _entering) = (new double[graph.Nodes], new double[graph.Nodes]);
        _own = Array.ConvertAll(flows, flow => (flow.Min, flow.Max));
        SetDemands(Array.ConvertAll(flows, flow => flow.Demand ?? flow.Max));
        SetCapacities(Array.ConvertAll(links, link => link.Capacity));
    }

    public ReadOnlySpan<double> Capacities => _capacities;

    public ReadOnlySpan<double> Demands => _demands;

    /// <summary>Whether a load may be above its link's capacity, as it may under utilisation.</summary>
    public bool MayExceedCapacities { get; }

    /// <summary>
    /// The share of this rank's traffic that a flow can be expected to have. Under fairness a large demand earns nothing, so where there
    /// are more flows than links all count alike.
    /// </summary>
    public double ShareOf(FlowEnds flow) => _isFair && _flows.Length > _links.Length ? 1.0 / _flows.Length : Of(flow).Most / _sumOfMost;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetDemands(ReadOnlySpan<double> demands)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(demands.Length, _demands.Length, nameof(demands));
        for (int flow = 0; flow < demands.Length; flow++)
        {
            double demand = demands[flow];
            if (!(demand >= 0) || (_carriesAll && !(demand <= _own[flow].Max && double.IsFinite(demand))))
                throw BadDemand(_flows[flow], demand);
        }

        demands.CopyTo(_demands);
        SumUp();
    }

    public void SetCapacities(ReadOnlySpan<double> capacities)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(capacities.Length, _capacities.Length, nameof(capacities));
        for (int link = 0; link < capacities.Length; link++)
        {
            if (!(capacities[link] >= 0 && double.IsFinite(capacities[link])))
            {
                string cause = Invariant($"is given the capacity {capacities[link]}, which must be finite and not negative");
                throw new ArgumentException($"Link {Naming.Of(_links[link])} {cause}.", nameof(capacities));
            }
        }

        capacities.CopyTo(_capacities);
        for (int node = 0; node < _graph.Nodes; node++)
            (_leaving[node], _entering[node]) = (CapacityOf(_graph.From(node)), CapacityOf(_graph.Into(node)));
        SumUp();
    }

    /// <summary>
    /// A finite ceiling on every rate makes the dual bound a proof. Twice what the flow's ends can pass is one that never binds.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Least, double Most) Of(FlowEnds flow)
    {
        double demand = _demands[flow.Flow];
        if (_carriesAll)
            return (demand, demand);
        double least = Math.Min(_own[flow.Flow].Min, demand), ceiling = 2 * Math.Min(_leaving[flow.From], _entering[flow.To]);
        double most = Math.Min(demand, _own[flow.Flow].Max);
        return (least, most <= Boundless * ceiling ? most : Math.Max(least, ceiling));
    }

    private static Exception BadDemand(Flow flow, double demand)
    {
        if (demand == double.PositiveInfinity)
            return Topology.Fault(flow, "has no demand, and this objective carries every flow's. Give it one, or use gravity demands");
        string cause = demand > flow.Max ? Invariant($"cannot be carried within its maximum {flow.Max}") : "must be 0 or more";
        return new ArgumentException(Invariant($"Flow {Naming.Of(flow)} has the demand {demand}, which {cause}."));
    }

    private void SumUp()
    {
        _sumOfMost = 0;
        foreach (FlowEnds flow in _groups[..])
            _sumOfMost += Of(flow).Most;
    }

    private double CapacityOf(ReadOnlySpan<Arc> arcs)
    {
        double sum = 0;
        foreach (Arc arc in arcs)
            sum += _capacities[arc.Row];
        return sum;
    }
}
