namespace Ipld.Benchmarks.Support;

/// <summary>
/// A cluster scheduler. Each job shares its time among kinds of machine, on each of which it has its own speed, and the kinds have
/// capacities. It maximises the weighted sum of the logarithms of the jobs' throughputs.
/// </summary>
public sealed class Scheduler
{
    private readonly double[][] _speeds;
    private readonly double[] _sizes, _weights, _capacities;

    /// <param name="jobs">The number of jobs.</param>
    /// <param name="kinds">The number of kinds of machine.</param>
    /// <param name="supply">All capacities together, as a multiple of what all jobs could use.</param>
    /// <param name="seed">Fixes the instance.</param>
    public Scheduler(int jobs, int kinds, double supply, int seed = 1)
    {
        Random random = new(seed);
        double[] Draw(int count, Func<double, double> shape) => [.. Enumerable.Range(0, count).Select(_ => shape(random.NextDouble()))];
        double[] ofKinds = Draw(kinds, u => Math.Exp(2 * u));
        _speeds = Array.ConvertAll(Draw(jobs, u => 0.3 + u), gain =>
            ofKinds.Zip(Draw(kinds, u => 0.6 + u), (kind, own) => Math.Pow(kind, gain) * own).ToArray());
        (_sizes, _weights) = (Draw(jobs, u => Math.Pow(2, Math.Floor(4 * u * u))), Draw(jobs, u => 1 + (3 * u)));
        double mean = supply * _sizes.Sum() / kinds;
        _capacities = Draw(kinds, u => mean * (0.3 + (1.4 * u)));
    }

    /// <summary>A block for each job.</summary>
    public Problem Build()
    {
        int kinds = _capacities.Length;
        Problem problem = new();
        problem.AddRows(kinds, Limits.AtMost(_capacities));
        Polytope time = new(Matrix.FromRows(1, kinds, [.. Enumerable.Repeat(1.0, kinds)]), double.NegativeInfinity, 1, Box.NonNegative());
        for (int job = 0; job < _speeds.Length; job++)
            problem.AddBlock(
                kinds, new LogAffine(Matrix.FromRows(1, kinds, _speeds[job]), 0, _weights[job]), time, Coupling.Identity(0, _sizes[job]));
        return problem;
    }

    /// <summary>
    /// Judges shares and prices by the dual function, with no use of the solver. A logarithm has no natural zero, so the sum of the
    /// weights is added to the magnitude of the value, and the bound keeps its distance from that.
    /// </summary>
    public Proof Check(Solution solution)
    {
        double[] loads = new double[_capacities.Length], prices = solution.Prices.ToArray();
        double utility = 0, violation = 0, bound = prices.Zip(_capacities, (price, most) => price < 0 ? double.NaN : price * most).Sum();
        for (int job = 0; job < _speeds.Length; job++)
        {
            double[] shares = solution.X.Slice(job * loads.Length, loads.Length).ToArray();
            for (int kind = 0; kind < loads.Length; kind++)
                loads[kind] += _sizes[job] * shares[kind];
            utility += _weights[job] * Math.Log(shares.Zip(_speeds[job], (share, speed) => share * speed).Sum());
            violation = Math.Max(violation, Math.Max(shares.Sum() - 1, -shares.Min()));
            bound += BestSurplus(job, prices);
        }

        double size = Math.Abs(utility) + _weights.Sum();
        return new(size, size + bound - utility, Math.Max(violation, loads.Zip(_capacities, (load, most) => (load / most) - 1).Max()));
    }

    /// <summary>A job's best use of its time mixes at most two choices, of which idling is one. Each pair has a closed form.</summary>
    private double BestSurplus(int job, double[] prices)
    {
        (double Speed, double Cost)[] choices = [(0, 0), .. _speeds[job].Zip(prices, (speed, price) => (speed, price * _sizes[job]))];
        double weight = _weights[job], best = double.NegativeInfinity;
        foreach ((double slow, double cost) in choices)
        {
            foreach ((double fast, double otherCost) in choices.Where(choice => choice.Speed > slow))
            {
                double slope = (otherCost - cost) / (fast - slow), throughput = slope > 0 ? Math.Clamp(weight / slope, slow, fast) : fast;
                best = Math.Max(best, (weight * Math.Log(throughput)) - cost - (slope * (throughput - slow)));
            }
        }

        return best;
    }
}
