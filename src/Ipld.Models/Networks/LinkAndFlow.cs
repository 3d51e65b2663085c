namespace Ipld.Models;

/// <summary>A link of a network. Rates and capacities may be in any one unit.</summary>
/// <param name="Id">Its name in paths and results.</param>
/// <param name="From">One end.</param>
/// <param name="To">The other end.</param>
/// <param name="Capacity">The most that it carries, both ways together. At 0 the link is down.</param>
public sealed record Link(string Id, string From, string To, double Capacity)
{
    // The curve of the Bureau of Public Roads, 1964.
    internal const double UsualB = 0.15, UsualPower = 4;

    /// <summary>The least that it must carry. By default 0.</summary>
    public double Min { get; init; }

    /// <summary>What it adds to the length of a route. By default 1.</summary>
    public double Length { get; init; } = 1;

    /// <summary>
    /// What a unit of its load costs under <see cref="RoutingObjective.Cost"/>, by default its length. On a road it is added to the time,
    /// and is 0 by default.
    /// </summary>
    public double? Cost { get; init; }

    /// <summary>What it adds to the latency of a path. By default its length.</summary>
    public double? Latency { get; init; }

    /// <summary>The time that it takes as an empty road. By default its length.</summary>
    public double? FreeTime { get; init; }

    /// <summary>The multiple of its free time by which it is slower at its capacity: see <see cref="TimeAt"/>. By default 0.15.</summary>
    public double B { get; init; } = UsualB;

    /// <summary>How steeply its time rises with its load: see <see cref="TimeAt"/>. By default 4.</summary>
    public double Power { get; init; } = UsualPower;

    /// <summary>Whether its second end is a zone, where paths start and end but never pass. A zone's links must all be one-way.</summary>
    public bool EntersZone { get; init; }

    /// <summary>Whether it carries only from its first end to its second. By default it does if the model is directed.</summary>
    public bool? IsOneWay { get; init; }

    /// <summary>The names of its shared-risk groups, such as ducts, whose links fail together. By default it has none.</summary>
    public IReadOnlyList<string> RiskGroups { get; init; } = [];

    /// <summary>What one more unit of its capacity costs in a plan. By default its length.</summary>
    public double? UpgradeCost { get; init; }

    /// <summary>The most capacity that a plan may give it, with what it has. By default any.</summary>
    public double MaxCapacity { get; init; } = double.PositiveInfinity;

    /// <summary>The size of a port, if a plan can add only whole ones. By default 0, which allows any amount.</summary>
    public double Module { get; init; }

    /// <summary>The capacity that its reader chose for it, if its file gives it no limit.</summary>
    internal double? StandIn { get; init; }

    internal Origin Origin { get; init; }

    /// <summary>Its time as a road: <c>FreeTime·(1 + B·(load/Capacity)^Power) + Cost</c>.</summary>
    public double TimeAt(double load) =>
        ((FreeTime ?? Length) * (1 + (B * Math.Pow(load == 0 ? 0 : load / Capacity, Power)))) + (Cost ?? 0);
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

    /// <summary>Where demands need not be carried, a lower class gets all that it can before a higher one gets any. By default 0.</summary>
    public int Class { get; init; }

    /// <summary>The most that the links' <see cref="Link.Latency"/> may add up to on any of its paths. By default any.</summary>
    public double MaxLatency { get; init; } = double.PositiveInfinity;

    /// <summary>The most links of any of its paths. By default any.</summary>
    public int? MaxHops { get; init; }

    /// <summary>Paths that it may take beside <see cref="Path"/>, wherever flows can be split. SNDlib's files list them.</summary>
    internal IReadOnlyList<IReadOnlyList<string>>? OtherPaths { get; init; }

    internal bool HasPathLimit => MaxHops is not null || MaxLatency is not double.PositiveInfinity;

    internal double Most => Math.Min(Max, Demand ?? Max);

    internal Origin Origin { get; init; }

    /// <summary>With its demand multiplied by a factor, or its maximum if it has no demand. A lower demand lowers its minimum.</summary>
    internal Flow Grown(double factor) => factor == 1 ? this : this with
    {
        Demand = factor * Demand,
        Max = Demand is null ? factor * Max : Max,
        Min = Min <= Most ? Math.Min(Min, factor * (Demand ?? Max)) : Min,
    };
}

/// <summary>A path that the flows between two nodes may take.</summary>
/// <param name="From">Their source.</param>
/// <param name="To">Their destination.</param>
/// <param name="Path">The ids of its links, or else the names of its nodes, from the source on.</param>
public sealed record Tunnel(string From, string To, IReadOnlyList<string> Path)
{
    internal Origin Origin { get; init; }
}

/// <summary>A path that carries traffic now: a row of <c>paths.csv</c>.</summary>
/// <param name="Tunnel">Its ends and its links.</param>
/// <param name="Rate">What it carries.</param>
public sealed record InstalledPath(Tunnel Tunnel, double Rate)
{
    /// <summary>The id of its flow. Without one, or if no flow between its ends has that, it counts for all flows between them.</summary>
    public string? Flow { get; init; }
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
