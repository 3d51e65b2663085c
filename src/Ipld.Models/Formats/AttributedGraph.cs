using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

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

/// <summary>Makes links of GraphML, GML, JSON or an edge list, whose attributes have the same names in all.</summary>
internal sealed class AttributedGraph(TextFile file, UnitLedger units)
{
    // The Topology Zoo gives a link's speed in bit/s under the first name, and what its map calls the link under the others.
    private const string ZooSpeed = "linkspeedraw";
    private static readonly string[] ZooLabels = ["linklabel", "linktype"];

    // What igraph writes for a number that an edge does not have.
    private const string Missing = "NaN";

    private static readonly string[] Capacities = [ZooSpeed, "capacity", "bandwidth", "bw", "cap"];

    // Numbers of an edge that need no warning if they are not used: what identifies it, and the Zoo's other spelling of its speed.
    private static readonly string[] Harmless = ["key", "id", "source", "target", "label", "name", "linkspeed", "x", "y", .. ZooLabels];

    private readonly HashSet<string> _used = [];
    private readonly Dictionary<string, Header> _headers = [];
    private readonly Dictionary<string, RateSource> _rates = [];

    /// <summary>What a node or an edge must have in place of each attribute that the user has mapped.</summary>
    private readonly Dictionary<string, string[]> _mapped =
        file.Options.Columns?.ToDictionary(pair => pair.Key.ToLowerInvariant(), pair => (string[])[Header.KeyOf(pair.Value)]) ?? [];

    /// <param name="nodes">The nodes, or null if the format does not list them.</param>
    /// <param name="edges">The edges.</param>
    public NetworkDraft ToNetwork(List<GraphItem>? nodes, List<GraphItem> edges)
    {
        string[] known = ["capacity", "min", "length", "cost", "latency", "free_time", "b", "power"];
        if (_mapped.Keys.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
            throw file.Error(null, $"{TextFile.Quote(unknown)} is not an attribute that is read from it: {string.Join(", ", known)}.");

        NetworkDraft draft = ReadNodes(nodes ?? []);
        _used.Clear();
        string End(GraphItem edge, string id) => nodes is null
            ? id
            : draft.NamesOfIds.GetValueOrDefault(id) ?? throw file.Error(edge.Line, $"no node has the id {TextFile.Quote(id)}.");

        bool haveIds = edges.Select(edge => edge.Id).OfType<string>().Distinct().Count() == edges.Count;
        foreach ((int index, GraphItem edge) in edges.Index())
        {
            (string from, string to) = (End(edge, edge.Ends.Source), End(edge, edge.Ends.Target));
            draft.Links.Add(new(haveIds ? edge.Id! : Invariant($"{index}"), from, to, Amount(edge, "capacity", Capacities) ?? double.NaN)
            {
                Min = Amount(edge, "min", "min") ?? 0,
                Length = FindNumber(edge, "length", "length") is var (_, length) ? Number(length) ?? throw NoNumber(edge, length) : 1,
                Cost = NumberOrNaN(edge, "cost", "cost"),
                Latency = NumberOrNaN(edge, "latency", "latency", "delay"),
                FreeTime = NumberOrNaN(edge, "free_time", "freetime", "freeflowtime"),
                B = NumberOrNaN(edge, "b", "b") ?? Link.UsualB,
                Power = NumberOrNaN(edge, "power", "power") ?? Link.UsualPower,
                IsOneWay = edge.IsOneWay,
                Origin = new(file.Path, edge.Line),
            });
        }

        if (!_mapped.ContainsKey("capacity"))
            ReadSpeedLabels(edges, draft.Links);
        WarnOfUnused(edges);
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
            string[] across = draft.MayBeGeographic ? ["longitude", "lon"] : ["x"];
            string[] up = draft.MayBeGeographic ? ["latitude", "lat"] : ["y"];
            if (Number(Find(node, "x", across)?.Value) is { } x && Number(Find(node, "y", up)?.Value) is { } y)
                draft.Positions[name] = (x, y);
        }

        return draft;
    }

    /// <summary>Gives a link with no capacity the speed in its label, unless the other capacities have no unit to go with that.</summary>
    private void ReadSpeedLabels(List<GraphItem> edges, List<Link> links)
    {
        if (_rates.Values.Any(source => source.IsBare))
            return;

        int taken = 0;
        List<string> unclear = [];
        foreach ((int index, GraphItem edge) in edges.Index().Where(edge => double.IsNaN(links[edge.Index].Capacity)))
        {
            (Header Header, string Text)[] labels = [.. SpeedLabels(edge)];
            if (labels.FirstOrDefault(label => Rate.Parse(label.Text) is not null) is (Header header, string text))
                (links[index], taken) = (links[index] with { Capacity = Take(edge, header, text) }, taken + 1);
            else
                unclear.AddRange(labels.Take(1).Select(label => label.Text));
        }

        if (taken > 0)
            file.Warn(
                null, $"{Labels.Count(taken, "link has no capacity, and takes", "links have no capacity, and take")} a label's speed.");
        if (unclear is not [])
            file.Warn(
                null, $"{Labels.Count(unclear.Count, "label is", "labels are")} no plain speed: {Labels.Some([.. unclear.Distinct()])}.");
    }

