using System.Xml;
using System.Xml.Linq;
using Ipld.Models.Files;

namespace Ipld.Models.Allocating;

/// <summary>Reads GraphML, as the Topology Zoo and most graph tools write it.</summary>
internal sealed class GraphMlReader
{
    private const int MostNesting = 64;

    private readonly TextFile _file;
    private readonly XElement _root;
    private readonly XElement[] _keys;

    private GraphMlReader(TextFile file)
    {
        _file = file;
        _root = Parse(file);
        _keys = [.. Named(_root.Elements(), "key")];
    }

    public static Network Read(TextFile file, bool directed) => new GraphMlReader(file).Read(directed);

    private static IEnumerable<XElement> Named(IEnumerable<XElement> elements, string name) =>
        elements.Where(element => element.Name.LocalName == name);

    private static int Line(XElement element) => ((IXmlLineInfo)element).LineNumber;

    /// <summary>A document type is skipped, so no entity is ever expanded or fetched.</summary>
    private static XElement Parse(TextFile file)
    {
        string text = file.Text.TrimStart();
        int skipped = file.LineAt(file.Text.Length - text.Length) - 1;
        XmlReaderSettings settings = new() { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null, LineNumberOffset = skipped };
        try
        {
            using XmlReader scan = XmlReader.Create(new StringReader(text), settings);
            while (scan.Read())
            {
                if (scan.Depth > MostNesting)
                    throw file.Error(((IXmlLineInfo)scan).LineNumber, $"the elements are nested more than {MostNesting} deep.");
            }

            using XmlReader reader = XmlReader.Create(new StringReader(text), settings);
            XElement root = XElement.Load(reader, LoadOptions.SetLineInfo);
            if (root.Name.LocalName != "graphml")
                throw file.Error(Line(root), $"this is XML, but not GraphML: its root is {TextFile.Quote(root.Name.LocalName)}.");
            return root;
        }
        catch (XmlException error)
        {
            throw file.Error(Math.Max(1, error.LineNumber), $"this is not well-formed XML. {error.Message.Split(" Line ")[0]}", error);
        }
    }

    private Network Read(bool directed)
    {
        XElement[] graphs = [.. Named(_root.Elements(), "graph")];
        if (graphs is not [XElement graph])
            throw _file.Error(Line(_root), $"the file must hold one graph, but holds {graphs.Length}.");
        if (Named(graph.Descendants(), "hyperedge").FirstOrDefault() is { } hyperedge)
            throw _file.Error(Line(hyperedge), "a hyperedge is no link.");
        if (!directed && (string?)graph.Attribute("edgedefault") == "directed")
            _file.Warn(Line(graph), "the file calls its edges directed, but links carry both ways unless --directed is given.");

        (Dictionary<string, string> names, Dictionary<string, (double, double)> positions) = ReadNodes(graph);
        return new(ReadLinks(graph, names)) { Positions = positions };
    }

    /// <summary>The name for each id, and the position for each name. A node goes by its label; a shared label gets the id added.</summary>
    private (Dictionary<string, string> Names, Dictionary<string, (double, double)> Positions) ReadNodes(XElement graph)
    {
        Dictionary<string, string> names = [];
        Dictionary<string, (double, double)> positions = [];
        string Label(XElement node) => Value(node, "label", "name") ?? Attribute(node, "id");
        foreach (IGrouping<string, XElement> namesakes in Named(graph.Descendants(), "node").ToLookup(Label))
        {
            bool isShared = namesakes.Skip(1).Any();
            foreach (XElement node in namesakes)
            {
                string id = Attribute(node, "id");
                string name = isShared ? $"{namesakes.Key} #{id}" : namesakes.Key;
                if (!names.TryAdd(id, name))
                    throw _file.Error(Line(node), $"two nodes have the id {TextFile.Quote(id)}.");
                if (Number(Value(node, "longitude", "lon", "x")) is { } x && Number(Value(node, "latitude", "lat", "y")) is { } y)
                    positions[name] = (x, y);
            }
        }

        return (names, positions);
    }

    private List<Link> ReadLinks(XElement graph, Dictionary<string, string> names)
    {
        string End(XElement edge, string end)
        {
            string id = Attribute(edge, end);
            return names.GetValueOrDefault(id) ?? throw _file.Error(Line(edge), $"no node has the id {TextFile.Quote(id)}.");
        }

        XElement[] edges = [.. Named(graph.Descendants(), "edge")];
        bool haveIds = edges.Select(edge => (string?)edge.Attribute("id")).OfType<string>().Distinct().Count() == edges.Length;
        Link ReadLink(XElement edge, int index)
        {
            string id = haveIds ? Attribute(edge, "id") : Invariant($"{index}");
            (string from, string to) = (End(edge, "source"), End(edge, "target"));
            double capacity = Amount(edge, "linkspeedraw", "capacity", "bandwidth") ?? double.NaN;
            return new(id, from, to, capacity)
            {
                Min = Amount(edge, "min") ?? 0,
                Length = Amount(edge, "length") ?? 1,
                Origin = new(_file.Path, Line(edge)),
            };
        }

        return [.. edges.Select(ReadLink)];
    }

    private static double? Number(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;

    private string Attribute(XElement element, string name)
    {
        if ((string?)element.Attribute(name) is not { } value)
            throw _file.Error(Line(element), $"this {element.Name.LocalName} has no {name}.");
        return Labels.Tidy(value);
    }

    private double? Amount(XElement edge, params string[] names)
    {
        if (Value(edge, names) is not { } text)
            return null;
        return Number(text) ?? throw _file.Error(Line(edge), $"{TextFile.Quote(text)} is not a finite number.");
    }

    /// <summary>The element's value for the first of these names that has one, whether its own or a default.</summary>
    private string? Value(XElement element, params string[] names) => names
        .SelectMany(name => _keys.Where(key => IsCalled(key, name) && AppliesTo(key, element)))
        .Select(key => Labels.Tidy(DataOrDefault(element, key)?.Value ?? ""))
        .FirstOrDefault(text => text.Length > 0);

    private static bool IsCalled(XElement key, string name) =>
        string.Equals((string?)key.Attribute("attr.name") ?? (string?)key.Attribute("id"), name, StringComparison.OrdinalIgnoreCase);

    private static bool AppliesTo(XElement key, XElement element)
    {
        string owner = (string?)key.Attribute("for") ?? "all";
        return owner == "all" || owner == element.Name.LocalName;
    }

    private static XElement? DataOrDefault(XElement element, XElement key)
    {
        string? id = (string?)key.Attribute("id");
        XElement? own = Named(element.Elements(), "data").FirstOrDefault(data => (string?)data.Attribute("key") == id);
        return own ?? Named(key.Elements(), "default").FirstOrDefault();
    }
}
