using Ipld.Models.Resilience;

namespace Ipld.Models;

/// <summary>Some links that go down together. Under duplex each goes down both ways.</summary>
/// <param name="Name">Its name in results.</param>
/// <param name="Links">The ids of the links.</param>
public sealed record Failure(string Name, IReadOnlyList<string> Links)
{
    internal Origin Origin { get; init; }

    /// <summary>A failure of each link, named by its id.</summary>
    public static IReadOnlyList<Failure> OfLinks(IEnumerable<Link> links) => Grouped(links, link => [link.Id]);

    /// <summary>
    /// A failure of all links between each two nodes, either way. It is named by the ends of the first, as in <c>a-b</c>.
    /// </summary>
    public static IReadOnlyList<Failure> OfCircuits(IEnumerable<Link> links) =>
    [
        .. links.GroupBy(link => string.CompareOrdinal(link.From, link.To) < 0 ? (link.From, link.To) : (link.To, link.From))
            .Select(circuit => new Failure($"{circuit.First().From}-{circuit.First().To}", [.. circuit.Select(link => link.Id)])),
    ];

    /// <summary>A failure of each node's links, named as the node. It cuts the node's own flows off.</summary>
    public static IReadOnlyList<Failure> OfNodes(IEnumerable<Link> links) => Grouped(links, link => [link.From, link.To]);

    /// <summary>A failure of each of the links' <see cref="Link.RiskGroups"/>, named as the group.</summary>
    public static IReadOnlyList<Failure> OfRiskGroups(IEnumerable<Link> links) => Grouped(links, link => link.RiskGroups);

    /// <summary>Reads a table <c>failure,link</c>, which has a row for each link of each failure.</summary>
    /// <exception cref="InputFileException">The file cannot be read as one.</exception>
    public static IReadOnlyList<Failure> Read(string path, ReadOptions? options = null) => FailureTable.Read(path, options);

    private static Failure[] Grouped(IEnumerable<Link> links, Func<Link, IEnumerable<string>> namesOf) =>
    [
        .. links.SelectMany(link => namesOf(link).Distinct(), (link, name) => (name, link.Id))
            .GroupBy(pair => pair.name, pair => pair.Id, (name, ids) => new Failure(name, [.. ids])),
    ];
}
