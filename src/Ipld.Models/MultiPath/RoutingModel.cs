using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Ipld.Models.MultiPath;
using Ipld.Models.Networks;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// Traffic engineering: each flow is split over paths, and the links' capacities tie the flows together. With fixed paths, updating it and
/// reading a solution allocate nothing. Flows and tunnels may come and go between solves, and the others keep their rates.
/// </summary>
public sealed class RoutingModel
{
    // What a flow may lack, as numbers that the ranks can add up.
    private const double AllDown = 1, NoPath = 2, BeyondLimit = 3;

    private const string NeedsNetworkModel =
        "Classes, max-min, later objectives, an installed routing and rounding take several solves. Use a NetworkModel for those.";

    // A hop counts as this share of the greatest price.
    private const double TieBreak = 1e-6;

    private readonly Link[] _links;
    private readonly List<Flow> _flows;
    private readonly Topology _topology;
    private readonly FlowGroups _groups;
    private readonly FlowLimits _limits;
    private readonly FlowEditor _editor;
    private readonly RoutingProof _proof;
    private readonly Routing _routing;
    private readonly double[] _capacitiesInUnits;

    // The problem's unit of rate. It only keeps a high power of the rates within the range of a double, and being 2ⁿ it rounds nothing.
    private readonly double _unit;

    /// <param name="links">The links. Several may join the same nodes. None may have a minimum load.</param>
    /// <param name="flows">
    /// The flows. By default each pair of nodes that has a tunnel is one, or with no tunnels every ordered pair.
    /// </param>
    /// <param name="options">The objective and the paths. By default fair rates on one path a flow.</param>
    /// <param name="ranks">The processes that share the flows, by their sources. Each is given all. By default there is one.</param>
    /// <exception cref="ArgumentException">
    /// A link, flow or tunnel is not valid, or a flow has no route. For one read from a file it is an <see cref="InputFileException"/>.
    /// </exception>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The longer overload has no optional parameter, so no call is ambiguous.")]
    public RoutingModel(IEnumerable<Link> links, IEnumerable<Flow>? flows = null, RoutingOptions? options = null, Ranks? ranks = null)
        : this(links, flows, options, ranks, CancellationToken.None)
    {
    }

