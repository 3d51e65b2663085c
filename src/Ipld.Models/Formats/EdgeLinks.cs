using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Makes links of an edge list, unless it is more likely a table that was not understood.</summary>
/// <inheritdoc cref="LinkFile" path="/param"/>
internal sealed class EdgeLinks(TextFile file, UnitLedger units, bool directed, bool hasDefault)
{
    // A header that is not understood is looked for in so many lines.
    private const int MostHeaderLines = 6;

    private bool IsNamed => file.Options.Format is not null;

    /// <summary>An edge that a plain list repeats is one link, and a third column is never taken for a capacity unasked.</summary>
    public NetworkDraft Read(NetworkFormat format)
    {
        bool isInDoubt = !IsNamed && format is NetworkFormat.EdgeList && !EdgeListReader.HasAttributes(file);
        if (isInDoubt)
            RefuseHeaderOfCapacities();
        EdgeList list = EdgeListReader.Read(file, format);
        if (isInDoubt)
            CheckFirstEdge(list);

        string? advice = null;
        if (list.Edges.Exists(edge => edge.Attributes is not null))
        {
            GraphItem Item(EdgeLine edge) => new(edge.Line, edge.Attributes ?? []) { Ends = (edge.From, edge.To) };
            NetworkDraft attributed = new AttributedGraph(file, units).ToNetwork(nodes: null, list.Edges.ConvertAll(Item));
            if (attributed.Links.Exists(link => link is not { Capacity: double.NaN, Length: 1, Min: 0, Cost: null }))
                return attributed;
            advice = attributed.CapacityAdvice;
        }

        advice ??= AdviceOnThirdColumn(list);
        Labels.WarnOfLeftOut(file, list.Edges.Count(edge => edge.From == edge.To), "edge to its own node", "edges to their own nodes");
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

    private void RefuseHeaderOfCapacities()
    {
        foreach ((int line, string text) in file.Lines().Where(line => !DelimitedText.IsRemark(line.Text)).Take(MostHeaderLines))
        {
            string[] cells = DelimitedText.ThatSplits(file, text).Split(text);
            if (cells.Skip(2).Any(NetworkTables.IsCapacity) && !cells.Any(cell => Rate.Parse(cell) is not null))
            {
                throw file.Error(
                    line,
                    $"the header {TextFile.Quote(text)} does not say which two columns are the ends, or does not match the rows. " +
                    "Name the ends with --columns from=HEADER,to=HEADER, and put commas or tabs between the cells.");
            }
        }
    }

    /// <summary>Two names at the top that no other line has may be a header in any language.</summary>
    private void CheckFirstEdge(EdgeList list)
    {
        if (list is not { Heading: null, AreNodesNumbers: false, HasThirdNumber: false, Edges: [EdgeLine first, _, _, ..] })
            return;
        string[] names = [first.From, first.To];
        if (list.Edges.Skip(1).Any(edge => names.Contains(edge.From) || names.Contains(edge.To)))
            return;

        string doubt = $"no other line has {TextFile.Quote(first.From)} or {TextFile.Quote(first.To)}. If they are a header,";
        if (list.IsSpreadsheet)
            throw file.Error(first.Line, $"{doubt} give --columns from=HEADER,to=HEADER. If they are a link, give --format edge-list.");
        file.Warn(first.Line, $"{doubt} put # before them. They are taken as a link.");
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
        bool isTable = !list.AreNodesNumbers && (list.Heading is null ? list.IsSpreadsheet : !list.IsHeadingKnown);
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
