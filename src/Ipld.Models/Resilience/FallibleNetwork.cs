using Ipld.Models.MultiPath;
using Ipld.Models.Networks;
using Ipld.Models.Planning;
using Ipld.Models.Text;

namespace Ipld.Models.Resilience;

/// <summary>A network and its traffic, with what a failure does to them. Any number of threads may use it.</summary>
internal sealed class FallibleNetwork
{
    private readonly double _growth;
    private readonly Dictionary<string, int> _numbers;
    private readonly bool[] _hasRoute;

    // The links of the paths that a flow is held to. It is null for a flow that finds its own.
    private readonly int[][]?[] _heldTo;

    // The flows that have a limit on latency or hops, by their source.
    private readonly ILookup<int, int> _limited;

    public FallibleNetwork(IEnumerable<Link> links, IEnumerable<Flow>? flows, RoutingOptions options)
    {
        CheckedNetwork network = new(links, flows, options, Ranks.Alone);
        (Topology, Flows, _growth, HasStages) = (network.Topology, network.Flows, options.Growth, options.NeedsStages(network.Flows));
        (Options, Ecmp) = (network.Options with { Threads = 1, ComparesWithEcmp = false }, options.ComparesWithEcmp ? network.Ecmp : null);
        Topology.Check(Flows, mayStayPut: !options.CarriesAll);
        Rows = Topology.LinksBothWays(options.Duplex);
        Ends = Array.ConvertAll(Flows, flow => (Topology.NumberOf(flow.From), Topology.ArrivalAt(flow.To)));
        _numbers = Links.Index().ToDictionary(link => link.Item.Id, link => link.Index);

        ILookup<(string, string), int[]>? tunnels = options.Tunnels?.ToLookup(
            tunnel => (tunnel.From, tunnel.To), tunnel => Follow(tunnel.From, tunnel.To, tunnel.Path, tunnel.Origin));
        _heldTo = Array.ConvertAll(Flows, flow => flow.Path is { Count: > 0 } own
            ? [.. (flow.OtherPaths ?? []).Prepend(own).Select(path => Follow(flow.From, flow.To, path, flow.Origin))]
            : tunnels?[(flow.From, flow.To)].ToArray());
        _limited = Enumerable.Range(0, Flows.Length).Where(flow => Flows[flow].HasPathLimit).ToLookup(flow => Ends[flow].From);
        _hasRoute = FindRoutable(Topology);
    }

    public Topology Topology { get; }

    public IReadOnlyList<Link> Links => Topology.Links;

    /// <summary>The links, and under duplex all of them reversed after that.</summary>
    public Link[] Rows { get; }

    /// <summary>The flows, with the growth in their demands.</summary>
    public Flow[] Flows { get; }

    /// <summary>The numbers of each flow's nodes.</summary>
    public (int From, int To)[] Ends { get; }

    /// <summary>The options for one case, which has one thread and no further growth.</summary>
    public RoutingOptions Options { get; }

    /// <summary>Whether a flow's paths are the shortest that are up, so that each failure has its own.</summary>
    public bool ChoosesPaths => Options is { Tunnels: null, Paths: not RoutingOptions.AllPaths };

    /// <summary>Whether a case takes several solves.</summary>
    public bool HasStages { get; }

    /// <summary>What routers do today, if that is wanted.</summary>
    public Ecmp? Ecmp { get; }

    /// <summary>Whether every flow may take any path.</summary>
    public bool AllowsAnyPath =>
        Options.Paths is RoutingOptions.AllPaths && _limited.Count == 0 && Array.TrueForAll(_heldTo, paths => paths is null);

    /// <summary>The times to go through, of which null stands for the flows' own demands.</summary>
    public static IEnumerable<NetworkCase?> OrOwn(IEnumerable<NetworkCase>? times) => times?.DefaultIfEmpty() ?? [null];

    /// <summary>The places of a failure's links.</summary>
    public int[] DownIn(Failure failure)
    {
        int Find(string id) => _numbers.TryGetValue(id, out int link) ? link : throw failure.Origin.Fault(
            $"failure {TextFile.Quote(failure.Name)} names {TextFile.Quote(id)}, which is no link." +
            Spelling.Suggestion(id, _numbers.Keys));

        return failure is { Name: not null, Links: not null } && !failure.Links.Contains(null)
            ? [.. failure.Links.Select(Find).Distinct()]
            : throw new ArgumentException("A failure, or a part of one, is null.");
    }

    /// <summary>The rows of some links.</summary>
    public int[] RowsOf(int[] links) => Options.Duplex ? [.. links, .. links.Select(link => link + Links.Count)] : links;

