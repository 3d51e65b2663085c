using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Finds the format of a file of links, and has it read.</summary>
/// <param name="file">The file.</param>
/// <param name="units">The ledger of its rates.</param>
/// <param name="directed">Whether links will be taken as one-way.</param>
/// <param name="hasDefault">Whether links may lack a capacity.</param>
internal sealed class LinkFile(TextFile file, UnitLedger units, bool directed, bool hasDefault)
{
    private bool IsNamed => file.Options.Format is not null;

    public static TextFile Open(string path, ReadOptions? options) => TableFile.Open(path, options, sheet =>
        sheet.Options.Format is NetworkFormat.Matrix
            ? (NodeMatrix.Find(sheet, isNamed: false) is null ? 0 : 1)
            : NetworkTables.FitAsLinks(sheet));

    /// <summary>The format that the user names or the file declares, or else what its lines show it to be.</summary>
    public static NetworkFormat FormatOf(TextFile file)
    {
        if (FormatMarks.Of(file, FormatMarks.OfLinks) is { } format)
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

        string choice = matrix.Names is null
            ? "If its lines are edges, give --format edge-list"
            : "If they are demands, it belongs after the links";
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
        {
            IEnumerable<Table> rows = new Table(file, heading, units).Rows([Column.From, Column.To]);
            return [.. rows.Select(row => (row.Required(Column.From), row.Required(Column.To)))];
        }

        if (heading is not null || format is NetworkFormat.EdgeList or NetworkFormat.MatrixMarket)
            return EdgeListReader.Read(file, format).Edges.ConvertAll(edge => (edge.From, edge.To));
        return new LinkFile(file, units, directed: false, hasDefault: true).Read(format).Links.ConvertAll(link => (link.From, link.To));
    }

    public NetworkDraft Read(NetworkFormat format)
    {
        bool hasColumns = format is NetworkFormat.Table or NetworkFormat.GraphMl or NetworkFormat.Gml or NetworkFormat.NodeLink
            || EdgeListReader.HasAttributes(file);
        if ((file.Options.Columns is not null && !hasColumns) || (file.Options.Header is not null && format is not NetworkFormat.Table))
            throw file.Error(null, $"this is {FormatMarks.NameOf(format)}, whose columns cannot be named in that way.");

        if ((file.Options.TollWeight ?? file.Options.DistanceWeight) is not null && format is not NetworkFormat.Tntp)
            throw file.Error(
                null, $"tolls and distances are weighted only in TNTP, and this is {FormatMarks.NameOf(format)}. Give the links a cost.");
        return format switch
        {
            NetworkFormat.Table => ReadTable(),
            NetworkFormat.Matrix => ReadMatrix(),
            NetworkFormat.GraphMl => GraphMlReader.Read(file, units, directed),
            NetworkFormat.Gml => GmlReader.Read(file, units),
            NetworkFormat.NodeLink => NodeLinkReader.Read(file, units),
            NetworkFormat.Sndlib => SndlibReader.Read(file, units, hasDefault),
            NetworkFormat.Repetita => RepetitaReader.Read(file, units),
            NetworkFormat.Tntp => TntpReader.ReadLinks(file),
            _ => new EdgeLinks(file, units, directed, hasDefault).Read(format),
        };
    }

    /// <summary>
    /// An edge list may have a header too, as SNAP's do in a comment. It differs in that an edge which it repeats is one link.
    /// </summary>
    private static bool IsTable(TextFile file, Heading heading)
    {
        bool isPlain =
            heading.Rows.Delimiter != ' ' && heading.Chosen.Count == 0 && !file.Text.Contains("FromNodeId", StringComparison.Ordinal);
        return isPlain || file.Options.Columns is not null || NetworkTables.HasCapacities(heading) || NetworkTables.IsOfFlows(heading);
    }

    private NetworkDraft ReadTable()
    {
        if (NetworkTables.FindHeading(file) is not { } heading)
            throw file.Error(
                null, "no header names the columns. Name them with --columns, as in from,to,capacity or from=HEADER,to=HEADER.");
        if (!IsNamed && NetworkTables.IsOfFlows(heading))
            throw NetworkTables.Swapped(file, heading.Line, "this table has demands or paths and no capacities, as flows do.");
        return NetworkTables.ReadLinks(file, heading, units);
    }

    /// <summary>A symmetric matrix has a link for each pair of entries, and any other a one-way link for each entry.</summary>
    private NetworkDraft ReadMatrix()
    {
        NodeMatrix matrix = NodeMatrix.Find(file, isNamed: true) ?? throw file.Error(null, "this is not a square matrix of numbers.");
        IReadOnlyList<string> nodes = matrix.Names ?? [.. Enumerable.Range(1, matrix.Size).Select(node => Invariant($"{node}"))];
        List<(int Line, string From, string To, double Rate)> entries = matrix.Entries(units, nodes);
        Dictionary<(string From, string To), double> capacities =
            entries.ToDictionary(entry => (entry.From, entry.To), entry => entry.Rate);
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
}
