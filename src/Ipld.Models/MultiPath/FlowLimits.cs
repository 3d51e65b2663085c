using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>The present demands and capacities, and the limits that they put on each flow's total rate.</summary>
internal sealed class FlowLimits
{
    // A demand of more than so many times the ceiling counts as none.
    private const double Boundless = 500;

    private readonly List<Flow> _flows;
    private readonly Link[] _links;
    private readonly ArcGraph _graph;
    private readonly FlowGroups _groups;
    private readonly bool _isFair;
    private readonly double _growth;
    private readonly double[] _capacities, _leaving, _entering;
    private readonly List<double> _demands;
    private readonly List<(double Min, double Max, bool HasLeft)> _own;
    private double _sumOfMost;
    private int _present;

    public FlowLimits(List<Flow> flows, Link[] links, ArcGraph graph, FlowGroups groups, RoutingOptions options)
    {
        (_flows, _links, _graph, _groups, CarriesAll) = (flows, links, graph, groups, options.CarriesAll);
        _growth = options.Growth;
        _isFair = options.Objective is RoutingObjective.Fair;
        MayExceedCapacities = options.Objective.MayExceedCapacities();
        (_capacities, _leaving, _entering) = (new double[links.Length], new double[graph.Nodes], new double[graph.Nodes]);
        flows.ForEach(Check);
        (_demands, _own, _present) = (flows.ConvertAll(DemandOf), flows.ConvertAll(flow => (flow.Min, flow.Max, false)), flows.Count);
        SetCapacities(Array.ConvertAll(links, link => link.Capacity));
    }

    public ReadOnlySpan<double> Capacities => _capacities;

    public ReadOnlySpan<double> Demands => CollectionsMarshal.AsSpan(_demands);

    /// <summary>Whether each rate must be its flow's demand.</summary>
    public bool CarriesAll { get; }

    /// <summary>Whether a load may be above its link's capacity, as it may under utilisation.</summary>
    public bool MayExceedCapacities { get; }

    /// <summary>
    /// The share of this rank's traffic that a flow can be expected to have. Under fairness a large demand earns nothing, so where there
    /// are more flows than links all count alike.
    /// </summary>
    public double ShareOf(FlowEnds flow) => _isFair && _present > _links.Length ? 1.0 / _present : Of(flow).Most / _sumOfMost;

    /// <summary>Throws unless the objective can take a flow's own demand.</summary>
    public void Check(Flow flow)
    {
        if (!Allows(DemandOf(flow), flow.Max))
            throw BadDemand(flow, DemandOf(flow));
    }

    /// <summary>Takes the limits of a flow that has just got its number and its group.</summary>
    public void Add(int number)
    {
        Flow flow = _flows[number];
        CollectionsMarshal.SetCount(_demands, _flows.Count);
        CollectionsMarshal.SetCount(_own, _flows.Count);
        (_demands[number], _own[number]) = (DemandOf(flow), (flow.Min, flow.Max, HasLeft: false));
        Tally(number, sign: 1);
    }

    /// <summary>Forgets a flow that still has its group.</summary>
    public void Remove(int number)
    {
        Tally(number, sign: -1);
        _own[number] = (0, 0, HasLeft: true);
    }

    /// <summary>The demand at the number of a flow that has left is ignored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetDemands(ReadOnlySpan<double> demands)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(demands.Length, _demands.Count, nameof(demands));
        for (int flow = 0; flow < demands.Length; flow++)
        {
            if (!Allows(_growth * demands[flow], _own[flow].Max) && !_own[flow].HasLeft)
                throw BadDemand(_flows[flow], _growth * demands[flow]);
        }

        TensorPrimitives.Multiply(demands, _growth, CollectionsMarshal.AsSpan(_demands));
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
        double demand = flow.IsVacant ? 0 : _demands[flow.Flow];
        if (CarriesAll || flow.IsVacant)
            return (demand, demand);
        double least = Math.Min(_own[flow.Flow].Min, demand), ceiling = 2 * Math.Min(_leaving[flow.From], _entering[flow.To]);
        double most = Math.Min(demand, _own[flow.Flow].Max);
        return (least, most <= Boundless * ceiling ? most : Math.Max(least, ceiling));
    }

    private static double DemandOf(Flow flow) => flow.Demand ?? flow.Max;

    private static Exception BadDemand(Flow flow, double demand)
    {
        if (demand == double.PositiveInfinity)
            return Topology.Fault(flow, "has no demand, and this objective carries every flow's. Give it one, or use gravity demands");
        string cause = demand > flow.Max ? Invariant($"cannot be carried within its maximum {flow.Max}") : "must be 0 or more";
        return new ArgumentException(Invariant($"Flow {Naming.Of(flow)} has the demand {demand}, which {cause}."));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Allows(double demand, double max) => demand >= 0 && (!CarriesAll || (demand <= max && double.IsFinite(demand)));

    private void Tally(int number, int sign)
    {
        _present += sign;
        if (_groups.OfFlows[number] is >= 0 and int group)
            _sumOfMost += sign * Of(_groups[group]).Most;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
