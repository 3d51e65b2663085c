using Ipld.Models.Files;
using Ipld.Models.Units;

namespace Ipld.Models.Networks;

/// <summary>A node or an edge of a graph's file, with its attributes. Of several with one name the first counts.</summary>
internal sealed record GraphItem(int Line, List<(string Name, string Value)> Attributes)
{
    /// <summary>A node's id, or an edge's if it has one.</summary>
    public string? Id { get; init; }

    public (string Source, string Target) Ends { get; init; }

    public bool? IsOneWay { get; init; }

    /// <summary>The attributes that count where it has none of its own.</summary>
    public IReadOnlyList<(string Name, string Value)> Defaults { get; init; } = [];
}

/// <summary>Makes links of the nodes and edges of GraphML, GML, JSON or an edge list, whose attributes have the same names in all.</summary>
internal sealed class AttributedGraph(TextFile file, UnitLedger units)
{
    // The Topology Zoo gives a link's speed in bit/s under the first name, and what its map calls the link under the others.
    private const string ZooSpeed = "linkspeedraw";
    private static readonly string[] ZooLabels = ["linklabel", "linktype"];

    private static readonly string[] Capacities = [ZooSpeed, "capacity", "bandwidth", "bw", "cap"];

    private readonly Dictionary<string, Header> _headers = [];
    private readonly Dictionary<string, RateSource> _rates = [];

    /// <summary>What a node or an edge must have in place of each attribute that the user has mapped.</summary>
    private readonly Dictionary<string, string[]> _mapped =
        file.Options.Columns?.ToDictionary(pair => pair.Key.ToLowerInvariant(), pair => (string[])[Header.KeyOf(pair.Value)]) ?? [];

