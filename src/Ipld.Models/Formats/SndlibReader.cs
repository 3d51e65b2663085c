using System.Text.RegularExpressions;
using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Reads SNDlib's native format, and hands its XML on.</summary>
internal sealed partial class SndlibReader(TextFile file, SndlibDraft draft, IEnumerator<(int Line, string Text)> tokens)
{
    private readonly NamePool _names = new();
    private string? _next;
    private int _line = 1;

    public static bool Recognizes(TextFile file) => Section().IsMatch(file.Text);

    /// <inheritdoc cref="SndlibDraft" path="/param"/>
    public static NetworkDraft Read(TextFile file, UnitLedger units, bool hasDefault)
    {
        SndlibDraft draft = new(file, hasDefault);
        if (FormatMarks.IsXml(file))
        {
            SndlibXmlReader.Read(file, draft);
        }
        else
        {
            using IEnumerator<(int, string)> tokens = Tokens(file, draft).GetEnumerator();
            new SndlibReader(file, draft, tokens).ReadSections();
        }

        return draft.Finish(units);
    }

    /// <summary>A line of the META section is free text, which may have brackets of its own, so it gives no tokens.</summary>
    private static IEnumerable<(int Line, string Text)> Tokens(TextFile file, SndlibDraft draft)
    {
        bool inMeta = false;
        foreach ((int number, string line) in file.Lines().Where(line => !line.Text.TrimStart().StartsWith('?')))
        {
            string text = line.Split('#')[0];
            if (inMeta && text.Split('=', 2) is [string key, string value])
            {
                draft.UnitName = key.Trim().Equals("unit", StringComparison.OrdinalIgnoreCase) ? value : draft.UnitName;
                continue;
            }

            foreach (Match match in Token().Matches(text))
            {
                inMeta = match.Value.Equals("META", StringComparison.OrdinalIgnoreCase)
                    ? MetaOpening().IsMatch(text)
                    : inMeta && match.Value != ")";
                yield return (number, Labels.Tidy(match.Value));
            }
        }
    }

    [GeneratedRegex(@"[()]|[^\s()]+")]
    private static partial Regex Token();

    [GeneratedRegex(@"^[ \t]*(LINKS|DEMANDS(?=[ \t]*\(\s*$))[ \t]*\((?![^\n]*\)[,;\t])", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex Section();

    [GeneratedRegex(@"^\s*META\s*\(?\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex MetaOpening();

    private void ReadSections()
    {
        Advance();
        while (_next is not null)
        {
            int line = _line;
            string section = Word();
            Group(section.ToUpperInvariant() switch
            {
                "NODES" => ReadNode,
                "LINKS" => ReadLink,
                "DEMANDS" => ReadDemand,
                "ADMISSIBLE_PATHS" => ReadPaths,
                "META" => Advance,
                _ => throw file.Error(line, $"{TextFile.Quote(section)} is not a section of an SNDlib network."),
            });
        }
    }

    private void ReadNode()
    {
        string name = Word();
        (double, double)? position = null;
        if (_next == "(")
        {
            Expect("(");
            position = _next == ")" ? null : (Number(), Number());
            Expect(")");
        }

        // The lists of a node's designs and of its options.
        while (_next == "(")
            Group(() => Word());
        draft.AddNode(name, position);
    }

    private void ReadLink()
    {
        (int line, string id, (string, string) ends, double capacity) = (_line, Word(), Ends(), Number());
        Number(); // What the installed capacity costs.
        draft.AddLink(line, id, ends, capacity, routingCost: Number());
        Number(); // What setting the link up costs.
        List<double> modules = [];
        Group(() => modules.Add(Number()));
        for (int at = 0; at + 1 < modules.Count; at += 2)
            draft.AddModule(capacity: modules[at], cost: modules[at + 1]);
    }

    private void ReadDemand() => draft.AddDemand(
        _line, Word(), Ends(), routingUnit: Number(), value: Number(), !Word().Equals("UNLIMITED", StringComparison.OrdinalIgnoreCase));

    private void ReadPaths()
    {
        string demand = Word();
        Group(() =>
        {
            List<string> links = [];
            Word(); // The path's own name.
            Group(() => links.Add(_names.Shared(Word())));
            draft.AddPath(demand, [.. links]);
        });
    }

    private (string From, string To) Ends()
    {
        Expect("(");
        (string From, string To) ends = (_names.Shared(Word()), _names.Shared(Word()));
        Expect(")");
        return ends;
    }

    private void Group(Action readItem)
    {
        Expect("(");
        while (_next is not (")" or null))
            readItem();
        Expect(")");
    }

    private void Advance() => (_line, _next) = tokens.MoveNext() ? tokens.Current : (_line, null);

    private void Expect(string mark)
    {
        if (_next != mark)
            throw Unexpected($"'{mark}'");
        Advance();
    }

    private string Word()
    {
        if (_next is not { } word || word is "(" or ")")
            throw Unexpected("a name");
        Advance();
        return word;
    }

    private double Number()
    {
        if (!double.TryParse(_next, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
            throw Unexpected("a number");
        Advance();
        return value;
    }

    private InputFileException Unexpected(string wanted) =>
        file.Error(_line, $"expected {wanted}, but found {(_next is null ? "the end of the file" : TextFile.Quote(_next))}.");
}
