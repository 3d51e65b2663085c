using Ipld.Models.Files;
using Ipld.Models.Graphs;
using Ipld.Models.Units;

namespace Ipld.Models.Networks;

/// <summary>Finds the format of a file of links, and has it read.</summary>
/// <param name="file">The file.</param>
/// <param name="units">The ledger of its rates.</param>
/// <param name="directed">Whether links will be taken as one-way.</param>
/// <param name="hasDefault">Whether links may lack a capacity.</param>
internal sealed class LinkFile(TextFile file, UnitLedger units, bool directed, bool hasDefault)
{
    private bool IsNamed => file.Options.Format is not null;

    public static TextFile Open(string path, ReadOptions? options) => TextFile.OpenTable(path, options, sheet =>
        sheet.Options.Format is NetworkFormat.Matrix
            ? NodeMatrix.Find(sheet, isNamed: false) is not null
            : NetworkTables.HasCapacities(sheet));

    /// <summary>The format that the user names or the file declares, or else what its lines show it to be.</summary>
    public static NetworkFormat FormatOf(TextFile file)
    {
        if (Formats.Of(file, Formats.OfLinks) is { } format)
            return format;
        if (file.Options.Header is not null)
            return NetworkFormat.Table;
        if (EdgeListReader.HasAttributes(file))
            return NetworkFormat.EdgeList;
        if (NetworkTables.FindHeading(file) is { } heading && IsTable(file, heading))
            return NetworkFormat.Table;
        if (file.Extension == ".mtx")
            return NetworkFormat.MatrixMarket;
        if (NodeMatrix.Find(file, isNamed: false) is not { } matrix)
            return NetworkFormat.EdgeList;

        string choice = matrix.Names is null ? "If its lines are edges, give --format edge-list" : "If they are demands, it belongs after the links";
        throw file.Error(
            null, $"this is a square matrix of {matrix.Size} rows. If its entries are capacities, give --format matrix. {choice}.");
    }

    /// <summary>Only the ends of the links, for which a table's other columns need make no sense.</summary>
    public static List<(string From, string To)> ReadEnds(TextFile file)
    {
        NetworkFormat format = FormatOf(file);
        UnitLedger units = new(file.Path, file.Options);
        Heading? heading = format is NetworkFormat.Table ? NetworkTables.FindHeading(file) : null;
        if (heading is not null && (heading.Chosen.Count > 0 || file.IsSheet || file.Options.Header is not null))
            return [.. new Table(file, heading, units).Rows([Column.From, Column.To]).Select(row => (row.Required(Column.From), row.Required(Column.To)))];
        if (heading is not null || format is NetworkFormat.EdgeList or NetworkFormat.MatrixMarket)
            return EdgeListReader.Read(file, format).Edges.ConvertAll(edge => (edge.From, edge.To));
        return new LinkFile(file, units, directed: false, hasDefault: true).Read(format).Links.ConvertAll(link => (link.From, link.To));
    }

    public NetworkDraft Read(NetworkFormat format)
    {
        bool hasColumns = format is NetworkFormat.Table or NetworkFormat.GraphMl or NetworkFormat.Gml or NetworkFormat.NodeLink
            || EdgeListReader.HasAttributes(file);
        if ((file.Options.Columns is not null && !hasColumns) || (file.Options.Header is not null && format is not NetworkFormat.Table))
            throw file.Error(null, $"this is {Formats.NameOf(format)}, whose columns cannot be named in that way.");

        return format switch
        {
            NetworkFormat.Table => ReadTable(),
            NetworkFormat.Matrix => ReadMatrix(),
            NetworkFormat.GraphMl => GraphMlReader.Read(file, units, directed),
            NetworkFormat.Gml => GmlReader.Read(file, units),
            NetworkFormat.NodeLink => NodeLinkReader.Read(file, units),
            NetworkFormat.Sndlib => SndlibReader.Read(file, units, hasDefault),
            NetworkFormat.Repetita => RepetitaReader.Read(file, units),
            _ => ReadEdges(EdgeListReader.Read(file, format)),
        };
    }

    /// <summary>
    /// An edge list may have a header too, as SNAP's do in a comment. It differs in that an edge which it repeats is one link.
    /// </summary>
    private static bool IsTable(TextFile file, Heading heading)
    {
        bool isPlain = heading.Rows.Delimiter != ' ' && heading.Chosen.Count == 0 && !file.Text.Contains("FromNodeId", StringComparison.Ordinal);
        return isPlain || file.Options.Columns is not null || NetworkTables.HasCapacities(heading) || NetworkTables.IsOfFlows(heading);
    }

    private NetworkDraft ReadTable()
    {
        if (NetworkTables.FindHeading(file) is not { } heading)
            throw file.Error(null, "no header names the columns. Name them with --columns, as in from,to,capacity or from=HEADER,to=HEADER.");
        if (!IsNamed && NetworkTables.IsOfFlows(heading))
            throw file.Error(heading.Line, $"this table has demands or paths and no capacities, as flows do. {NetworkTables.SwapHint}");
        return NetworkTables.ReadLinks(file, heading, units);
    }