    /// <summary>The same, with a token that can end the search for paths.</summary>
    /// <inheritdoc cref="RoutingModel(IEnumerable{Link}, IEnumerable{Flow}, RoutingOptions, Ranks)" path="/exception"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public RoutingModel(
        IEnumerable<Link> links, IEnumerable<Flow>? flows, RoutingOptions? options, Ranks? ranks, CancellationToken cancellationToken)
        : this(
            new Topology([.. links ?? throw new ArgumentNullException(nameof(links))], options is { Directed: true }),
            flows, options ?? new(), ranks ?? Ranks.Alone, cancellationToken)
    {
    }

    /// <summary>A model that is the first of several stages keeps its given paths, and takes max-min as throughput.</summary>
    internal RoutingModel(
        Topology topology, IEnumerable<Flow>? flows, RoutingOptions options, Ranks ranks, CancellationToken token, bool hasStages = false)
    {
        (_topology, Options) = (topology, options);
        Check(topology.Links, Options);
        _links = topology.LinksBothWays(Options.Duplex);
        _flows = [.. (flows ?? PairsOf(Options.Tunnels) ?? topology.AllPairs()).Select(flow => flow.Grown(options.Growth))];
        if (_flows is [])
            throw new ArgumentException("There are no flows.", nameof(flows));
        if (!hasStages && Options.NeedsStages(_flows))
            throw new ArgumentException(NeedsNetworkModel, nameof(options));

        bool hasCosts = Options.Objective is RoutingObjective.Cost;
        double[] costs = Array.ConvertAll(_links, link => hasCosts ? link.Cost ?? link.Length : 0);
        double[] lengths = Array.ConvertAll(_links, link => link.Length);
        ArcGraph graph = new(topology, Options.Duplex);
        token.ThrowIfCancellationRequested();
        topology.Check(_flows);
        token.ThrowIfCancellationRequested();
        CandidatePaths candidates =
            new(topology, graph, _flows, Options, Array.ConvertAll(_links, link => Options.Objective.LengthOf(link)));
        _groups = new(topology, _flows, ranks);
        _limits = new(_flows, _links, graph, _groups, Options);

        double fairness = Options.Objective is RoutingObjective.Fair ? Options.Fairness : 0;
        _unit = fairness > 1 ? ChooseUnit() : 1;
        ObjectiveScale = Options.CarriesAll ? 1 : -Math.Pow(_unit, 1 - fairness);
        _capacitiesInUnits = Array.ConvertAll(_links, link => link.Capacity / _unit);
        Hierarchy? hierarchy =
            Options.Paths is RoutingOptions.AllPaths && _groups.BySource.Count >= Hierarchy.LeastSources ? Hierarchy.Of(graph) : null;
        Space = new(this, graph, hierarchy, _groups, _limits, candidates, _unit);
        Problem = new(_capacitiesInUnits, ranks)
        {
            Curve = Options.Objective.CurveOf(Options.Curve, _links),
            MinimizesUtilisation = Options.Objective is RoutingObjective.Utilisation,
            Fairness = fairness,
            Lengths = lengths,
            Pricer = Options.Paths is RoutingOptions.AllPaths ? () => new PathPricer(graph, hierarchy, _groups, _limits, costs) : null,
            GroupKey = new FlowKeys(topology, _flows, _groups, graph, costs).Of,
        };
        _editor = new(Problem, topology, _flows, _groups, _limits, candidates, costs, _unit);
        Unrouted = CheckUnrouted(topology, ranks.Together(() => AddGroups(candidates.Find(_groups, token), hasStages)));
        _proof = new(this, graph, _groups, _limits);
        _routing = new(_groups, _limits, _flows.Count, _unit, ObjectiveScale);
    }

    /// <summary>The problem to solve, in its own units and order. <see cref="Read"/> turns its solution into a routing.</summary>
    public ColumnProblem Problem { get; }

    /// <summary>The objective is the problem's times this.</summary>
    public double ObjectiveScale { get; }

    /// <summary>The objective and the paths.</summary>
    public RoutingOptions Options { get; }

    /// <summary>The links as they were given. Under duplex they stand for the way out, and are followed by all of them reversed.</summary>
    public IReadOnlyList<Link> Links => _links;

    /// <summary>
    /// The flows as they were given, each at its number. One that has been removed stays there with a demand of 0, until another is added.
    /// </summary>
    public IReadOnlyList<Flow> Flows => _flows;

    /// <summary>The first flows that have a demand but no path that is up. They get no rate, unless a link returns.</summary>
    public IReadOnlyList<Flow> Unrouted { get; }

    internal PathSpace Space { get; }

    /// <summary>How many of this rank's flows have a demand, and fewer disjoint paths than were asked for.</summary>
    internal int FlowsWithFewerPaths { get; private set; }

    /// <summary>
    /// Adds a flow, with paths as the first ones got them. No solve may be running. Every rank must add the same flows in the same order.
    /// </summary>
    /// <returns>Its number in <see cref="Flows"/> and in a <see cref="Routing"/>, which is its own until it is removed.</returns>
    /// <exception cref="ArgumentException">It is not valid, its id is in use, or it needs disjoint paths and has none.</exception>
    public int AddFlow(Flow flow)
    {
        ArgumentNullException.ThrowIfNull(flow);
        return Options.NeedsStages([_flows[0], flow])
            ? throw new ArgumentException(NeedsNetworkModel, nameof(flow))
            : _editor.Add(flow.Grown(Options.Growth));
    }

    /// <summary>Removes the flow that has this one's id. No solve may be running.</summary>
    public void RemoveFlow(Flow flow) => _editor.Remove(flow ?? throw new ArgumentNullException(nameof(flow)));

    /// <summary>Adds a path for the flows between its ends, present and future, unless they have it. No solve may be running.</summary>
    /// <exception cref="InvalidOperationException">The model was built without <see cref="RoutingOptions.Tunnels"/>.</exception>
    public void AddTunnel(Tunnel tunnel) => _editor.Add(Checked(tunnel));

    /// <summary>
    /// Removes the tunnel that has this one's ends and links. A flow that is left with none is cut off, as by a link that is down.
    /// </summary>
    /// <inheritdoc cref="AddTunnel"/>
    public void RemoveTunnel(Tunnel tunnel) => _editor.Remove(Checked(tunnel));

    /// <summary>
    /// Changes the demand of each of <see cref="Flows"/>, for the solves that begin afterwards. One of 0 leaves its flow out of the
    /// objective. That of a flow that has been removed is ignored.
    /// </summary>
    public void UpdateDemands(ReadOnlySpan<double> demands)
    {
        _limits.SetDemands(demands);
        UpdateTotals();
    }

    /// <summary>
    /// Changes the capacity of each of <see cref="Links"/>. At 0 a link is down, and no path over it gets a rate until it returns. A flow
    /// that this cuts off is left out of a fair objective, and makes infeasible one that carries every demand.
    /// </summary>
    public void UpdateCapacities(ReadOnlySpan<double> capacities)
    {
        _limits.SetCapacities(capacities);
        for (int link = 0; link < capacities.Length; link++)
            _capacitiesInUnits[link] = capacities[link] / _unit;
        Problem.UpdateCapacities(_capacitiesInUnits);
        UpdateTotals();
    }

    /// <summary>Solves once.</summary>
    public Routing Solve(SolverOptions? options = null)
    {
        using ColumnSolver solver = new(Problem, options);
        return Read(solver.Solve());
    }

    /// <summary>Restates a solution of <see cref="Problem"/>, before any further update.</summary>
    /// <returns>This model's one <see cref="Routing"/>, which is valid until that solution's solver solves again.</returns>
    public Routing Read(ColumnSolution solution)
    {
        ArgumentNullException.ThrowIfNull(solution);
        if (solution.Problem != Problem)
            throw new ArgumentException("The solution is of another problem.", nameof(solution));
        if (solution.IsOutdated)
            throw new ArgumentException("Flows or tunnels have come or gone since the solution was found. Solve again.", nameof(solution));
        _routing.Take(solution, solution.Status is SolveStatus.Infeasible ? _proof.Check(solution) : null, Problem.Ranks);
        return _routing;
    }

    /// <summary>
    /// The cheapest path at these prices of each of these flows that has one, and of equally cheap ones a short one. A link that is down
    /// has the price NaN.
    /// </summary>
    internal Dictionary<int, int[]> CheapestPaths(IEnumerable<int> flows, IReadOnlyList<double> prices)
    {
        double hop = TieBreak * prices.Append(double.Epsilon / TieBreak).Max();
        double[] weights = [.. prices.Select(price => double.IsNaN(price) ? double.PositiveInfinity : price + hop)];
        CheapestPaths search = new(Space.Graph);
        Dictionary<int, int[]> paths = [];
        foreach (IGrouping<string, int> fromOneSource in flows.GroupBy(flow => _flows[flow].From))
        {
            search.Search(_topology.NumberOf(fromOneSource.Key), weights);
            foreach (int flow in fromOneSource.Where(flow => double.IsFinite(search.DistanceTo(_topology.ArrivalAt(_flows[flow].To)))))
                paths[flow] = [.. search.PathTo(_topology.ArrivalAt(_flows[flow].To))];
        }

        return paths.Where(one => PathLimit.Of(_flows[one.Key])
            .Allows(one.Value, _flows[one.Key].HasPathLimit ? Space.Graph.Latencies : [])).ToDictionary();
    }

    /// <summary>Gives a group one more path.</summary>
    internal void AddPath(int group, ReadOnlySpan<int> rows) => _editor.AddPath(group, rows);

    /// <summary>Each flow's least sum of the last routing's marginal costs, over the paths that it may take. Every rank must ask.</summary>
    internal double[] LeastMarginals()
    {
        double[] weights = [.. _routing.Marginals], least = new double[_flows.Count];
        for (int link = 0; link < weights.Length; link++)
            weights[link] = _limits.Capacities[link] > 0 ? weights[link] : double.PositiveInfinity;
        PathSearch search = Space.NewSearch(weights);
        for (int group = 0; group < _groups.Count; group++)
        {
            FlowEnds flow = _groups[group];
            if (Problem.Pricer is not null && !flow.HasPath)
            {
                least[flow.Flow] = search.Cheapest(_groups[group..], threshold: 0, out _);
            }
            else if (!flow.IsVacant)
            {
                IEnumerable<int> paths = Enumerable.Range(0, _routing.PathCount(flow.Flow));
                least[flow.Flow] =
                    paths.Select(path => PathList.Sum(_routing.Path(flow.Flow, path).Links, weights)).Append(double.PositiveInfinity).Min();
            }
        }

        Problem.Ranks.Sum(least);
        return least;
    }

    private static void Check(IEnumerable<Link> links, RoutingOptions options)
    {
        if (options is { Directed: true, Duplex: true })
            throw new ArgumentException("Links cannot be both directed, which is one-way, and duplex.", nameof(options));
        if (options is { Tunnels: not null, Paths: not 1 })
            throw new ArgumentException("The tunnels are the paths, so a number of paths cannot be given too.", nameof(options));
        if (options is { Curve: not null, Objective: not RoutingObjective.Congestion } && !options.Then.Contains(LaterObjective.Congestion))
            throw new ArgumentException("A curve serves only the objective Congestion.", nameof(options));
        if (options is { Slack: > 0, Then: [] })
            throw new ArgumentException("A slack is for later objectives, and there are none.", nameof(options));
        if (options is { PathRule: PathRule.Shortest } and ({ Tunnels: not null } or { Paths: RoutingOptions.AllPaths }))
            throw new ArgumentException(
                "A path rule chooses a number of paths, so it goes with neither tunnels nor all paths.", nameof(options));
        foreach (Link link in links)
            options.Objective.Check(link);
    }

    internal static IEnumerable<Flow>? PairsOf(IEnumerable<Tunnel>? tunnels) => tunnels?
        .DistinctBy(tunnel => (tunnel.From, tunnel.To))
        .Select((tunnel, number) => new Flow(Invariant($"{number}"), tunnel.From, tunnel.To) { Origin = tunnel.Origin });

    private Tunnel Checked(Tunnel tunnel) => Options.Tunnels is null
        ? throw new InvalidOperationException("The model finds its own paths. To add or remove tunnels, build it with some.")
        : tunnel ?? throw new ArgumentNullException(nameof(tunnel));

    /// <summary>About the least rate, which counts most in the utility.</summary>
    private double ChooseUnit()
    {
        double share = _links.Sum(link => link.Capacity) / _flows.Count;
        double least = _limits.Demands.ToArray().Append(share).Where(rate => rate > 0).DefaultIfEmpty(1).Min();
        return Math.ScaleB(1, Math.ILogB(least));
    }

    /// <summary>Returns for each of this rank's flows with a demand whether it lacks a path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] AddGroups(IEnumerable<PathList> bySource, bool keepsPaths)
    {
        double[] lacks = new double[_flows.Count];
        double[] hops = Array.ConvertAll(_links, link => link.Capacity > 0 ? 1 : double.PositiveInfinity);
        Reach? reach = Problem.Pricer is null ? null : new(_topology);
        PathSearch limited = Space.NewSearch(hops);
        foreach (PathList paths in bySource)
        {
            for (int index = 0; index < paths.Groups; index++)
            {
                FlowEnds flow = _groups[Problem.Groups];
                _editor.State(Problem.Groups, paths, index);
                (int first, int end) = paths.PathsOf(index);
                if (keepsPaths)
                    Space.Given.Add([.. Enumerable.Range(first, end - first).Select(path => paths[path].ToArray())]);
                bool isUp = !flow.HasPath && reach is not null && reach.Joins(flow.From, flow.To)
                    && (flow.Limit.IsNone || double.IsFinite(limited.Cheapest(_groups[(Problem.Groups - 1)..], threshold: 0, out _)));
                for (int path = first; path < end && !isUp; path++)
                    isUp = double.IsFinite(PathList.Sum(paths[path], hops));
                FlowsWithFewerPaths += !flow.HasPath && end > first && end - first < Options.Paths && _limits.Of(flow).Most > 0 ? 1 : 0;
                lacks[flow.Flow] =
                    isUp || _limits.Demands[flow.Flow] == 0 ? 0 : first < end ? AllDown : flow.Limit.IsNone ? NoPath : BeyondLimit;
            }
        }

        return lacks;
    }

    /// <summary>A flow that must be carried, and whose paths are all down, is left for the solve to prove infeasible.</summary>
    private Flow[] CheckUnrouted(Topology topology, double[] lacks)
    {
        Problem.Ranks.Sum(lacks);
        if (Options.CarriesAll && _flows.Where((_, flow) => lacks[flow] == BeyondLimit).ToArray() is [Flow beyond, ..] all)
        {
            string count = Invariant($"{all.Length:N0} of the {_flows.Count:N0} flows");
            throw beyond.Origin.Fault($"no path keeps the limits on latency and hops of {count}: {Labels.Some(all, Naming.Of)}.");
        }

        Flow[] unrouted = [.. _flows.Where((_, flow) => lacks[flow] == NoPath)];
        if (unrouted is [] || Options is { Tunnels: not null, Objective: RoutingObjective.Throughput or RoutingObjective.MaxMin })
            return [.. _flows.Where((_, flow) => lacks[flow] > 0)];
        if (Options.Tunnels is null)
            throw topology.NoRoute(unrouted, _flows.Count);
        string share = Invariant($"{unrouted.Length:N0} of the {_flows.Count:N0} flows");
        throw unrouted[0].Origin.Fault($"there is no tunnel for {share}: {Labels.Some(unrouted, Naming.Of)}.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateTotals()
    {
        for (int group = 0; group < _groups.Count; group++)
        {
            (double least, double most) = _limits.Of(_groups[group]);
            Problem.UpdateTotal(group, least / _unit, most / _unit);
        }
    }
}
