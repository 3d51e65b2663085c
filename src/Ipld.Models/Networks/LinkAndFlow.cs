namespace Ipld.Models;

/// <summary>A link of a network. Rates and capacities may be in any one unit.</summary>
/// <param name="Id">Its name in paths and results.</param>
/// <param name="From">One end.</param>
/// <param name="To">The other end.</param>
/// <param name="Capacity">The most that it carries, both ways together. At 0 the link is down.</param>
public sealed record Link(string Id, string From, string To, double Capacity)
{
    /// <summary>The least that it must carry. By default 0.</summary>
    public double Min { get; init; }

    /// <summary>What it adds to the length of a route. By default 1.</summary>
    public double Length { get; init; } = 1;

    /// <summary>What a unit of its load costs under <see cref="RoutingObjective.Cost"/>. By default its length.</summary>
    public double? Cost { get; init; }

    /// <summary>Whether it carries only from its first end to its second. By default it does if the model is directed.</summary>
    public bool? IsOneWay { get; init; }

    /// <summary>The capacity that its reader chose for it, if its file gives it no limit.</summary>
    internal double? StandIn { get; init; }

    internal Origin Origin { get; init; }
}

/// <summary>A flow that wants a rate.</summary>
/// <param name="Id">Its name in results.</param>
/// <param name="From">Its source.</param>
/// <param name="To">Its destination.</param>
public sealed record Flow(string Id, string From, string To)
{
    /// <summary>Its priority. By default 1.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>The least rate that it must get. By default 0.</summary>
    public double Min { get; init; }

    /// <summary>The greatest rate that it can use. By default any.</summary>
    public double Max { get; init; } = double.PositiveInfinity;

    /// <summary>The traffic that it offers. Its rate is at most this, and is this where every demand must be carried.</summary>
    public double? Demand { get; init; }

    /// <summary>The ids of its links, or else the names of its nodes, from its source on. By default it takes a shortest route.</summary>
    public IReadOnlyList<string>? Path { get; init; }

    /// <summary>Paths that it may take beside <see cref="Path"/>, wherever flows can be split. SNDlib's files list them.</summary>
    internal IReadOnlyList<IReadOnlyList<string>>? OtherPaths { get; init; }

    internal double Most => Math.Min(Max, Demand ?? Max);

    internal Origin Origin { get; init; }
}

/// <summary>A path that the flows between two nodes may take.</summary>
/// <param name="From">Their source.</param>
/// <param name="To">Their destination.</param>
/// <param name="Path">The ids of its links, or else the names of its nodes, from the source on.</param>
public sealed record Tunnel(string From, string To, IReadOnlyList<string> Path)
{
    internal Origin Origin { get; init; }
}

/// <summary>Where a link or flow was read from, if from a file. It is no part of the item's value.</summary>
internal readonly record struct Origin(string? File, int Line)
{
    public Exception Fault(string cause) => File is null
        ? new ArgumentException($"{char.ToUpperInvariant(cause[0])}{cause[1..]}")
        : new InputFileException(File, Line, cause);

    public bool Equals(Origin other) => true;

    public override int GetHashCode() => 0;
}
