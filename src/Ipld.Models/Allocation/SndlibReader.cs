using System.Text.RegularExpressions;
using Ipld.Models.Files;

namespace Ipld.Models.Allocating;

/// <summary>Reads SNDlib's native format. A link has its pre-installed capacity; modules that could be added to it are ignored.</summary>
internal sealed partial class SndlibReader(TextFile file)
{
    // After its capacity a link lists the cost of that capacity, of routing and of setting up. None is used.
    private const int LinkCosts = 3;

    private readonly (int Line, string Text)[] _tokens =
    [
        .. file.Lines().Where(line => !line.Text.TrimStart().StartsWith('?'))
            .SelectMany(line => Token().Matches(line.Text.Split('#')[0]).Select(match => (line.Number, Labels.Tidy(match.Value)))),
    ];

    private readonly Dictionary<string, (double X, double Y)> _positions = [];
    private readonly Dictionary<string, string[]> _paths = [];
    private readonly List<Link> _links = [];
    private readonly List<Flow> _flows = [];
    private int _next;

    private string? Peek => _next < _tokens.Length ? _tokens[_next].Text : null;

    private Origin Here => new(file.Path, _tokens[Math.Min(_next, _tokens.Length - 1)].Line);

    public static bool Recognizes(TextFile file) => Section().IsMatch(file.Text);

    /// <param name="file">The file.</param>
    /// <param name="hasDefault">Whether links with nothing installed are to count as having no capacity given.</param>
    public static Network Read(TextFile file, bool hasDefault) => new SndlibReader(file).Read(hasDefault);

    [GeneratedRegex(@"[()]|[^\s()]+")]
    private static partial Regex Token();

    [GeneratedRegex(@"^[ \t]*LINKS[ \t]*\(", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex Section();

    private Network Read(bool hasDefault)
    {
        while (Peek is not null)
        {
            string section = Word();
            Group(section.ToUpperInvariant() switch
            {
                "NODES" => ReadNode,
                "LINKS" => () => ReadLink(hasDefault),
                "DEMANDS" => ReadDemand,
                "ADMISSIBLE_PATHS" => ReadPaths,
                "META" => () => _next++,
                _ => throw file.Error(_tokens[_next - 1].Line, $"{TextFile.Quote(section)} is not a section of an SNDlib network."),
            });
        }

        int idle = _flows.RemoveAll(flow => flow.Max == 0);
        if (idle > 0)
            file.Warn(null, $"{idle} demands of 0 are left out.");
        return new(_links)
        {
            Positions = _positions,
            Flows = _flows is [] ? null : _flows.ConvertAll(flow => flow with { Path = _paths.GetValueOrDefault(flow.Id) }),
        };
    }

    private void ReadNode()
    {
        string name = Word();
        if (Peek != "(")
            return;
        Expect("(");
        _positions[name] = (Number(), Number());
        Expect(")");
    }

    private void ReadLink(bool hasDefault)
    {
        Origin origin = Here;
        string id = Word();
        (string from, string to) = Ends();
        double capacity = Number();
        for (int cost = 0; cost < LinkCosts; cost++)
            Number();
        Group(() => Number());
        _links.Add(new(id, from, to, capacity == 0 && hasDefault ? double.NaN : capacity) { Origin = origin });
    }

    private void ReadDemand()
    {
        Origin origin = Here;
        string id = Word();
        (string from, string to) = Ends();
        Number(); // The routing unit.
        double value = Number();
        string longest = Word();
        if (!longest.Equals("UNLIMITED", StringComparison.OrdinalIgnoreCase))
            file.Warn(origin.Line, $"the limit on the path length of {TextFile.Quote(id)} is not applied.");
        _flows.Add(new(id, from, to) { Max = value, Origin = origin });
    }

    /// <summary>A demand takes the first of its admissible paths.</summary>
    private void ReadPaths()
    {
        string demand = Word();
        Group(() =>
        {
            List<string> links = [];
            Word(); // The path's own name.
            Group(() => links.Add(Word()));
            _paths.TryAdd(demand, [.. links]);
        });
    }

    private (string From, string To) Ends()
    {
        Expect("(");
        (string From, string To) ends = (Word(), Word());
        Expect(")");
        return ends;
    }

    private void Group(Action readItem)
    {
        Expect("(");
        while (Peek is not (")" or null))
            readItem();
        Expect(")");
    }

    private void Expect(string mark)
    {
        if (Peek != mark)
            throw Unexpected($"'{mark}'");
        _next++;
    }

    private string Word()
    {
        if (Peek is not { } word || word is "(" or ")")
            throw Unexpected("a name");
        _next++;
        return word;
    }

    private double Number()
    {
        if (!double.TryParse(Peek, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
            throw Unexpected("a number");
        _next++;
        return value;
    }

    private Exception Unexpected(string wanted)
    {
        string found = Peek is null ? "the end of the file" : TextFile.Quote(Peek);
        return Here.Fault($"expected {wanted}, but found {found}.");
    }
}
