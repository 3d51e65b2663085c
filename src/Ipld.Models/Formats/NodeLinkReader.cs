using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Reads the node-link JSON of networkx, whose edges are under <c>links</c> or <c>edges</c>.</summary>
internal sealed partial class NodeLinkReader(TextFile file)
{
    private readonly byte[] _bytes = Encoding.UTF8.GetBytes(WithConstantsQuoted(file.Text));
    private readonly List<string> _keys = [];
    private List<GraphItem>? _nodes, _edges;
    private bool _isDirected;

    // Lines are counted as far as this byte.
    private int _counted, _line = 1;

    public static NetworkDraft Read(TextFile file, UnitLedger units) => new NodeLinkReader(file).Read(units);

    /// <summary>Python writes NaN and Infinity bare, which JSON does not allow.</summary>
    private static string WithConstantsQuoted(string text) =>
        text.Contains("NaN", StringComparison.Ordinal) || text.Contains("Infinity", StringComparison.Ordinal)
            ? StringOrConstant().Replace(text, match => match.ValueSpan[0] == '"' ? match.Value : $"\"{match.Value}\"")
            : text;

    [GeneratedRegex("""
        "(?>[^"\\]+|\\.)*"?|NaN|-?Infinity
        """)]
    private static partial Regex StringOrConstant();

    private static string? Own(GraphItem item, string name) =>
        item.Attributes.Find(attribute => attribute.Name == name).Value is { } value ? Labels.Tidy(value) : null;

    private NetworkDraft Read(UnitLedger units)
    {
        try
        {
            ReadRoot();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            int line = error is JsonException { LineNumber: long index } ? (int)index + 1 : _line;
            throw file.Error(line, $"this is not valid JSON. {error.Message.Split(" LineNumber")[0]}", error);
        }

        if (_nodes is null || _edges is null)
        {
            string found = _keys is [] ? "no keys" : $"the keys {Labels.Some(_keys)}";
            throw file.Error(null, $"this is JSON with {found}. A network needs arrays of 'nodes', and of 'links' or 'edges'.");
        }

        string End(GraphItem edge, string name) => Own(edge, name) ?? throw file.Error(edge.Line, $"this link has no {name}.");
        List<GraphItem> edges = _edges.ConvertAll(edge => edge with
        {
            Id = Own(edge, "id"),
            Ends = (End(edge, "source"), End(edge, "target")),
            IsOneWay = _isDirected ? true : null,
        });
        return new AttributedGraph(file, units).ToNetwork(Identified(_nodes, edges), edges);
    }

    /// <summary>Links name nodes by their ids. Older files count them from 0 instead, which shows in that no link has an id.</summary>
    private static List<GraphItem> Identified(List<GraphItem> nodes, List<GraphItem> edges)
    {
        string?[] ids = [.. nodes.Select(node => Own(node, "id") ?? Own(node, "name"))];
        HashSet<string?> known = [.. ids];
        bool areCounted =
            known.Contains(null) || !edges.Exists(edge => known.Contains(edge.Ends.Source) || known.Contains(edge.Ends.Target));
        GraphItem Counted(GraphItem node, int index) =>
            node with { Id = Invariant($"{index}"), Attributes = [.. node.Attributes, ("name", ids[index] ?? "")] };
        return [.. nodes.Select((node, index) => areCounted ? Counted(node, index) : node with { Id = ids[index] })];
    }

    private void ReadRoot()
    {
        JsonReaderOptions lenient =
            new() { MaxDepth = TextFile.MostNesting, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
        Utf8JsonReader json = new(_bytes, lenient);
        if (!json.Read() || json.TokenType is not JsonTokenType.StartObject)
            throw file.Error(null, "node-link JSON is one object.");
        while (json.Read() && json.TokenType is JsonTokenType.PropertyName)
        {
            _keys.Add(json.GetString()!);
            json.Read();
            switch (_keys[^1], json.TokenType)
            {
                case ("directed", JsonTokenType.True):
                    _isDirected = true;
                    break;
                case ("nodes", JsonTokenType.StartArray):
                    _nodes = _nodes is null ? ReadItems(ref json) : throw file.Error(LineOf(json), "the nodes are given twice.");
                    break;
                case ("links" or "edges", JsonTokenType.StartArray):
                    _edges = _edges is null ? ReadItems(ref json) : throw file.Error(LineOf(json), "the links are given twice.");
                    break;
                default:
                    json.Skip();
                    break;
            }
        }

        json.Read(); // This throws if anything follows the object.
    }

    private List<GraphItem> ReadItems(ref Utf8JsonReader json)
    {
        List<GraphItem> items = [];
        while (json.Read() && json.TokenType is not JsonTokenType.EndArray)
        {
            GraphItem item = new(LineOf(json), []);
            if (json.TokenType is not JsonTokenType.StartObject)
                throw file.Error(item.Line, $"each of the '{_keys[^1]}' must be an object.");
            while (json.Read() && json.TokenType is JsonTokenType.PropertyName)
            {
                string name = json.GetString()!;
                json.Read();
                string value = ReadValue(ref json);
                if (name == "pos" && value.Trim('[', ']').Split(',') is [string x, string y])
                    item.Attributes.AddRange(("x", x), ("y", y));
                else if (value != "")
                    item.Attributes.Add((name, value));
            }

            items.Add(item);
        }

        return items;
    }

    /// <summary>A tuple that names a node is an array, and becomes its text without the white space of the layout.</summary>
    private string ReadValue(ref Utf8JsonReader json)
    {
        if (json.TokenType is JsonTokenType.String or JsonTokenType.Null)
            return json.GetString() ?? "";
        int start = (int)json.TokenStartIndex;
        json.Skip();
        string text = Encoding.UTF8.GetString(_bytes, start, (int)json.BytesConsumed - start);
        return text[0] is '[' or '{' ? string.Concat(text.Where(c => !char.IsWhiteSpace(c))) : text;
    }

    private int LineOf(in Utf8JsonReader json)
    {
        _line += _bytes.AsSpan(_counted..(int)json.TokenStartIndex).Count((byte)'\n');
        _counted = (int)json.TokenStartIndex;
        return _line;
    }
}
