namespace Ipld.Models.MultiPath;

/// <summary>The most latency and hops of a path.</summary>
internal readonly record struct PathLimit(double Latency, int Hops)
{
    // A path's latency is a sum, which may pass a limit that it meets exactly by this multiple of it.
    private const double Rounding = 1e-12;

    public static PathLimit None => new(double.PositiveInfinity, int.MaxValue);

    public bool IsNone => Hops == int.MaxValue && Latency == double.PositiveInfinity;

    public static PathLimit Of(Flow flow) => new((1 + Rounding) * flow.MaxLatency, flow.MaxHops ?? int.MaxValue);

    public bool Allows(ReadOnlySpan<int> path, double[] latencies) =>
        path.Length <= Hops && (Latency == double.PositiveInfinity || PathList.Sum(path, latencies) <= Latency);

    /// <summary>What is left for the rest of a path that has these links.</summary>
    public PathLimit After(ReadOnlySpan<int> part, double[] latencies) => new(
        Latency == double.PositiveInfinity ? Latency : Latency - PathList.Sum(part, latencies), Hops == int.MaxValue
            ? Hops
            : Hops - part.Length);
}
