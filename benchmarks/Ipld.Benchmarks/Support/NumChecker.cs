namespace Ipld.Benchmarks.Support;

/// <summary>What a checker found: the utility, an upper bound on the best utility, and the worst relative breach of a limit.</summary>
public readonly record struct NumVerdict(double Utility, double Bound, double Violation)
{
    public double Gap => Math.Abs(Bound - Utility) / Math.Max(1, Math.Abs(Utility));

    public bool Passes(double tolerance) => Gap <= tolerance && Violation <= tolerance;
}

/// <summary>
/// Judges any solver's answer to a NUM instance from the model's definition alone. It shares no code with the engine or the model.
/// </summary>
public sealed class NumChecker
{
    private readonly List<(int Node, int Link)>[] _neighbours;
    private readonly NumData _data;

    public NumChecker(Graph graph, NumData data, int sources)
    {
        _data = data;
        Sources = sources;
        _neighbours = [.. graph.Nodes.Select(_ => new List<(int, int)>())];
        foreach ((int link, (int from, int to)) in graph.Links.Index())
        {
            _neighbours[from].Add((to, link));
            _neighbours[to].Add((from, link));
        }

        Array.ForEach(_neighbours, list => list.Sort());
        double[] designed = new double[graph.Links.Count];
        for (int source = 0; source < sources; source++)
            AddLoads(Routes(source), [.. Enumerable.Range(0, Nodes).Select(node => data.Target(source, node))], designed);
        Limits = [.. designed.Select((load, link) => data.LinkLimits(link, load))];
    }

    public int Nodes => _neighbours.Length;

    public int Sources { get; }

    public (double Lower, double Upper)[] Limits { get; }

    /// <summary>The last hop to each node that a source reaches, nearest first.</summary>
    public List<(int Node, int Parent, int Link)> Routes(int source)
    {
        List<(int Node, int Parent, int Link)> hops = new(Nodes);
        bool[] seen = new bool[Nodes];
        seen[source] = true;
        for (int next = -1; next < hops.Count; next++)
        {
            int parent = next < 0 ? source : hops[next].Node;
            foreach ((int node, int link) in _neighbours[parent])
            {
                if (!seen[node])
                    hops.Add((node, parent, link));
                seen[node] = true;
            }
        }

        return hops;
    }

    /// <param name="ratesOf">A source's rates by destination.</param>
    /// <param name="prices">The price of each link: positive at capacity, negative at the minimum.</param>
    public NumVerdict Check(Func<int, double[]> ratesOf, double[] prices)
    {
        double[] loads = new double[Limits.Length];
        double[] routePrices = new double[Nodes];
        double utility = 0;
        double violation = 0;
        double bound = prices.Zip(Limits, ValueAtLimit).Sum();
        for (int source = 0; source < Sources; source++)
        {
            List<(int Node, int Parent, int Link)> hops = Routes(source);
            double[] rates = ratesOf(source);
            double z = _data.Offset(source) + hops.Sum(hop => _data.Worth(source, hop.Node) * rates[hop.Node]);
            utility += Math.Log(z);

            // ln v ≤ ln z − 1 + v/z, after which each flow's best rate has a closed form.
            bound += Math.Log(z) - 1 + (_data.Offset(source) / z);
            routePrices[source] = 0;
            foreach ((int node, int parent, int link) in hops)
            {
                routePrices[node] = routePrices[parent] + prices[link];
                double rate = rates[node];
                double target = _data.Target(source, node);
                double gain = (_data.Worth(source, node) / z) - routePrices[node];
                double best = Math.Clamp(target + (gain / _data.Penalty), 0, _data.MaxRate);
                utility -= _data.Penalty / 2 * (rate - target) * (rate - target);
                bound += (gain * best) - (_data.Penalty / 2 * (best - target) * (best - target));
                violation = Math.Max(violation, Math.Max(-rate, rate - _data.MaxRate));
            }

            AddLoads(hops, [.. rates], loads);
        }

        foreach ((double load, (double lower, double upper)) in loads.Zip(Limits))
            violation = Math.Max(violation, RelativeBreach(load, lower, upper));
        return new(utility, bound, violation);
    }

    /// <summary>A price times the limit that its sign points to. A zero price gives 0 even if that limit is infinite.</summary>
    private static double ValueAtLimit(double price, (double Lower, double Upper) limit)
    {
        if (price == 0)
            return 0;
        return price * (price > 0 ? limit.Upper : limit.Lower);
    }

    private static double RelativeBreach(double load, double lower, double upper)
    {
        if (load > upper)
            return (load - upper) / Math.Max(1, upper);
        if (load < lower)
            return (lower - load) / Math.Max(1, lower);
        return 0;
    }

    private static void AddLoads(List<(int Node, int Parent, int Link)> hops, double[] through, double[] loads)
    {
        for (int hop = hops.Count - 1; hop >= 0; hop--)
        {
            loads[hops[hop].Link] += through[hops[hop].Node];
            through[hops[hop].Parent] += through[hops[hop].Node];
        }
    }
}
