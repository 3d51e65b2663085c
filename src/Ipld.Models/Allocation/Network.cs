using Ipld.Models.Allocating;
using Ipld.Models.Files;

namespace Ipld.Models;

/// <summary>What a network file holds.</summary>
public sealed class Network
{
    internal Network(List<Link> links) => Links = links;

    /// <summary>The links, in the file's order.</summary>
    public IReadOnlyList<Link> Links { get; private set; }

    /// <summary>The flows, if the format has them: an SNDlib demand is a flow whose greatest rate is its value.</summary>
    public IReadOnlyList<Flow>? Flows { get; internal init; }

    /// <summary>The coordinates of the nodes that have them.</summary>
    public IReadOnlyDictionary<string, (double X, double Y)> Positions { get; internal init; } = new Dictionary<string, (double, double)>();

    /// <summary>Reads CSV or TSV, GraphML, SNDlib's native format, an edge list or a Matrix Market file. The content tells which.</summary>
    /// <param name="path">The file.</param>
    /// <param name="defaultCapacity">The capacity of links for which the file gives none. Without it they are an error.</param>
    /// <param name="directed">Whether links will be taken as one-way. An edge list's two directions are then two links.</param>
    /// <param name="options">How to decode the file, and where warnings go.</param>
    /// <exception cref="InputFileException">The file cannot be read, or lacks something.</exception>
    public static Network Read(string path, double? defaultCapacity = null, bool directed = false, ReadOptions? options = null)
    {
        if (defaultCapacity is { } given && !(given > 0 && double.IsFinite(given)))
            throw new ArgumentOutOfRangeException(nameof(defaultCapacity), "The default capacity must be finite and positive.");

        TextFile file = TextFile.Open(path, options);
        Network network = ReadAnyFormat(file, directed, hasDefault: defaultCapacity is not null);
        if (network.Links.Count == 0)
            throw file.Error(null, "there are no links in the file.");

        Link[] lacking = [.. network.Links.Where(link => double.IsNaN(link.Capacity))];
        if (lacking is [Link first, ..] && defaultCapacity is null)
        {
            throw first.Origin.Fault(
                $"no capacity is given for {lacking.Length} of the {network.Links.Count} links: {Labels.Some(lacking, Naming.Of)}. " +
                "Add them, in a column headed 'capacity' if this is a table, or give a default with --default-capacity.");
        }

        Link Completed(Link link) => double.IsNaN(link.Capacity) ? link with { Capacity = defaultCapacity!.Value } : link;
        network.Links = [.. network.Links.Select(Completed)];
        Labels.WarnOfLookalikes(file, network.Links.SelectMany(link => (string[])[link.From, link.To]).Distinct());
        return network;
    }

    /// <summary>Reads a CSV or TSV table of flows.</summary>
    /// <exception cref="InputFileException">The file cannot be read as one.</exception>
    public static IReadOnlyList<Flow> ReadFlows(string path, ReadOptions? options = null) =>
        NetworkTables.ReadFlows(TextFile.Open(path, options), times: null, out _);

    /// <summary>Reads a CSV or TSV table of tunnels.</summary>
    /// <exception cref="InputFileException">The file cannot be read as one.</exception>
    public static IReadOnlyList<Tunnel> ReadTunnels(string path, ReadOptions? options = null) =>
        NetworkTables.ReadTunnels(TextFile.Open(path, options));

    private static Network ReadAnyFormat(TextFile file, bool directed, bool hasDefault)
    {
        if (file.Text.AsSpan().TrimStart().StartsWith('<'))
            return GraphMlReader.Read(file, directed);
        if (SndlibReader.Recognizes(file))
            return SndlibReader.Read(file, hasDefault);
        return new(NetworkTables.ReadLinks(file, directed));
    }
}
