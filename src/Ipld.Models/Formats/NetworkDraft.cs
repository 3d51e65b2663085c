namespace Ipld.Models.Formats;

/// <summary>What a reader finds in a file, before it is checked. A capacity that is not given is NaN.</summary>
internal sealed record NetworkDraft(List<Link> Links)
{
    public List<Flow>? Flows { get; init; }

    /// <summary>The nodes in the order in which the file lists them, if it does, with links or without.</summary>
    public IReadOnlyList<string> Nodes { get; init; } = [];

    /// <summary>The name of each node that the file also knows by an id.</summary>
    public Dictionary<string, string> NamesOfIds { get; init; } = [];

    public Dictionary<string, (double X, double Y)> Positions { get; init; } = [];

    /// <summary>Whether the positions are longitudes and latitudes, if they are within their ranges.</summary>
    public bool MayBeGeographic { get; init; }

    /// <summary>Whether the format is one for roads.</summary>
    public bool IsOfRoads { get; init; }

    /// <summary>What else to say if capacities are lacking.</summary>
    public string CapacityAdvice { get; init; } = "Add them";
}
