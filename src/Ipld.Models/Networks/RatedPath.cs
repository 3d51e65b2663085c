namespace Ipld.Models;

/// <summary>A path, and the traffic that it carries.</summary>
public sealed class RatedPath
{
    internal RatedPath(double rate, int[] links) => (Rate, Rows) = (rate, links);

    /// <summary>The traffic that it carries.</summary>
    public double Rate { get; }

    /// <summary>Its links from the source on, as places among the answer's links.</summary>
    public IReadOnlyList<int> Links => Rows;

    internal int[] Rows { get; }
}