    /// <summary>The capacity of each row, with some links down.</summary>
    public double[] CapacitiesWithout(int[] down)
    {
        double[] capacities = Array.ConvertAll(Rows, row => row.Capacity);
        Array.ForEach(RowsOf(down), row => capacities[row] = 0);
        return capacities;
    }

    /// <summary>The links, with some of them down.</summary>
    public Link[] LinksWithout(int[] down)
    {
        Link[] links = [.. Links];
        foreach (int link in down)
            links[link] = links[link] with { Capacity = 0, Min = 0 };
        return links;
    }

    /// <summary>Each flow's demand at a time. It is infinite for a flow that has none.</summary>
    public double[] DemandsAt(NetworkCase? time) => time switch
    {
        { Capacities: not null } => throw new ArgumentException($"The time {TextFile.Quote(time.Name)} may change only the demands."),
        { Demands: null } or null => Array.ConvertAll(Flows, flow => flow.Demand ?? flow.Max),
        _ when time.Demands.Count == Flows.Length => [.. time.Demands.Select(demand => _growth * demand)],
        _ =>
            throw new ArgumentException($"The time {TextFile.Quote(time.Name)} has {time.Demands.Count} demands for {Flows.Length} flows."),
    };

    /// <summary>The flows that have a route in the whole network, and none without these links.</summary>
    public int[] CutOffBy(int[] down)
    {
        bool[] hasRoute = down is [] ? _hasRoute : FindRoutable(new(LinksWithout(down), Options.Directed));
        return [.. Enumerable.Range(0, Flows.Length).Where(flow => _hasRoute[flow] && !hasRoute[flow])];
    }

    /// <summary>The flows that a model of one case is to have, with their demands. It would refuse some that have no route.</summary>
    public Flow[] FlowsWith(double[] demands) =>
    [
        .. Flows.Index()
            .Where(flow => demands[flow.Index] != 0 && (_hasRoute[flow.Index] || Options.CarriesAll || flow.Item.Min > 0))
            .Select(flow => demands[flow.Index] == (flow.Item.Demand ?? flow.Item.Max) ? flow.Item : flow.Item with
            {
                Demand = demands[flow.Index] is double.PositiveInfinity ? null : demands[flow.Index],
                Min = Math.Min(flow.Item.Min, demands[flow.Index]),
            }),
    ];

    private int[] Follow(string from, string to, IReadOnlyList<string> path, Origin origin)
    {
        Exception Fault(string what) => origin.Fault(Labels.Ended($"the path from {TextFile.Quote(from)} to {TextFile.Quote(to)} {what}"));

        return Topology.NumberOf(from) >= 0 && Topology.NumberOf(to) >= 0
            ? Topology.Paths.Follow(from, to, path, Fault)
            : throw Fault("has an end that no link has");
    }

    private bool[] FindRoutable(Topology topology)
    {
        Reach reach = new(topology);
        Predicate<int[]> isUp = path => Array.TrueForAll(path, link => topology.Links[link].Capacity > 0);
        bool[] hasRoute = new bool[Flows.Length];
        for (int flow = 0; flow < hasRoute.Length; flow++)
        {
            (int from, int to) = Ends[flow];
            hasRoute[flow] = from != to && (_heldTo[flow] is { } paths ? Array.Exists(paths, isUp) : reach.Joins(from, to));
        }

        if (_limited.Count > 0)
            KeepToLimits(topology, hasRoute);
        return hasRoute;
    }

    /// <summary>Takes the route from each flow whose paths that are up all break its limits.</summary>
    private void KeepToLimits(Topology topology, bool[] hasRoute)
    {
        ArcGraph graph = new(topology, duplex: false);
        double[] latencies =
            [.. graph.Latencies.Select((latency, link) => topology.Links[link].Capacity > 0 ? latency : double.PositiveInfinity)];
        LimitedSearch search = new(graph);
        foreach (IGrouping<int, int> flows in _limited)
        {
            search.Start(flows.Key, latencies, [.. flows.Select(flow => PathLimit.Of(Flows[flow]))]);
            foreach (int flow in flows.Where(flow => hasRoute[flow]))
            {
                PathLimit limit = PathLimit.Of(Flows[flow]);
                hasRoute[flow] = _heldTo[flow] is { } paths
                    ? Array.Exists(paths, path => double.IsFinite(PathList.Sum(path, latencies)) && limit.Allows(path, latencies))
                    : double.IsFinite(search.Find(Ends[flow].To, limit, out _));
            }
        }
    }
}
