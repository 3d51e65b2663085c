using System.Xml.Linq;
using Ipld.Models.Tables;
using Ipld.Models.Text;
using static Ipld.Models.Text.XmlFile;

namespace Ipld.Models.Formats;

/// <summary>Reads GraphML, as the Topology Zoo and most graph tools write it.</summary>
internal sealed class GraphMlReader
{
    private readonly TextFile _file;
    private readonly XElement _root;

    // The name of each key's id, and the defaults for nodes and for edges. Several keys may have one name.
    private readonly Dictionary<string, string> _names = [];
    private readonly Dictionary<string, List<(string Name, string Value)>> _defaults = new() { ["node"] = [], ["edge"] = [] };

    private GraphMlReader(TextFile file)
    {
        (_file, _root) = (file, file.Xml.Load());
        if (_root.Name.LocalName != "graphml")
            throw file.Error(LineOf(_root), $"this is XML, but not GraphML: its root is {TextFile.Quote(_root.Name.LocalName)}.");

        HashSet<(string Owner, string Name)> defaulted = [];
        foreach (XElement key in Named(_root.Elements(), "key"))
        {
            string id = (string?)key.Attribute("id") ?? "", name = (string?)key.Attribute("attr.name") ?? id;
            _names.TryAdd(id, name);
            string owner = (string?)key.Attribute("for") ?? "all";
            foreach (string kind in _defaults.Keys.Where(kind => owner == "all" || owner == kind))
            {
                if (Named(key.Elements(), "default").FirstOrDefault() is { } value && defaulted.Add((kind, name)))
                    _defaults[kind].Add((name, value.Value));
            }
        }
    }

    public static NetworkDraft Read(TextFile file, UnitLedger units, bool directed) => new GraphMlReader(file).Read(units, directed);

    private static string OwnText(XElement element) => string.Concat(element.Nodes().OfType<XText>().Select(text => text.Value));

    /// <summary>What yEd keeps inside its drawing of a node or an edge. Its y goes down the page.</summary>
    private static IEnumerable<(string Name, string Value)> Drawing(XElement data)
    {
        foreach (XElement part in data.Descendants())
        {
            if (part.Name.LocalName is "NodeLabel" or "EdgeLabel" or "Label.Text")
                yield return ("label", OwnText(part).Trim().ReplaceLineEndings(" "));
            if (part.Name.LocalName != "Geometry" || (string?)part.Attribute("x") is not { } x || (string?)part.Attribute("y") is not { } y)
                continue;
            yield return ("x", x);
            yield return ("y", y.StartsWith('-') ? y[1..] : $"-{y}");
        }
    }

    private NetworkDraft Read(UnitLedger units, bool directed)
    {
        XElement[] graphs = [.. Named(_root.Elements(), "graph")];
        if (graphs is not [XElement graph])
            throw _file.Error(LineOf(_root), $"the file must hold one graph, but holds {graphs.Length}.");
        if (Named(graph.Descendants(), "hyperedge").FirstOrDefault() is { } hyperedge)
            throw _file.Error(LineOf(hyperedge), "a hyperedge is no link.");

        // Drawing tools call every graph directed, so only an edge's own word is taken.
        bool isCalledDirected = (string?)graph.Attribute("edgedefault") == "directed";
        GraphItem Edge(XElement edge) => Item(edge) with
        {
            Id = (string?)edge.Attribute("id") is { } id ? Labels.Tidy(id) : null,
            Ends = (Attribute(edge, "source"), Attribute(edge, "target")),
            IsOneWay = ((string?)edge.Attribute("directed"))?.Trim().ToLowerInvariant() switch
            {
                null => null,
                "true" or "1" => true,
                "false" or "0" => isCalledDirected ? false : null,
                string other => throw _file.Error(LineOf(edge), $"'directed' is true or false, not {TextFile.Quote(other)}."),
            },
        };
        List<GraphItem> nodes = [.. Named(graph.Descendants(), "node").Select(node => Item(node) with { Id = Attribute(node, "id") })];
        List<GraphItem> edges = [.. Named(graph.Descendants(), "edge").Select(Edge)];
        if (!directed && isCalledDirected && edges.Exists(edge => edge.IsOneWay is null))
            _file.Warn(LineOf(graph), "the file calls its edges directed, but links carry both ways unless --directed is given.");
        return new AttributedGraph(_file, units).ToNetwork(nodes, edges);
    }

    private GraphItem Item(XElement element)
    {
        List<(string Name, string Value)> own = [], drawn = [];
        foreach (XElement data in Named(element.Elements(), "data"))
        {
            if (data.HasElements)
                drawn.AddRange(Drawing(data));
            else if (_names.TryGetValue((string?)data.Attribute("key") ?? "", out string? name))
                own.Add((name, data.Value));
        }

        own.AddRange(drawn);
        return new(LineOf(element), own) { Defaults = _defaults[element.Name.LocalName] };
    }

    private string Attribute(XElement element, string name)
    {
        if ((string?)element.Attribute(name) is not { } value)
            throw _file.Error(LineOf(element), $"this {element.Name.LocalName} has no {name}.");
        return Labels.Tidy(value);
    }
}
