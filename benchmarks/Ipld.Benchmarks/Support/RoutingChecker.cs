namespace Ipld.Benchmarks.Support;

/// <summary>A path of a flow, as places among the checker's rows, and its rate.</summary>
public readonly record struct PathRate(int Flow, int[] Rows, double Rate);

/// <summary>
/// Judges a routing from its paths and prices alone, and shares no code with the solver. A row is a link, or under duplex one way over a
/// link: all the links, and then all of them reversed.
/// </summary>
internal sealed class RoutingChecker
{
    private readonly RoutingOptions _options;
    private readonly Flow[] _flows;
    private readonly Dictionary<string, int> _nodes = [];
    private readonly List<List<(int Node, int Row)>> _exits = [];

    public RoutingChecker(IReadOnlyList<Link> links, IEnumerable<Flow> flows, RoutingOptions options)
    {
        (_flows, _options) = ([.. flows], options);
        Rows = options.Duplex ? [.. links, .. links.Select(link => link with { From = link.To, To = link.From })] : [.. links];
        foreach ((int row, Link link) in Rows.Index())
        {
            (int from, int to) = (Node(link.From), Node(link.To));
            _exits[from].Add((to, row));
            if (!IsOneWay)
                _exits[to].Add((from, row));
        }

        Capacities = Array.ConvertAll(Rows, link => link.Capacity);
        Demands = Array.ConvertAll(_flows, flow => Math.Min(flow.Max, flow.Demand ?? flow.Max));
    }

    public Link[] Rows { get; }

    /// <summary>These and the demands may be changed in place.</summary>
    public double[] Capacities { get; }

    public double[] Demands { get; }

    /// <summary>The nodes that no path may pass through.</summary>
    public HashSet<string> Zones { get; init; } = [];

    private bool IsOneWay => _options.Directed || _options.Duplex;

    private bool CarriesAll => _options.Objective is not (RoutingObjective.Fair or RoutingObjective.Throughput);

    public static IEnumerable<PathRate> PathsOf(Routing routing) => Enumerable.Range(0, routing.Rates.Length).SelectMany(flow =>
        Enumerable.Range(0, routing.PathCount(flow))
            .Select(index => new PathRate(flow, routing.Path(flow, index).Links.ToArray(), routing.Path(flow, index).Rate)));

    public Proof Check(Routing routing) => Check(PathsOf(routing), routing.Prices.ToArray());

    /// <summary>
    /// The value and the bound are in the objective's own sense. Unless all paths are allowed, those listed are all there are.
    /// </summary>
    /// <exception cref="InvalidDataException">A path does not join its flow's ends without a loop, or a price is negative.</exception>
    public Proof Check(IEnumerable<PathRate> paths, double[] prices)
    {
        if (!prices.All(price => price >= 0))
            throw new InvalidDataException("A price is negative.");
        double[] weights = [.. Rows.Select((_, row) => Capacities[row] > 0 ? CostOf(row) + prices[row] : double.PositiveInfinity)];
        (double[] loads, double[] totals, double[] cheapest) = Survey(paths, weights);
        double utilisation = loads.Select((load, row) => load > 0 ? load / Capacities[row] : 0).Max();
        double worth = prices.Zip(Capacities, (price, capacity) => price * capacity).Sum();
        double violation = Math.Max(0, totals.Select(Miss).Max());
        if (CarriesAll)
        {
            double charges = cheapest.Zip(Demands, (price, demand) => demand > 0 ? price * demand : 0).Sum();
            return _options.Objective is RoutingObjective.Utilisation
                ? new(utilisation, worth > 0 ? charges / worth : 0, violation)
                : new(loads.Select((load, row) => load * CostOf(row)).Sum(), charges - worth, Math.Max(violation, utilisation - 1));
        }

        int[] served = [.. Enumerable.Range(0, _flows.Length).Where(flow => Demands[flow] > 0 && double.IsFinite(cheapest[flow]))];
        double[] leaving = [.. _exits.Select(exits => exits.Sum(exit => Capacities[exit.Row]))], entering = new double[leaving.Length];
        foreach (var exit in _exits.SelectMany(exits => exits))
            entering[exit.Node] += Capacities[exit.Row];
        double AtEnds(Flow flow) => Math.Min(leaving[_nodes[flow.From]], entering[_nodes[flow.To]]);
        double surplus = served.Sum(flow => Surplus(flow, cheapest[flow], AtEnds(_flows[flow])));
        return new(served.Sum(flow => Utility(flow, totals[flow])), surplus + worth, Math.Max(violation, utilisation - 1));
    }

