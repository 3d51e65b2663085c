using Ipld.Models.MultiPath;
using Ipld.Models.Networks;
using Ipld.Models.Text;

namespace Ipld.Models.Planning;

/// <summary>
/// A network's input as both loops take it. Where demands need not be carried, a flow that cannot be routed at all is set aside, so that
/// it does not refuse the others. The rest are the routed flows.
/// </summary>
internal sealed class CheckedNetwork
{
    // For each flow, its place among the routed ones or −1. Null if all are routed.
    private readonly int[]? _places;
    private readonly double _growth;

    public CheckedNetwork(IEnumerable<Link> links, IEnumerable<Flow>? flows, RoutingOptions options, Ranks ranks)
    {
        (Options, Ranks, _growth) = (options with { Growth = 1 }, ranks, options.Growth);
        Topology = new([.. links], options.Directed) { AllowsDownLinks = true };
        Flow[]? given = (flows ?? RoutingModel.PairsOf(options.Tunnels))?.Select(flow => flow.Grown(_growth)).ToArray();
        Routed = Flows = given ?? Topology.AllPairs();
        if (given is null || options.CarriesAll || FindUnroutable() is not { Count: > 0 } unroutable || unroutable.Count == given.Length)
            return;

        Topology.Check(Flows, mayStayPut: true);
        Routed = [.. Flows.Where((_, flow) => !unroutable.Contains(flow))];
        SetAside = [.. Flows.Where((flow, number) => unroutable.Contains(number) && flow.Most > 0)];
        int next = 0;
        _places = [.. Flows.Select((_, flow) => unroutable.Contains(flow) ? -1 : next++)];
    }

    public Topology Topology { get; }

    /// <summary>The options, without the growth. That is in the flows and the demands already.</summary>
    public RoutingOptions Options { get; }

    public Ranks Ranks { get; }

    /// <summary>All the flows, in the order given.</summary>
    public Flow[] Flows { get; }

    public Flow[] Routed { get; }

    /// <summary>Today's routing of all the flows.</summary>
    public Ecmp Ecmp => field ??= new(Topology, Flows, Options.Duplex);

    /// <summary>The flows that are not routed, although they want something.</summary>
    public Flow[] SetAside { get; } = [];

    /// <summary>A flow's place among the routed ones, or −1.</summary>
    public int PlaceOf(long flow) => _places?[flow] ?? (int)flow;

    /// <summary>The demand of each routed flow in a case. It is infinite for a flow that has none.</summary>
    public double[] DemandsIn(NetworkCase? state)
    {
        if (state?.Demands is not { } demands)
            return Array.ConvertAll(Routed, flow => flow.Demand ?? flow.Max);
        if (demands.Count != Flows.Length)
            throw new ArgumentException($"The case {TextFile.Quote(state.Name)} has {demands.Count} demands for {Flows.Length} flows.");
        return [.. demands.Where((_, flow) => PlaceOf(flow) >= 0).Select(demand => _growth * demand)];
    }

    /// <summary>Some links with the capacities of a case.</summary>
    public static Link[] LinksIn(NetworkCase? state, IReadOnlyList<Link> links)
    {
        if (state?.Capacities is not { } capacities)
            return [.. links];
        if (capacities.Count != links.Count)
            throw new ArgumentException(
                $"The case {TextFile.Quote(state.Name)} has {capacities.Count} capacities for {links.Count} links.");
        return [.. links.Zip(capacities, (link, capacity) => link with { Capacity = capacity })];
    }

    /// <summary>The result of every flow, given the rates of the routed ones, or null if there is no point.</summary>
    public IEnumerable<FlowResult> Results(NetworkCase? state, double[]? rates, double[]? marginals = null)
    {
        double[]? demands = state?.Demands?.ToArray();
        FlowResult ResultOf(Flow flow, int number)
        {
            double rate = rates is null ? double.NaN : PlaceOf(number) is >= 0 and int place ? rates[place] : 0;
            return new(number, flow.Id, flow.From, flow.To, rate, Math.Min(flow.Max, (_growth * demands?[number]) ?? flow.Most))
            {
                Min = flow.Min,
                Marginal = marginals?[PlaceOf(number)] ?? double.NaN,
            };
        }

        return Flows.Select(ResultOf);
    }

    /// <summary>The flows with no minimum that end where they start, or have no tunnel, or no route over the links that are up.</summary>
    private HashSet<int> FindUnroutable()
    {
        HashSet<(string, string)>? tunnels = Options.Tunnels?.Select(tunnel => (tunnel?.From ?? "", tunnel?.To ?? "")).ToHashSet();
        Reach reach = new(Topology);
        bool IsUnroutable(Flow flow) => flow.From == flow.To
            || (flow.Path is not { Count: > 0 } && !(tunnels?.Contains((flow.From, flow.To)) ?? reach.Joins(flow.From, flow.To)));

        // A flow that names no node is for the check to refuse.
        return [.. Enumerable.Range(0, Flows.Length)
            .Where(number => Flows[number] is { From: not null, To: not null, Min: 0 } flow && IsUnroutable(flow))];
    }
}
