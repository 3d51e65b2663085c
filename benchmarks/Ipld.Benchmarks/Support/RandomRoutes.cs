namespace Ipld.Benchmarks.Support;

/// <summary>
/// Flows on routes of random links: half as many flows as links, capacities uniform in [0.1, 1], and max(1, Poisson(10)) links a route.
/// The dual Hessian has no small separators, so any factor of it fills in.
/// </summary>
public sealed class RandomRoutes
{
    private const double MeanHops = 10;

    // Each hub is crossed by this share of the flows, and has room for about half of what they would take.
    private const double HubShare = 0.1, HubCapacityPerFlow = 0.02;

    private readonly int[] _starts, _links;
    private readonly double[] _capacities, _weights;
    private readonly bool _isLinear;

    /// <param name="links">The number of links.</param>
    /// <param name="hubs">How many of them a tenth of the flows cross.</param>
    /// <param name="isLinear">Whether each flow is worth a random multiple of its rate, rather than its logarithm.</param>
    /// <param name="seed">The seed.</param>
    public RandomRoutes(int links, int hubs = 0, bool isLinear = false, int seed = 1)
    {
        Random random = new(seed);
        int flows = links / 2;
        _isLinear = isLinear;
        _capacities = [.. Enumerable.Range(0, links).Select(link => link < hubs ? HubCapacityPerFlow * HubShare * flows : Uniform(random))];
        _weights = [.. Enumerable.Range(0, flows).Select(_ => isLinear ? Uniform(random) : 1)];
        _starts = new int[flows + 1];
        List<int> all = [];
        for (int flow = 0; flow < flows; flow++)
        {
            IEnumerable<int> own = Enumerable.Range(0, Math.Max(1, Poisson(random))).Select(_ => random.Next(hubs, links));
            all.AddRange(own.Distinct().Concat(Enumerable.Range(0, hubs).Where(_ => random.NextDouble() < HubShare)));
            _starts[flow + 1] = all.Count;
        }

        _links = [.. all];
    }

    public int Entries => _links.Length;

    public Problem Build()
    {
        Problem problem = new();
        problem.AddRows(_capacities.Length, Limits.AtMost(_capacities));
        Coupling routes = Coupling.FromMatrix(Matrix.FromColumns(_capacities.Length, _starts, _links, 1));
        problem.AddBlock(_weights.Length, new AlphaFair(_isLinear ? 0 : 1, _weights), Box.NonNegative(), routes);
        return problem;
    }

    /// <summary>Judges rates and prices by the dual function, with no use of the solver.</summary>
    public Proof Check(Solution solution)
    {
        double[] loads = new double[_capacities.Length], prices = solution.Prices.ToArray();
        double utility = 0, bound = prices.Zip(_capacities, (price, capacity) => price < 0 ? double.NaN : price * capacity).Sum();
        for (int flow = 0; flow < _weights.Length; flow++)
        {
            double rate = solution.X[flow], price = 0, narrowest = double.PositiveInfinity;
            foreach (int link in _links.AsSpan(_starts[flow].._starts[flow + 1]))
            {
                loads[link] += rate;
                price += prices[link];
                narrowest = Math.Min(narrowest, _capacities[link]);
            }

            utility += _isLinear ? _weights[flow] * rate : Math.Log(rate);
            bound += _isLinear ? narrowest * Math.Max(0, _weights[flow] - price) : -1 - Math.Log(price);
        }

        return new(utility, bound, loads.Zip(_capacities, (load, capacity) => (load / capacity) - 1).Max());
    }

    private static double Uniform(Random random) => 0.1 + (0.9 * random.NextDouble());

    private static int Poisson(Random random)
    {
        int count = 0;
        for (double product = random.NextDouble(); product > Math.Exp(-MeanHops); product *= random.NextDouble())
            count++;
        return count;
    }
}