    /// <param name="nodes">The nodes, or null if the format does not list them.</param>
    /// <param name="edges">The edges.</param>
    public NetworkDraft ToNetwork(List<GraphItem>? nodes, List<GraphItem> edges)
    {
        string[] known = ["capacity", "min", "length", "cost"];
        if (_mapped.Keys.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
            throw file.Error(null, $"{TextFile.Quote(unknown)} is not an attribute that is read from it: {string.Join(", ", known)}.");

        NetworkDraft draft = ReadNodes(nodes ?? []);
        string End(GraphItem edge, string id) => nodes is null
            ? id
            : draft.NamesOfIds.GetValueOrDefault(id) ?? throw file.Error(edge.Line, $"no node has the id {TextFile.Quote(id)}.");

        bool haveIds = edges.Select(edge => edge.Id).OfType<string>().Distinct().Count() == edges.Count;
        foreach ((int index, GraphItem edge) in edges.Index())
        {
            string id = haveIds ? edge.Id! : Invariant($"{index}");
            draft.Links.Add(new(id, End(edge, edge.Ends.Source), End(edge, edge.Ends.Target), Amount(edge, "capacity", Capacities) ?? double.NaN)
            {
                Min = Amount(edge, "min", "min") ?? 0,
                Length = Find(edge, "length", "length") is var (_, length) ? Number(length) ?? throw NoNumber(edge, length) : 1,
                Cost = Find(edge, "cost", "cost") is var (_, cost) ? Number(cost) ?? double.NaN : null,
                IsOneWay = edge.IsOneWay,
                Origin = new(file.Path, edge.Line),
            });
        }

        if (!_mapped.ContainsKey("capacity"))
            ReadSpeedLabels(edges, draft.Links);
        return draft with { CapacityAdvice = Advice(edges) };
    }

    private static double? Number(string? text) => text is not null && Rate.Parse(text) is { Unit: null } rate ? rate.Value : null;

    /// <summary>A node goes by its label; a shared label gets the id added.</summary>
    private NetworkDraft ReadNodes(List<GraphItem> nodes)
    {
        string[] labels = [.. nodes.Select(node => Find(node, "label", "label", "name")?.Value ?? node.Id!)];
        NetworkDraft draft = new([])
        {
            Nodes = Labels.MadeDistinct(labels, place => nodes[place].Id!),
            MayBeGeographic = nodes.Exists(node => Find(node, "x", "longitude", "lon") is not null),
        };
        foreach ((GraphItem node, string name) in nodes.Zip(draft.Nodes))
        {
            if (!draft.NamesOfIds.TryAdd(node.Id!, name))
                throw file.Error(node.Line, $"two nodes have the id {TextFile.Quote(node.Id)}.");

            // A drawing's coordinates do not go with other nodes' longitudes.
            (string[] across, string[] up) = draft.MayBeGeographic ? (["longitude", "lon"], ["latitude", "lat"]) : ((string[], string[]))(["x"], ["y"]);
            if (Number(Find(node, "x", across)?.Value) is { } x && Number(Find(node, "y", up)?.Value) is { } y)
                draft.Positions[name] = (x, y);
        }

        return draft;
    }

    /// <summary>
    /// Gives the links that have no capacity the speed that their label states, unless the other capacities have no unit to compare it with.
    /// </summary>
    private void ReadSpeedLabels(List<GraphItem> edges, List<Link> links)
    {
        if (_rates.Values.Any(source => source.BareLine is not null))
            return;

        int count = 0;
        foreach ((int index, GraphItem edge) in edges.Index().Where(edge => double.IsNaN(links[edge.Index].Capacity)))
        {
            if (SpeedLabel(edge) is not var (header, speed))
                continue;
            links[index] = links[index] with { Capacity = Source(header).Take(speed, edge.Line) };
            count++;
        }

        if (count > 0)
            file.Warn(null, $"{Labels.Count(count, "link has", "links have")} no capacity, and {(count == 1 ? "takes" : "take")} the speed in the label.");
    }

    /// <summary>An ordinary label such as E1 or 5m is more likely a name or a length, so it must have a number, and G or a B.</summary>
    private (Header, Rate)? SpeedLabel(GraphItem edge)
    {
        foreach (string name in (string[])[.. ZooLabels, "speed", "label"])
        {
            if (Find(edge, name, name) is not var (header, text) || Rate.Parse(text) is not { } speed || (speed.Unit ?? header.Unit) is null)
                continue;
            bool isEvident = char.IsAsciiDigit(text[0]) ? text.AsSpan().ContainsAny("GMbB") : text.Length > "DS3".Length;
            if (isEvident || header.Unit is not null || (ZooLabels.Contains(name) && !char.IsAsciiDigit(text[0])))
                return (header, speed);
        }

        return null;
    }

    private string Advice(List<GraphItem> edges)
    {
        string[] numeric =
        [
            .. edges.SelectMany(edge => edge.Attributes).Where(attribute => Rate.Parse(attribute.Value) is not null)
                .Select(attribute => attribute.Name).Distinct().Where(name => !_rates.ContainsKey(name) && name is not ("key" or "id")),
        ];
        return numeric is [] || _rates.Count > 0
            ? "Add them as an attribute 'capacity'"
            : $"If one of the attributes {Labels.Some(numeric, name => TextFile.Quote(name))} holds them, say so with --columns capacity=NAME";
    }

    private double? Amount(GraphItem edge, string what, params string[] names) =>
        Find(edge, what, names) is var (header, text) ? Source(header).Take(Rate.Parse(text) ?? throw NoNumber(edge, text), edge.Line) : null;

    private RateSource Source(Header header)
    {
        bool isZoo = header.Key == ZooSpeed || ZooLabels.Contains(header.Key);
        if (!_rates.TryGetValue(header.Text, out RateSource? source))
            _rates[header.Text] = source = units.Open(header.Text, isZoo ? RateUnit.Bit : header.Unit, header.Remark);
        return source;
    }

    private InputFileException NoNumber(GraphItem edge, string text) => file.Error(edge.Line, $"{TextFile.Quote(text)} is not a finite number.");

    /// <summary>The item's value for the first of these names that has one, unless the user has mapped what is wanted to another.</summary>
    private (Header Header, string Value)? Find(GraphItem item, string what, params string[] names)
    {
        foreach (string name in _mapped.GetValueOrDefault(what, names))
        {
            foreach ((string own, string value) in item.Defaults is [] ? item.Attributes : item.Attributes.Concat(item.Defaults))
            {
                Header header = _headers.TryGetValue(own, out Header? known) ? known : _headers[own] = Header.Of(own);
                if ((header.Key == name || header.Stem == name) && Labels.Tidy(value) is not "" and string text)
                    return (header, text);
            }
        }

        return null;
    }
}
