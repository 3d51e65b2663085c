namespace Ipld.Models;

/// <summary>One state of a network in a sequence of solves, such as a time of day.</summary>
/// <param name="name">What its answer is called.</param>
public sealed class NetworkCase(string name)
{
    /// <summary>What its answer is called.</summary>
    public string Name { get; } = name ?? throw new ArgumentNullException(nameof(name));

    /// <summary>Each flow's demand. One below the flow's minimum lowers that too. By default the flows keep their own.</summary>
    public IReadOnlyList<double>? Demands { get; init; }

    /// <summary>
    /// Each link's capacity, and under duplex then those of the ways back. By default the links keep their own. A flow's candidate paths
    /// stay as they are, so one whose paths are all down gets no rate.
    /// </summary>
    public IReadOnlyList<double>? Capacities { get; init; }
}
