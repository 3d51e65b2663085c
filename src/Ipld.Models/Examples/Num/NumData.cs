using Ipld.Models.Examples;

namespace Ipld.Models;

/// <summary>
/// The numbers of a <see cref="NumModel"/>. The functions are called once for each flow or link, possibly from several threads.
/// </summary>
public sealed record NumData
{
    private const int TargetStream = 0, WorthStream = 1, OffsetStream = 2, LowerStream = 3, UpperStream = 4;

    /// <summary>d: the worth of one unit from a source to a destination.</summary>
    public required Func<int, int, double> Worth { get; init; }

    /// <summary>μ: what a source has before it sends anything.</summary>
    public required Func<int, double> Offset { get; init; }

    /// <summary>r: the designed rate from a source to a destination.</summary>
    public required Func<int, int, double> Target { get; init; }

    /// <summary>L and U of a link, given its number and its load when every flow has its designed rate.</summary>
    public required Func<int, double, (double Lower, double Upper)> LinkLimits { get; init; }

    /// <summary>ρ: the penalty for leaving the designed rates. By default 0.01.</summary>
    public double Penalty { get; init; } = 0.01;

    /// <summary>M: the greatest rate of one flow. By default 1.</summary>
    public double MaxRate { get; init; } = 1;

    /// <summary>The paper's random data for a graph of this many nodes, by a recipe that any program can repeat.</summary>
    public static NumData Random(int nodes, ulong seed = 1) => new()
    {
        Target = (source, destination) => SplitMix.Uniform(seed, TargetStream, ((long)source * nodes) + destination),
        Worth = (source, destination) => SplitMix.Uniform(seed, WorthStream, ((long)source * nodes) + destination),
        Offset = source => SplitMix.Uniform(seed, OffsetStream, source),
        LinkLimits = (link, load) =>
        {
            double below = SplitMix.Uniform(seed, LowerStream, link) / 2;
            double above = SplitMix.Uniform(seed, UpperStream, link) / 2;
            return ((1 - below) * load, (1 + above) * load);
        },
    };
}
