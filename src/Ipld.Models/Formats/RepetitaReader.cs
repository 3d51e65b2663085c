using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>
/// Reads REPETITA's sections of nodes, one-way edges and demands. Edges and demands name a node by its place, counted from 0. An edge's
/// routing weight is its length.
/// </summary>
internal sealed class RepetitaReader(TextFile file, UnitLedger units, IReadOnlyList<string>? network)
{
    private static readonly Dictionary<string, string> Headers = new(StringComparer.OrdinalIgnoreCase)
    {
        ["NODES"] = "label x y",
        ["EDGES"] = "label src dest weight bw delay",
        ["DEMANDS"] = "label src dest bw",
    };

    private readonly List<string> _nodes = [];
    private readonly List<(double X, double Y)> _places = [];
    private readonly List<Link> _links = [];
    private readonly List<Flow> _flows = [];
    private readonly RateSource _rates = units.Open("bw");
    private IReadOnlyList<string>? _names;
    private int _line;

    /// <param name="file">The file.</param>
    /// <param name="units">The ledger of its rates.</param>
    /// <param name="network">
    /// For a file of demands alone, the nodes that its numbers stand for. By default the numbers are the names.
    /// </param>
    public static NetworkDraft Read(TextFile file, UnitLedger units, IReadOnlyList<string>? network = null) =>
        new RepetitaReader(file, units, network).Read();

    /// <summary>The nodes' labels. A shared one gets the place added.</summary>
    private IReadOnlyList<string>? Names => _names ??= _nodes is [] ? network : Labels.MadeDistinct(_nodes, place => Invariant($"{place}"));

    private NetworkDraft Read()
    {
        (string Name, int Line, int? Declared, int Rows) section = ("", 0, null, 0);
        void EndSection()
        {
            if (section.Declared is { } declared && declared != section.Rows)
                throw file.Error(
                    section.Line, $"the file declares {declared} {section.Name.ToLowerInvariant()}, but holds {section.Rows}.");
        }

        foreach ((int number, string text) in file.Lines().Where(line => !DelimitedText.IsRemark(line.Text)))
        {
            (_line, string[] words) = (number, text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
            if (words.Length is 1 or 2 && Headers.ContainsKey(words[0]))
            {
                EndSection();
                section =
                    (words[0].ToUpperInvariant(), number, words is [_, string count] ? Whole(count, int.MaxValue, "a count") : null, 0);
            }
            else if (words is not [] && (section.Rows > 0 || !IsHeader(section.Name, words)))
            {
                ReadRow(section.Name, words);
                section.Rows++;
            }
        }

        EndSection();
        Labels.WarnOfLeftOut(file, _flows.RemoveAll(flow => flow.From == flow.To), "demand to its own node", "demands to their own nodes");
        IReadOnlyList<string> nodes = _nodes is [] ? [] : Names!;
        return new(WithDistinctIds(_links, link => link.Id, (link, id) => link with { Id = id }))
        {
            Nodes = nodes,
            Positions = nodes.Zip(_places).DistinctBy(node => node.First).ToDictionary(),
            MayBeGeographic = true,
            Flows = _flows is [] ? null : WithDistinctIds(_flows, flow => flow.Id, (flow, id) => flow with { Id = id }),
        };
    }

    /// <summary>Labels need not differ in this format. If they do not, items go by their places.</summary>
    private static List<T> WithDistinctIds<T>(List<T> items, Func<T, string> idOf, Func<T, string, T> withId) =>
        items.DistinctBy(idOf).Count() == items.Count ? items : [.. items.Select((item, place) => withId(item, Invariant($"{place}")))];

    private bool IsHeader(string section, string[] words)
    {
        if (section == "" || !words[0].Equals("label", StringComparison.OrdinalIgnoreCase))
            return false;
        if (!Headers[section].Equals(string.Join(' ', words), StringComparison.OrdinalIgnoreCase))
            throw file.Error(_line, $"the columns of REPETITA's {section} are '{Headers[section]}'.");
        return true;
    }

    private void ReadRow(string section, string[] words)
    {
        Origin origin = new(file.Path, _line);
        switch (section, words)
        {
            case ("NODES", [string label, string x, string y]) when _names is null:
                _nodes.Add(Labels.Tidy(label));
                _places.Add((Number(x), Number(y)));
                break;
            case ("EDGES", [string label, string from, string to, string weight, string capacity, string delay]):
                _links.Add(new(Labels.Tidy(label), Node(from), Node(to), _rates.Take(new(Number(capacity)), _line))
                {
                    Length = Number(weight),
                    Latency = PlainNumber.Read(delay) ?? double.NaN,
                    IsOneWay = true,
                    Origin = origin,
                });
                break;
            case ("DEMANDS", [string label, string from, string to, string demand]):
                _flows.Add(
                    new(Labels.Tidy(label), Node(from), Node(to)) { Demand = _rates.Take(new(Number(demand)), _line), Origin = origin });
                break;
            default:
                string wanted = section == "" ? "NODES, EDGES or DEMANDS" : $"'{Headers[section]}', with the nodes first";
                throw file.Error(_line, $"expected {wanted}, but found {TextFile.Quote(string.Join(' ', words))}.");
        }
    }

    private string Node(string place) =>
        Names is { } names ? names[Whole(place, names.Count - 1, $"a node's number from 0 to {names.Count - 1}")] : place;

    private int Whole(string text, int most, string wanted) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) && value <= most
            ? value
            : throw file.Error(_line, $"{TextFile.Quote(text)} is not {wanted}.");

    private double Number(string text) =>
        Rate.Parse(text) is { Unit: null } number
            ? number.Value
            : throw file.Error(_line, $"{TextFile.Quote(text)} is not a finite number.");
}
