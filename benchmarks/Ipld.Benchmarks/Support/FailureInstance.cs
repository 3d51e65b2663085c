using Ipld.Benchmarks.Corpus;

namespace Ipld.Benchmarks.Support;

/// <summary>A network with failures, and each one's case stated with no code of the sweep's or the planner's.</summary>
internal sealed record FailureInstance(Link[] Links, Flow[] Flows, RoutingOptions Options, Failure[] Failures)
{
    /// <summary>The whole network.</summary>
    public static Failure None { get; } = new("no failure", []);

    /// <summary>The times of a series, or one that has the flows' own demands.</summary>
    public NetworkCase[] Times { get; init; } = [new("") { Demands = Array.ConvertAll(Flows, flow => flow.Demand ?? flow.Max) }];

    /// <summary>
    /// A ring with chords and a spur, in a drawn unit, whose links are two-way, duplex or one-way. It has failures of a drawn kind or two.
    /// </summary>
    public static FailureInstance Draw(Random random, RoutingObjective objective)
    {
        int nodes = random.Next(5, 10), kind = random.Next(3);
        double unit = random.LogUniform(1e-3, 1e9);
        List<(int From, int To)> ends =
            [.. Enumerable.Range(0, nodes - 1).Select(node => (node, (node + 1) % (nodes - 1))), (0, nodes - 1)];
        ends.AddRange(
            Enumerable.Range(0, nodes).Select(_ => (random.Next(nodes), random.Next(nodes))).Where(pair => pair.Item1 != pair.Item2));
        ends.AddRange(kind == 2 ? ends.ConvertAll(pair => (pair.To, pair.From)) : []);
        Link[] links =
        [
            .. ends.Select((pair, id) => new Link($"e{id}", $"n{pair.From}", $"n{pair.To}", unit * random.LogUniform(4, 40))
            {
                Length = random.Uniform(1, 5),
                RiskGroups = [.. Enumerable.Range(0, 4).Where(_ => random.Chance(0.2)).Select(duct => $"duct{duct}")],
            }),
        ];

        Flow[] flows =
        [
            .. Enumerable.Range(0, nodes * nodes).Where(pair => pair / nodes != pair % nodes && (pair == 1 || random.Chance(0.4)))
                .Select(pair => new Flow($"f{pair}", $"n{pair / nodes}", $"n{pair % nodes}") { Demand = unit * random.LogUniform(0.1, 3) }),
        ];

        RoutingOptions options = new() { Objective = objective, Paths = RoutingOptions.AllPaths, Duplex = kind == 1, Directed = kind == 2 };
        IEnumerable<Failure> more = random.Pick([], Failure.OfNodes(links), Failure.OfRiskGroups(links));
        return new(links, flows, options, [.. random.Chance(0.5) ? Failure.OfLinks(links) : Failure.OfCircuits(links), .. more]);
    }

    /// <summary>A published network, under the failure of each link if it has a plan's columns, and otherwise of each circuit.</summary>
    /// <param name="sets">The folder of the public sets.</param>
    /// <param name="name">The stem of its files.</param>
    /// <param name="gravity">The sum of its demands, if it has no file of them.</param>
    public static FailureInstance Read(string sets, string name, double? gravity = null)
    {
        bool isPlan = File.Exists(Path.Combine(sets, "planning", $"{name}-links.csv"));
        string stem = Path.Combine(sets, isPlan ? "planning" : "routing", name);
        Network network = Network.Read($"{stem}-links.csv", directed: !isPlan);
        IReadOnlyList<Flow> flows = gravity is { } total
            ? Traffic.Gravity(network.Links, total, directed: true)
            : Traffic.Read(isPlan ? $"{stem}-flows.csv" : $"{stem}-flows.csv.gz", network).Flows;
        return new(
            [.. network.Links], [.. flows],
            new() { Objective = RoutingObjective.Utilisation, Paths = RoutingOptions.AllPaths, Directed = !isPlan },
            [.. isPlan ? Failure.OfLinks(network.Links) : Failure.OfCircuits(network.Links)]);
    }

    /// <summary>
    /// The same with little or nothing installed, and with costs and limits. A few links are free, and a few cannot grow.
    /// </summary>
    public FailureInstance ForPlans(Random random)
    {
        double traffic = Flows.Sum(flow => flow.Demand!.Value), price = random.LogUniform(1e-6, 1e3);
        Link Offered(Link link)
        {
            double installed = random.Pick(0, random.Uniform(0, 0.3) * traffic);
            return link with
            {
                Capacity = installed,
                UpgradeCost = random.Chance(0.05) ? 0 : price * random.Pick(1, random.LogUniform(0.1, 10)),
                MaxCapacity = random.Chance(0.2) ? Math.Max(installed, random.Uniform(0.1, 1.2) * traffic) : double.PositiveInfinity,
            };
        }

        return this with { Links = Array.ConvertAll(Links, Offered) };
    }