    /// <summary>A symmetric matrix has a link for each pair of entries, and any other a one-way link for each entry.</summary>
    private NetworkDraft ReadMatrix()
    {
        NodeMatrix matrix = NodeMatrix.Find(file, isNamed: true) ?? throw file.Error(null, "this is not a square matrix of numbers.");
        IReadOnlyList<string> nodes = matrix.Names ?? [.. Enumerable.Range(1, matrix.Size).Select(node => Invariant($"{node}"))];
        List<(int Line, string From, string To, double Rate)> entries = matrix.Entries(units, nodes);
        Dictionary<(string From, string To), double> capacities = entries.ToDictionary(entry => (entry.From, entry.To), entry => entry.Rate);
        bool isSymmetric = entries.TrueForAll(entry => capacities.GetValueOrDefault((entry.To, entry.From)) == entry.Rate);
        bool isTriangle = entries.TrueForAll(entry => !capacities.ContainsKey((entry.To, entry.From)));
        if (isSymmetric && !directed)
            entries.RemoveAll(entry => !capacities.Remove((entry.To, entry.From)) || !capacities.Remove((entry.From, entry.To)));

        Link ToLink((int Line, string From, string To, double Rate) entry, int index) =>
            new(Invariant($"{index}"), entry.From, entry.To, entry.Rate)
            {
                IsOneWay = isSymmetric || isTriangle ? null : true,
                Origin = new(file.Path, entry.Line),
            };
        return new([.. entries.Select(ToLink)]) { Nodes = nodes };
    }

    /// <summary>An edge that a plain list repeats is one link, and a third column is never taken for a capacity unasked.</summary>
    private NetworkDraft ReadEdges(EdgeList list)
    {
        string? advice = null;
        if (list.Edges.Exists(edge => edge.Attributes is not null))
        {
            GraphItem Item(EdgeLine edge) => new(edge.Line, edge.Attributes ?? []) { Ends = (edge.From, edge.To) };
            NetworkDraft attributed = new AttributedGraph(file, units).ToNetwork(nodes: null, list.Edges.ConvertAll(Item));
            if (attributed.Links.Exists(link => !double.IsNaN(link.Capacity)))
                return attributed;
            advice = attributed.CapacityAdvice;
        }

        advice ??= AdviceOnThirdColumn(list);
        if (list.Edges.Count(edge => edge.From == edge.To) is > 0 and int loops)
            file.Warn(null, $"{Labels.Count(loops, "edge", "edges")} from a node to itself {(loops == 1 ? "is" : "are")} left out.");
        IEnumerable<EdgeLine> edges = list.Edges.Where(edge => edge.From != edge.To);
        if (directed && EdgeListReader.IsSymmetric(file))
            edges = edges.SelectMany(edge => (EdgeLine[])[edge, edge with { From = edge.To, To = edge.From }]);

        (string, string) Ends(EdgeLine edge) =>
            directed || string.CompareOrdinal(edge.From, edge.To) < 0 ? (edge.From, edge.To) : (edge.To, edge.From);
        Link ToLink(EdgeLine edge, int index) =>
            new(Invariant($"{index}"), edge.From, edge.To, double.NaN) { Origin = new(file.Path, edge.Line) };
        return new([.. edges.DistinctBy(Ends).Select(ToLink)])
        {
            Nodes = [.. list.Edges.Where(edge => edge.From == edge.To).Select(edge => edge.From).Distinct()],
            CapacityAdvice = advice,
        };
    }

    /// <summary>
    /// Collections of graphs have weights in a third column, and are read without them. A person's table more likely has capacities there.
    /// </summary>
    private string AdviceOnThirdColumn(EdgeList list)
    {
        if (IsNamed || !list.HasThirdNumber)
            return "Give the links as a table with a column 'capacity'";

        string flag = list.Heading is [string from, string to, string third, ..]
            ? $"--columns {TextFile.Quote($"from={from},to={to},capacity={third}", most: int.MaxValue)}"
            : "--columns from,to,capacity";
        string advice = $"If the third column holds the capacities, give {flag}";
        bool isTable = list.Heading is { } heading && !list.IsHeadingKnown
            ? !list.AreNodesNumbers || Array.Exists(heading, NetworkTables.IsCapacity)
            : list is { Heading: null, AreNodesNumbers: false, IsSpreadsheet: true };
        if (isTable)
        {
            string seen = list.Heading is null ? "this table has no header" : "this table's header does not say which columns are the ends";
            throw file.Error(null, $"{seen}. {advice}. To ignore that column, give --format edge-list.");
        }

        if (hasDefault)
            file.Warn(null, $"this is an edge list, and its third column is not used. {advice}.");
        return advice;
    }
}
