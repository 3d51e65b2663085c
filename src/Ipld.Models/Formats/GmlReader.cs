using System.Net;
using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Reads GML: keys with values, where a value is a number, a quoted string or a list of more in brackets.</summary>
internal sealed class GmlReader(TextFile file)
{
    private readonly string _text = file.Text;
    private readonly List<GraphItem> _nodes = [], _edges = [];
    private int _at, _line = 1, _graphs;
    private bool _isDirected;

    public static NetworkDraft Read(TextFile file, UnitLedger units)
    {
        GmlReader reader = new(file);
        reader.ReadList(depth: 0, reader.ReadTop);
        if (reader._graphs != 1)
            throw file.Error(null, $"the file must hold one graph, but holds {reader._graphs}.");

        List<GraphItem> edges = reader._isDirected ? reader._edges.ConvertAll(edge => edge with { IsOneWay = true }) : reader._edges;
        return new AttributedGraph(file, units).ToNetwork(reader._nodes, edges);
    }

    private static bool Is(string key, string name) => key.Equals(name, StringComparison.OrdinalIgnoreCase);

    private static string? Own(GraphItem item, string name) => item.Attributes.Find(attribute => Is(attribute.Name, name)).Value;

    private void ReadTop(string key, string? value)
    {
        if (value is not null)
            return;
        _graphs += Is(key, "graph") ? 1 : 0;
        ReadList(depth: 1, Is(key, "graph") ? ReadPart : null);
    }

    private void ReadPart(string key, string? value)
    {
        if (value is not null)
        {
            _isDirected = Is(key, "directed") ? value != "0" : _isDirected;
        }
        else if (Is(key, "node"))
        {
            GraphItem node = ReadItem();
            _nodes.Add(node with { Id = Required(node, "node", "id") });
        }
        else if (Is(key, "edge"))
        {
            GraphItem edge = ReadItem();
            _edges.Add(edge with { Id = Own(edge, "id"), Ends = (Required(edge, "edge", "source"), Required(edge, "edge", "target")) });
        }
        else
        {
            ReadList(depth: 2, take: null);
        }
    }

    /// <summary>Of the lists inside a node, only its drawing has something of use: its place.</summary>
    private GraphItem ReadItem()
    {
        GraphItem item = new(_line, []);
        void TakePlace(string key, string? value)
        {
            if (value is null)
                ReadList(depth: 4, take: null);
            else if (key is "x" or "y")
                item.Attributes.Add((key, value));
        }

        ReadList(depth: 2, (key, value) =>
        {
            if (value is null)
                ReadList(depth: 3, Is(key, "graphics") ? TakePlace : null);
            else
                item.Attributes.Add((key, value));
        });
        return item;
    }

    private string Required(GraphItem item, string kind, string name) =>
        Own(item, name) is { } value ? Labels.Tidy(value) : throw file.Error(item.Line, $"this {kind} has no {name}.");

    /// <summary>
    /// Reads up to the bracket that closes a list. For a key whose value is a list, the taker gets null, and must read it.
    /// </summary>
    private void ReadList(int depth, Action<string, string?>? take)
    {
        if (depth > TextFile.MostNesting)
            throw file.Error(_line, $"the lists are nested more than {TextFile.MostNesting} deep.");

        int opened = _line;
        while (SkipSpace() is not (']' or null))
        {
            string key = ReadWord();
            if (key is not [var first, ..] || !(char.IsLetter(first) || first == '_'))
                throw file.Error(_line, $"expected a key of GML, but found {TextFile.Quote(key is "" ? $"{_text[_at]}" : key)}.");

            string? value = ReadValue(key);
            if (take is not null)
                take(key, value);
            else if (value is null)
                ReadList(depth + 1, take: null);
        }

        bool isClosed = _at++ < _text.Length;
        if (isClosed != depth > 0)
            throw isClosed ? file.Error(_line, "this ']' closes no list.") : file.Error(opened, "this list is never closed.");
    }

    private string? ReadValue(string key)
    {
        switch (SkipSpace())
        {
            case '[':
                _at++;
                return null;
            case '"':
                int end = _text.IndexOf('"', _at + 1);
                string value = end >= 0 ? _text[(_at + 1)..end] : throw file.Error(_line, "a quotation mark is never closed.");
                (_at, _line) = (end + 1, _line + value.AsSpan().Count('\n'));
                return WebUtility.HtmlDecode(value);
            case ']' or null:
                throw file.Error(_line, $"{TextFile.Quote(key)} has no value.");
            default:
                return ReadWord();
        }
    }

    private string ReadWord()
    {
        int start = _at;
        while (_at < _text.Length && !char.IsWhiteSpace(_text[_at]) && _text[_at] is not ('[' or ']' or '"'))
            _at++;
        return _text[start.._at];
    }

    /// <summary>Passes white space and comments, and returns the character after them.</summary>
    private char? SkipSpace()
    {
        for (bool inComment = false; _at < _text.Length; _at++)
        {
            char next = _text[_at];
            inComment = next == '#' || (inComment && next != '\n');
            _line += next == '\n' ? 1 : 0;
            if (!inComment && !char.IsWhiteSpace(next))
                return next;
        }

        return null;
    }
}
