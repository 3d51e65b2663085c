using Ipld.Models.Graphs;
using Ipld.Models.Text;

namespace Ipld.Models.Networks;

/// <summary>A checked set of links, which finds and checks routes over them.</summary>
internal sealed class Topology
{
    // The memory that a flow takes up to the end of a solve, and what each link of its route adds.
    private const double BytesPerFlow = 330, BytesPerHop = 24;

    // A tree is a block of its own, which is worth it from this many flows.
    private const int SmallestTree = 32;

    private readonly Link[] _links;
    private readonly bool _directed;
    private readonly Dictionary<string, int> _nodeNumbers = new(StringComparer.Ordinal), _linkNumbers = [];
    private readonly List<string> _nodes = [];
    private readonly Dictionary<int, int> _arrivals = [];
    private readonly (int From, int To)[] _ends;

    public Topology(IReadOnlyList<Link> links, bool directed)
    {
        _links = [.. links];
        _directed = directed;
        _ends = new (int, int)[_links.Length];
        foreach ((int number, Link link) in _links.Index())
        {
            Check(link, number);
            _ends[number] = (Number(link.From), Number(link.To));
        }

        SplitZones();
    }

    public IReadOnlyList<Link> Links => _links;

    /// <summary>The nodes' names. After them each zone comes again, as the node where paths into it end.</summary>
    public IReadOnlyList<string> Nodes => _nodes;

    /// <summary>The number of nodes, with each zone counted once.</summary>
    public int NamedNodes => _nodeNumbers.Count;

    /// <summary>The numbers of each link's nodes.</summary>
    public ReadOnlySpan<(int From, int To)> Ends => _ends;

    public PathFollower Paths => field ??= new(this, _linkNumbers);

    /// <summary>Each node's strong component over the links that are up. No route leads to one with a higher number.</summary>
    public int[] Components => field ??= StrongComponents.Of(AdjacencyUp());

    /// <summary>Whether a given path may take a link that is down. Its flow must then have a minimum, which cannot be met.</summary>
    public bool AllowsDownLinks { get; init; }

    public bool IsOneWay(int link) => _links[link].IsOneWay ?? _directed;

    /// <summary>The one or two ways in which a link can be crossed.</summary>
    public (int From, int To)[] Ways(int link) => IsOneWay(link) ? [_ends[link]] : [_ends[link], (_ends[link].To, _ends[link].From)];

    /// <summary>A node's number, or −1.</summary>
    public int NumberOf(string node) => _nodeNumbers.GetValueOrDefault(node, -1);

    /// <inheritdoc cref="NumberOf(string)"/>
    public int NumberOf(ReadOnlySpan<char> node) =>
        _nodeNumbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(node, out int number) ? number : -1;

    /// <summary>The number of the node where paths to this one end, or −1. It is the node's own, unless that is a zone.</summary>
    public int ArrivalAt(string node) => ArrivalAt(NumberOf(node));

    /// <inheritdoc cref="ArrivalAt(string)"/>
    public int ArrivalAt(int node) => _arrivals.Count == 0 ? node : _arrivals.GetValueOrDefault(node, node);

    /// <summary>A search over the links that are up.</summary>
    public RouteTree SearchUp() => new(AdjacencyUp());

    /// <summary>The ways over some of the links, which it numbers by their places among those.</summary>
    public Adjacency AdjacencyOf(int[] links) =>
        new(_nodes.Count, Array.ConvertAll(links, link => _ends[link]), place => IsOneWay(links[place]));

    public ShortestRoutes Shortest(double[] lengths) => new(this, lengths);

    /// <summary>A flow for every ordered pair of nodes, in the order in which the links first name them.</summary>
    /// <param name="demandOf">The demand between two nodes' numbers. By default there is none.</param>
    public Flow[] AllPairs(Func<int, int, double>? demandOf = null)
    {
        double count = (double)NamedNodes * (NamedNodes - 1);
        double bytes = count * (BytesPerFlow + BytesPerHop);
        MemoryGuard.Require(Invariant($"A flow for each of the {count:N0} pairs of nodes"), count, bytes);
        if (demandOf is null)
            CheckConnected();

        List<Flow> flows = new((int)count);
        for (int from = 0; from < NamedNodes; from++)
        {
            for (int to = 0; to < NamedNodes; to++)
            {
                if (to != from)
                    flows.Add(new(Invariant($"{flows.Count}"), _nodes[from], _nodes[to]) { Demand = demandOf?.Invoke(from, to) });
            }
        }

        return [.. flows];
    }

