using static Ipld.Benchmarks.Support.Sampling;

namespace Ipld.Benchmarks.Support;

/// <summary>
/// A cluster scheduler. Each job shares its time among kinds of machine, on each of which it has its own speed, and the kinds have
/// capacities. It maximises the weighted sum of the logarithms of the jobs' throughputs.
/// </summary>
public record Scheduler : HostJob
{
    private readonly QuadraticProgramData _shares;
    private readonly Polytope _time;

    /// <param name="jobs">The number of jobs.</param>
    /// <param name="kinds">The number of kinds of machine.</param>
    /// <param name="supply">All capacities together, as a multiple of what all jobs could use.</param>
    /// <param name="seed">Fixes the instance.</param>
    public Scheduler(int jobs, int kinds, double supply, int seed = 1)
        : this(kinds)
    {
        Random random = new(seed);
        double[] Draw(int count, Func<double, double> shape) => Tabulate(count, _ => shape(random.NextDouble()));
        double[] ofKinds = Draw(kinds, u => Math.Exp(2 * u));
        double[][] speeds = Array.ConvertAll(Draw(jobs, u => 0.3 + u), gain =>
            ofKinds.Zip(Draw(kinds, u => 0.6 + u), (kind, own) => Math.Pow(kind, gain) * own).ToArray());
        double[] sizes = Draw(jobs, u => Math.Pow(2, Math.Floor(4 * u * u))), weights = Draw(jobs, u => 1 + (3 * u));
        double mean = supply * sizes.Sum() / kinds;
        Capacities = Draw(kinds, u => mean * (0.3 + (1.4 * u)));
        Members = Tabulate(jobs, job => Job(speeds[job], sizes[job], weights[job]));
    }

    protected Scheduler(int kinds)
    {
        _shares = new()
        {
            Costs = new double[kinds],
            Lower = new double[kinds],
            Upper = Tabulate(kinds, _ => double.PositiveInfinity),
            Constraints = Tabulate(kinds, kind => (0, kind, 1.0)),
            RowLower = [double.NegativeInfinity],
            RowUpper = [1],
        };
        _time = new(Matrix.FromRows(1, kinds, Tabulate(kinds, _ => 1.0)), double.NegativeInfinity, 1, Box.NonNegative());
    }

    /// <param name="speeds">Its throughput on each kind of machine.</param>
    /// <param name="size">The number of machines that it takes at once.</param>
    /// <param name="weight">Its priority.</param>
    protected FlatMember Job(double[] speeds, double size, double weight) => new(
        new(_shares) { LogForms = Tabulate(speeds.Length, kind => (0, kind, speeds[kind])), LogWeights = [weight] },
        Tabulate(speeds.Length, kind => (kind, kind, size)));

    /// <summary>A single job has a dense form, an identity for its coupling, and the polytope that all jobs have.</summary>
    protected override StatedBlock State(FlatMember member, Box bounds)
    {
        if (!ReferenceEquals(member.Own.Program, _shares))
            return base.State(member, bounds);
        Matrix speeds = Matrix.FromRows(1, Capacities.Length, [.. member.Own.LogForms.Select(entry => entry.Value)]);
        LogAffine utility = new(speeds, 0, member.Own.LogWeights[0]);
        return new(Capacities.Length, utility, _time, Coupling.Identity(0, member.Loads[0].Value));
    }
}
