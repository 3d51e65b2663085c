using static Ipld.Benchmarks.Support.Sampling;

namespace Ipld.Benchmarks.Support;

/// <summary>
/// The <see cref="Scheduler"/> of a busy cluster: whole machines, enough for half of the jobs, with log-normal speeds and four priorities.
/// </summary>
public sealed record Cluster : Scheduler, IArrivals
{
    private const double Supply = 0.5;

    private static readonly double[] Sizes = [1, 1, 1, 1, 2, 2, 4, 8];

    private readonly double[] _ofKinds;

    public Cluster(int jobs, int kinds, int seed = 1)
        : base(kinds)
    {
        Random random = new(seed);
        _ofKinds = Tabulate(kinds, _ => random.LogNormal(0.6));
        double[] sizes = Tabulate(jobs, _ => Size(random)), weights = Tabulate(jobs, _ => Weight(random));
        double mean = Supply * sizes.Sum() / kinds;
        Capacities = Tabulate(kinds, _ => Math.Ceiling(mean * (0.3 + (1.4 * random.NextDouble()))));
        Members = Tabulate(jobs, job => Job(Speeds(random), sizes[job], weights[job]));
    }

    public FlatMember Arrival(Random random, int place) => Job(Speeds(random), Size(random), Weight(random));

    private static double Size(Random random) => Sizes[random.Next(Sizes.Length)];

    private static double Weight(Random random) => 1 + random.Next(4);

    /// <summary>Some jobs gain more from a fast machine than others. Each one's speeds have a mean of 1.</summary>
    private double[] Speeds(Random random)
    {
        double gain = 0.3 + random.NextDouble();
        double[] speeds = Array.ConvertAll(_ofKinds, kind => Math.Pow(kind, gain) * random.LogNormal(0.25));
        double mean = speeds.Average();
        return Array.ConvertAll(speeds, speed => speed / mean);
    }
}