    /// <summary>Checks everything of the flows but their paths.</summary>
    /// <param name="flows">The flows.</param>
    /// <param name="mayStayPut">Whether a flow with no minimum may end where it starts.</param>
    public void Check(IEnumerable<Flow> flows, bool mayStayPut = false)
    {
        HashSet<string> ids = new(flows.TryGetNonEnumeratedCount(out int count) ? count : 0);
        foreach (Flow flow in flows)
        {
            if (flow.Id is null || flow.From is null || flow.To is null)
                throw new ArgumentException($"Flow {ids.Count} has a null name.");
            if (!ids.Add(flow.Id))
                throw Fault(flow, "has the id of an earlier flow");
            if (FindFault(flow, mayStayPut) is { } fault)
                throw Fault(flow, fault);
        }
    }

    /// <summary>The given or shortest routes of flows that have been checked.</summary>
    public Routes Route(IReadOnlyList<Flow> flows, CancellationToken token = default)
    {
        Routes routes = new(flows.Count);
        int[]?[] inFull = [.. flows.Select(flow => flow.Path is null ? [] : GivenRoute(flow))];
        FindGivenTrees(flows, routes, inFull);
        FindShortest(flows, routes, inFull, token);
        Flow[] stranded = [.. flows.Where((_, number) => inFull[number] is [])];
        if (stranded is not [])
            throw NoRoute(stranded, flows.Count);

        for (int flow = 0; flow < inFull.Length; flow++)
        {
            if (inFull[flow] is { } route)
                routes.Add(flow, route);
        }

        return routes;
    }

    /// <summary>The links, and under duplex all of them reversed after that.</summary>
    public Link[] LinksBothWays(bool isDuplex) =>
        [.. _links, .. _links.Where(_ => isDuplex).Select(link => link with { From = link.To, To = link.From })];

    public Exception NoRoute(Flow[] stranded, int all) => stranded[0].Origin.Fault(
        Invariant($"there is no route for {stranded.Length:N0} of the {all:N0} flows: {Labels.Some(stranded, Naming.Of)}.{NoRouteHint()}"));

    /// <summary>Finds the given routes from one source that extend each other by a link. Those become null in full.</summary>
    private static void FindGivenTrees(IReadOnlyList<Flow> flows, Routes routes, int[]?[] inFull)
    {
        IEnumerable<int> given = Enumerable.Range(0, flows.Count).Where(flow => inFull[flow] is not []);
        foreach (IGrouping<string, int> fromOneSource in given.GroupBy(flow => flows[flow].From))
        {
            List<(int Flow, int Parent, int Link)> tree = [];
            Dictionary<int, int> placeOfLink = [];
            foreach (int flow in fromOneSource.OrderBy(flow => inFull[flow]!.Length))
            {
                int[] route = inFull[flow]!;
                int parent = route.Length > 1 ? placeOfLink.GetValueOrDefault(route[^2], -1) : -1;
                bool joins = parent < 0 ? route.Length == 1 : route.AsSpan(..^1).SequenceEqual(inFull[tree[parent].Flow]);
                if (joins && placeOfLink.TryAdd(route[^1], tree.Count))
                    tree.Add((flow, parent, route[^1]));
            }

            if (tree.Count < SmallestTree)
                continue;
            routes.AddTree(tree);
            tree.ForEach(member => inFull[member.Flow] = null);
        }
    }

    private Adjacency AdjacencyUp() => AdjacencyOf([.. Enumerable.Range(0, _links.Length).Where(link => _links[link].Capacity > 0)]);

    private string NoRouteHint()
    {
        if (_directed)
            return " Links are one-way.";
        if (_links.Any(link => link.IsOneWay is true))
            return " Links are marked as one-way, which --undirected overrides.";
        return _links.Any(link => link.Capacity == 0) ? " Links of zero capacity are down." : "";
    }

    /// <summary>Names a node that the first cannot reach, before millions of flows are made in vain.</summary>
    private void CheckConnected()
    {
        RouteTree tree = SearchUp();
        if (_nodes.Count > 0)
            tree.Grow(0);
        int[] apart = [.. Enumerable.Range(1, Math.Max(0, NamedNodes - 1)).Select(ArrivalAt).Except(tree.Nodes.ToArray())];
        if (apart is [])
            return;

        Link link = _links[Array.FindIndex(_ends, ends => ends.From == apart[0] || ends.To == apart[0])];
        string names = Labels.Some(apart, node => TextFile.Quote(_nodes[node]));
        throw link.Origin.Fault(
            $"every pair of nodes is a flow, but the network is not connected: there is no route from {TextFile.Quote(_nodes[0])} " +
            $"to {apart.Length} of its {NamedNodes} nodes: {names}. Give the flows in a file.{NoRouteHint()}");
    }

    /// <summary>Links into a zone end at a node of their own, which no link leaves. So no search needs to know of zones.</summary>
    private void SplitZones()
    {
        for (int link = 0; link < _links.Length; link++)
        {
            if (_links[link].EntersZone && _arrivals.TryAdd(_ends[link].To, _nodes.Count))
                _nodes.Add(_links[link].To);
        }

        for (int link = 0; link < _links.Length && _arrivals.Count > 0; link++)
        {
            if (!IsOneWay(link) && (_arrivals.ContainsKey(_ends[link].From) || _arrivals.ContainsKey(_ends[link].To)))
                throw Fault(_links[link], "carries both ways, but ends at a zone, whose links must be one-way");
            _ends[link].To = ArrivalAt(_ends[link].To);
        }
    }

