namespace Ipld.Benchmarks.Support;

/// <summary>What the generators of the hosts' jobs draw their numbers with.</summary>
public static class Sampling
{
    /// <summary>A normal number with a mean of 0, by the Box-Muller transform.</summary>
    public static double Normal(this Random random, double deviation) =>
        deviation * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    /// <summary>A number whose logarithm is <see cref="Normal"/>.</summary>
    public static double LogNormal(this Random random, double deviation) => Math.Exp(random.Normal(deviation));

    /// <summary>The items for the indices from 0, made in that order.</summary>
    public static T[] Tabulate<T>(int count, Func<int, T> item) => [.. Enumerable.Range(0, count).Select(item)];
}