    /// <summary>The labels that have a unit. An ordinary one such as E1 or 5m is more likely a name or a length.</summary>
    private IEnumerable<(Header Header, string Text)> SpeedLabels(GraphItem edge)
    {
        foreach (string name in (string[])[.. ZooLabels, "linkspeed", "speed", "label"])
        {
            if (Find(edge, name, name) is not var (header, text))
                continue;
            bool isCircuit = char.IsLetter(text[0]), hasUnit = RateText.Split(text).Unit is not null;
            bool isEvident = isCircuit ? text.Length > "DS3".Length || ZooLabels.Contains(name) : text.AsSpan().ContainsAny("GMbB");
            if (hasUnit ? isEvident : name.EndsWith("speed", StringComparison.Ordinal) && (header.Unit ?? OwnUnit(edge)) is not null)
                yield return (header, text);
        }
    }

    /// <summary>The unit that an edge states in an attribute of its own.</summary>
    private RateUnit? OwnUnit(GraphItem edge) => RateUnit.TryParse(Find(edge, "unit", "linkspeedunits")?.Value, out RateUnit? zoo)
        ? zoo
        : Header.Stated(Find(edge, "unit", "unit", "units", "capacityunit")?.Value);

    private void WarnOfUnused(List<GraphItem> edges)
    {
        string[] unused =
        [
            .. edges.SelectMany(edge => edge.Attributes.Concat(edge.Defaults))
                .Where(attribute => !_used.Contains(attribute.Name) && Number(attribute.Value) is not null)
                .Select(attribute => attribute.Name).Distinct().Where(name => !Harmless.Contains(Header.KeyOf(name))),
        ];
        if (unused is not [])
            file.Warn(
                null, $"these numbers of the edges are not used: {Labels.Some(unused)}. To use one, give --columns length=NAME, say.");
    }

    private string Advice(List<GraphItem> edges)
    {
        string[] numeric =
        [
            .. edges.SelectMany(edge => edge.Attributes).Where(attribute => Rate.Parse(attribute.Value) is not null)
                .Select(attribute => attribute.Name).Except(["key", "id", "source", "target"]),
        ];
        return numeric is [] || _rates.Count > 0
            ? "Add them as an attribute 'capacity'"
            : $"If one of the attributes {Labels.Some(numeric)} holds them, say so with --columns capacity=NAME";
    }

    /// <summary>For an attribute that few runs use: what is no number is NaN, for those runs to refuse.</summary>
    private double? NumberOrNaN(GraphItem edge, string what, params string[] names) =>
        FindNumber(edge, what, names) is var (_, text) ? Number(text) ?? double.NaN : null;

    private double? Amount(GraphItem edge, string what, params string[] names) =>
        FindNumber(edge, what, names) is var (header, text) ? Take(edge, header, text) : null;

    private (Header Header, string Value)? FindNumber(GraphItem item, string what, params string[] names) =>
        Find(item, what, names) is { Value: not ("NAN" or "nan") } found ? found : null;

    private double Take(GraphItem edge, Header header, string text)
    {
        bool isInBits = header.Key == ZooSpeed || ZooLabels.Contains(header.Key);
        if (!_rates.TryGetValue(header.Text, out RateSource? source))
            _rates[header.Text] = source = units.Open(isInBits ? header with { Unit = header.Unit ?? RateUnit.Bit } : header);

        if (PlainNumber.Read(text) is double.PositiveInfinity)
            return double.PositiveInfinity;
        Rate rate = Rate.Parse(text) ?? throw NoNumber(edge, text);
        bool needsUnit = rate.Unit is null && header.Unit is null && header.Key != ZooSpeed;
        return source.Take(needsUnit ? rate with { Unit = OwnUnit(edge) } : rate, edge.Line);
    }

    private InputFileException NoNumber(GraphItem edge, string text) =>
        file.Error(edge.Line, $"{TextFile.Quote(text)} is not a finite number.");

    /// <summary>The item's value for the first of these names that has one, unless the user has mapped what is wanted to another.</summary>
    private (Header Header, string Value)? Find(GraphItem item, string what, params string[] names)
    {
        foreach (string name in _mapped.GetValueOrDefault(what, names))
        {
            foreach ((string own, string value) in item.Defaults is [] ? item.Attributes : item.Attributes.Concat(item.Defaults))
            {
                Header header = _headers.TryGetValue(own, out Header? known) ? known : _headers[own] = Header.Of(own);
                if ((header.Key == name || header.Stem == name) && Labels.Tidy(value) is not ("" or Missing) and string text)
                {
                    _used.Add(own);
                    return (header, text);
                }
            }
        }

        return null;
    }
}