    private int Number(string node)
    {
        if (_nodeNumbers.TryAdd(node, _nodes.Count))
            _nodes.Add(node);
        return _nodeNumbers[node];
    }

    private void Check(Link link, int number)
    {
        if (link.Id is null || link.From is null || link.To is null)
            throw new ArgumentException($"Link {number} has a null name.");
        if (!_linkNumbers.TryAdd(link.Id, number))
            throw Fault(link, "has the id of an earlier link");
        if (!IsFiniteAndNotNegative(link.Capacity))
            throw Fault(link, Invariant($"has the capacity {link.Capacity}, which must be finite and not negative"));
        if (!(link.Min >= 0 && link.Min <= link.Capacity))
            throw Fault(link, Invariant($"has the minimum {link.Min}, which must be from 0 to its capacity"));
        if (!IsFiniteAndNotNegative(link.Length))
            throw Fault(link, Invariant($"has the length {link.Length}, which must be finite and not negative"));
    }

    private static bool IsFiniteAndNotNegative(double value) => value >= 0 && double.IsFinite(value);

    public static Exception Fault(Link link, string what) => link.Origin.Fault($"link {Naming.Of(link)} {what}.");

    public static Exception Fault(Flow flow, string what) => flow.Origin.Fault(Labels.Ended($"flow {Naming.Of(flow)} {what}"));

    private string? FindFault(Flow flow, bool mayStayPut)
    {
        foreach (string end in (ReadOnlySpan<string>)[flow.From, flow.To])
        {
            if (!_nodeNumbers.ContainsKey(end))
                return $"has no route: no link has the node {TextFile.Quote(end)}.{Spelling.Suggestion(end, _nodes)}";
        }

        if (flow.From == flow.To && !(mayStayPut && flow.Min == 0))
            return "ends where it starts";
        if (!(flow.Weight > 0 && double.IsFinite(flow.Weight)))
            return Invariant($"has the weight {flow.Weight}, which must be finite and positive");
        if (!(IsFiniteAndNotNegative(flow.Min) && flow.Max >= flow.Min))
            return Invariant($"has the minimum {flow.Min} and the maximum {flow.Max}, which must rise from 0");
        if (!(flow.MaxLatency >= 0) || flow.MaxHops < 0)
            return "has a limit on its latency or its hops that is not 0 or more";
        if (flow.Demand is { } demand && !(demand >= flow.Min && double.IsFinite(demand)))
            return Invariant($"has the demand {demand}, which must be finite and at least {flow.Min}");
        return null;
    }

    /// <summary>Checks a flow's path, and returns its links, if it has one.</summary>
    private int[] GivenRoute(Flow flow)
    {
        int[] route = Paths.Follow(flow.From, flow.To, flow.Path!, what => Fault(flow, what));
        foreach (int link in route)
        {
            if (_links[link].Capacity == 0 && !AllowsDownLinks)
                throw Fault(flow, $"takes link {Naming.Of(_links[link])}, which has zero capacity");
        }

        return route;
    }

    /// <summary>
    /// Gives a shortest route to each flow that has none yet, if there is one. Those that join a tree become null in full.
    /// </summary>
    private void FindShortest(IReadOnlyList<Flow> flows, Routes routes, int[]?[] inFull, CancellationToken token)
    {
        ShortestRoutes shortest = Shortest(Array.ConvertAll(_links, link => link.Length));
        IEnumerable<int> unrouted = Enumerable.Range(0, flows.Count).Where(flow => inFull[flow] is []);
        double hops = 0;
        foreach (IGrouping<string, int> fromOneSource in unrouted.GroupBy(flow => flows[flow].From))
        {
            token.ThrowIfCancellationRequested();
            shortest.Start(_nodeNumbers[fromOneSource.Key]);
            (int Flow, int End)[] ends = [.. fromOneSource.Select(flow => (flow, ArrivalAt(flows[flow].To)))];
            if (ends.Length >= SmallestTree && shortest.TreeOf(ends) is { Count: >= SmallestTree } tree)
            {
                routes.AddTree(tree);
                tree.ForEach(member => inFull[member.Flow] = null);
            }

            foreach ((int flow, int end) in ends.Where(pair => inFull[pair.Flow] is not null))
            {
                int[] route = [.. shortest.RouteTo(end)];
                inFull[flow] = route;
                hops += route.Length;
            }

            MemoryGuard.Require(Invariant($"Routing {flows.Count:N0} flows"), hops, (flows.Count * BytesPerFlow) + (hops * BytesPerHop));
        }
    }
}