    /// <summary>The rows' loads; and each flow's total, and the least weight of a path that it may take.</summary>
    public (double[] Loads, double[] Totals, double[] Cheapest) Survey(IEnumerable<PathRate> paths, double[] weights)
    {
        double[] loads = new double[Rows.Length], totals = new double[_flows.Length], cheapest = LeastOfAllPaths(weights);
        foreach (PathRate path in paths)
        {
            Follow(path);
            totals[path.Flow] += path.Rate;
            Array.ForEach(path.Rows, row => loads[row] += path.Rate);
            cheapest[path.Flow] = Math.Min(cheapest[path.Flow], path.Rows.Sum(row => weights[row]));
        }

        return (loads, totals, cheapest);
    }

    /// <summary>The least weighted load that the flows' floors force, and the weighted capacity.</summary>
    public (double Needed, double Available) Weigh(IEnumerable<PathRate> candidates, double[] weights)
    {
        double[] cheapest = LeastOfAllPaths(weights);
        foreach (PathRate path in candidates)
            cheapest[path.Flow] = Math.Min(cheapest[path.Flow], path.Rows.Sum(row => weights[row]));
        return (cheapest.Select((price, flow) => Least(flow) > 0 ? price * Least(flow) : 0).Sum(),
            weights.Zip(Capacities, (w, c) => w * c).Sum());
    }

    /// <summary>The rows of a path that is written as the ids of its links.</summary>
    public int[] RowsOf(string from, IEnumerable<string> ids) => [.. ids.Select(id =>
    {
        (int next, int row) = _exits[_nodes[from]].First(exit => Rows[exit.Row].Id == id);
        from = _nodes[Rows[row].To] == next ? Rows[row].To : Rows[row].From;
        return row;
    })];

    private int Node(string name)
    {
        if (_nodes.TryAdd(name, _nodes.Count))
            _exits.Add([]);
        return _nodes[name];
    }

    private double CostOf(int row) => _options.Objective is RoutingObjective.Cost ? Rows[row].Cost ?? Rows[row].Length : 0;

    private double Least(int flow) => CarriesAll ? Demands[flow] : Math.Min(_flows[flow].Min, Demands[flow]);

    private double Miss(double total, int flow) =>
        Math.Max(total > Demands[flow] ? (total / Demands[flow]) - 1 : 0, total < Least(flow) ? 1 - (total / Least(flow)) : 0);

    private double Alpha => _options.Objective is RoutingObjective.Fair ? _options.Fairness : 0;

    private double Utility(int flow, double rate) =>
        _flows[flow].Weight * (Alpha == 1 ? Math.Log(rate) : Math.Pow(rate, 1 - Alpha) / (1 - Alpha));

    /// <summary>
    /// The most that a flow can gain at this price. Whatever its demand, it cannot pass more than the links at its ends do.
    /// </summary>
    private double Surplus(int flow, double price, double atEnds)
    {
        double most = Math.Min(Demands[flow], atEnds);
        double wanted = Alpha == 0 ? (price < _flows[flow].Weight ? most : 0) : Math.Pow(_flows[flow].Weight / price, 1 / Alpha);
        double rate = Math.Max(Least(flow), Math.Min(wanted, most));
        return Utility(flow, rate) - (price * rate);
    }

    private void Follow(PathRate path)
    {
        Flow flow = _flows[path.Flow];
        List<string> visited = [flow.From];
        foreach (Link link in path.Rows.Select(row => Rows[row]))
        {
            string? next = link.From == visited[^1] ? link.To : (link.To == visited[^1] && !IsOneWay ? link.From : null);
            visited.Add(next is null || visited.Contains(next) ? throw new InvalidDataException($"Flow {flow.Id} goes astray.") : next);
        }

        if (visited[^1] != flow.To || !(path.Rate >= 0) || visited[1..^1].Exists(Zones.Contains))
            throw new InvalidDataException($"Flow {flow.Id} sends {path.Rate} to {visited[^1]}.");
    }

    private double[] LeastOfAllPaths(double[] weights)
    {
        double[] least = [.. _flows.Select(_ => double.PositiveInfinity)];
        if (_options.Paths is not RoutingOptions.AllPaths)
            return least;
        foreach (var source in _flows.Index().Where(flow => flow.Item.Path is null).GroupBy(flow => flow.Item.From))
        {
            double[] distances = DistancesFrom(_nodes[source.Key], weights);
            foreach ((int number, Flow flow) in source)
                least[number] = distances[_nodes[flow.To]];
        }

        return least;
    }

    private double[] DistancesFrom(int source, double[] weights)
    {
        double[] distances = [.. _exits.Select(_ => double.PositiveInfinity)];
        PriorityQueue<int, double> reached = new([(source, 0)]);
        while (reached.TryDequeue(out int node, out double distance))
        {
            if (!(distance < distances[node]))
                continue;
            distances[node] = distance;
            if (node != source && _exits[node] is [var any, ..] && Zones.Contains(Rows[any.Row].From))
                continue;
            foreach ((int next, int row) in _exits[node].Where(exit => double.IsInfinity(distances[exit.Node])))
                reached.Enqueue(next, distance + weights[row]);
        }

        return distances;
    }
}