    public PlanModel Plan(double share = 1, Ranks? ranks = null) =>
        new(Links, Flows, new() { Failures = Failures, Times = Times, MaxUtilisation = share }, Options, ranks);

    /// <summary>The same with a few times, at each of which some flows are silent.</summary>
    public FailureInstance InSeries(Random random) => this with
    {
        Times =
        [
            .. Enumerable.Range(0, 3).Select(time => new NetworkCase($"t{time}")
            {
                Demands = Array.ConvertAll(Flows, flow => random.Chance(0.2) ? 0 : flow.Demand!.Value * random.Uniform(0.3, 1.5)),
            }),
        ],
    };

    /// <summary>The same with each flow held to up to two disjoint paths, as tunnels.</summary>
    public FailureInstance OnTunnels()
    {
        NetworkAnswer answer = new NetworkModel(Links, Flows, Options with { Objective = RoutingObjective.Throughput, Paths = 2 }).Solve();
        IEnumerable<Tunnel> tunnels = answer.Flows.SelectMany(
            answer.PathsOf, (flow, path) => new Tunnel(flow.From, flow.To, [.. path.Links.Select(link => answer.Links[link].Link.Id)]));
        return this with { Options = Options with { Paths = 1, Tunnels = [.. tunnels] } };
    }

    /// <summary>The flows that want something at a time and still have a way under a failure, and the demand of the others.</summary>
    public (Flow[] Left, double Lost) FlowsIn(Failure failure, NetworkCase time)
    {
        Link[] up = [.. Links.Where(link => !failure.Links.Contains(link.Id))];
        ILookup<string, string> next = up.Select(link => (link.From, link.To))
            .Concat(up.Where(_ => !Options.Directed).Select(link => (From: link.To, To: link.From))).ToLookup(
                way => way.From, way => way.To);
        HashSet<string> Reached(string source)
        {
            HashSet<string> seen = [source];
            for (Queue<string> open = new(seen); open.TryDequeue(out string? node);)
                next[node].Where(seen.Add).ToList().ForEach(open.Enqueue);
            return seen;
        }

        Dictionary<string, HashSet<string>> reached = Flows.Select(flow => flow.From).Distinct().ToDictionary(node => node, Reached);
        ILookup<bool, Flow> hasWay = Flows.Zip(time.Demands!, (flow, demand) => flow with { Demand = Options.Growth * demand })
            .Where(flow => flow.Demand > 0)
            .ToLookup(flow => Options.Tunnels is null ? reached[flow.From].Contains(flow.To) : TunnelsOf(flow, failure).Any());
        return ([.. hasWay[true]], hasWay[false].Sum(flow => flow.Demand!.Value));
    }

    public IEnumerable<Tunnel> TunnelsOf(Flow flow, Failure failure) =>
        Options.Tunnels!.Where(tunnel => (tunnel.From, tunnel.To) == (flow.From, flow.To) && !tunnel.Path.Intersect(failure.Links).Any());

    /// <summary>A cold solve of one case by a model of its own, or null if no flow is left.</summary>
    public NetworkAnswer? SolveApart(Failure failure, NetworkCase time, SolverOptions? options = null)
    {
        IEnumerable<Link> links = Links.Select(link => failure.Links.Contains(link.Id) ? link with { Capacity = 0 } : link);
        return FlowsIn(failure, time).Left is [_, ..] flows
            ? new NetworkModel(links, flows, Options with { Growth = 1 }).Solve(options)
            : null;
    }

    /// <summary>
    /// What is wrong with a sweep's results, by separate solves. Under fairness each flow's logarithm counts as at least 1.
    /// </summary>
    public IEnumerable<string> FaultsOf(SweepAnswer sweep, double tolerance = 3e-7)
    {
        foreach (FailureResult result in sweep.Failures)
        {
            NetworkCase time = Times.Single(one => one.Name == (result.Time ?? ""));
            (NetworkAnswer? apart, double lost) = (SolveApart(result.Failure, time), FlowsIn(result.Failure, time).Lost);
            (SolveStatus status, double optimum) = (apart?.Status ?? SolveStatus.Optimal, apart?.Objective ?? 0);
            double allowed = tolerance * Math.Max(Math.Abs(optimum), Options.Objective is RoutingObjective.Fair ? Flows.Length : 0);
            bool isFar = Math.Abs(result.Objective - optimum) > allowed || Math.Abs(result.Bound - optimum) > allowed;
            if (result.Status != status || isFar || !(Math.Abs(result.Lost - lost) <= 1e-12 * lost))
                yield return $"{result.Failure.Name} has {(result.Status, result.Objective, result.Lost)}, not {(status, optimum, lost)}.";
        }
    }
}
