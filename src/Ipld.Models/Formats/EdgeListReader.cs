using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>One edge as a file gives it.</summary>
internal readonly record struct EdgeLine(int Line, string From, string To, List<(string Name, string Value)>? Attributes);

/// <summary>A file's edges, and what else shows whether it was meant as no more than those.</summary>
internal sealed record EdgeList(List<EdgeLine> Edges)
{
    public string[]? Heading { get; init; }

    /// <summary>Whether the heading says which columns are the ends.</summary>
    public bool IsHeadingKnown { get; init; }

    public bool AreNodesNumbers { get; init; }

    public bool HasThirdNumber { get; init; }

    /// <summary>Whether it is divided as a spreadsheet divides.</summary>
    public bool IsSpreadsheet { get; init; }
}

/// <summary>Reads edge lists and Matrix Market files: two nodes a line.</summary>
internal static class EdgeListReader
{
    private const int MostTitleLines = 5;
    private const long MostNodes = 100_000_000;

    public static EdgeList Read(TextFile file, NetworkFormat format)
    {
        List<EdgeRow> rows =
        [
            .. Content(file).Select(line => EdgeRow.Of(file, line.Number, line.Text)).Where(row => row.Fields.Any(field => field != "")),
        ];
        bool isMatrixMarket = format is NetworkFormat.MatrixMarket;
        (string[]? heading, EndColumns? ends) = isMatrixMarket ? default : TakeHeading(file, rows);
        rows = isMatrixMarket ? MatrixEntries(file, rows) : rows;
        if (rows is [])
            throw file.Error(null, "there are no edges in the file.");
        if (!isMatrixMarket && ends is null && file.Options.Format is null)
            EdgeListCheck.Require(file, rows);

        return new(rows.ConvertAll(row => ToEdge(file, row, ends?.From ?? 0, ends?.To ?? 1)))
        {
            Heading = heading,
            IsHeadingKnown = ends is not null,
            AreNodesNumbers = rows.TrueForAll(row => row.IsNumbered),
            HasThirdNumber = !isMatrixMarket && ends is null or { From: 0, To: 1 } && rows.Exists(HasThirdNumber),
            IsSpreadsheet = file.IsSheet || !rows[0].IsSpaced,
        };
    }

    /// <summary>Whether the file begins as networkx writes edges with their data.</summary>
    public static bool HasAttributes(TextFile file) => Content(file).Take(1).Any(line => EdgeRow.HasAttributes(line.Text));

    /// <summary>Whether the file says that each entry stands for its mirror image too.</summary>
    public static bool IsSymmetric(TextFile file) =>
        file.Lines().FirstOrDefault().Text is ['%', ..] banner
        && banner.Split(' ').Any(word => word.ToLowerInvariant() is "symmetric" or "sym");

    private static IEnumerable<(int Number, string Text)> Content(TextFile file) =>
        file.Lines().Where(line => !DelimitedText.IsRemark(line.Text));

    private static bool HasThirdNumber(EdgeRow row) =>
        row.Fields is [_, _, string third, ..] && Rate.Parse(third.Replace(',', '.')) is not null;

    private static EdgeLine ToEdge(TextFile file, EdgeRow row, int fromPlace, int toPlace)
    {
        (string from, string to) = (row.Fields.ElementAtOrDefault(fromPlace) ?? "", row.Fields.ElementAtOrDefault(toPlace) ?? "");
        if (from == "" || to == "")
            throw file.Error(row.Line, $"an edge needs two nodes, but this line has only {TextFile.Quote(from + to)}.");
        return new(row.Line, from, to, row.Attributes);
    }

    /// <summary>Checks the entries against the size line. Some published copies leave the number of entries out of it.</summary>
    private static List<EdgeRow> MatrixEntries(TextFile file, List<EdgeRow> rows)
    {
        string banner = file.Lines().Select(line => line.Text).FirstOrDefault(text => text.Trim() != "") ?? "";
        bool Says(string word) => banner.Contains(word, StringComparison.OrdinalIgnoreCase);
        if (Says("MatrixMarket") && !Says("coordinate"))
            throw file.Error(1, "only the coordinate form of Matrix Market describes a graph.");
        if (rows is not [(int line, string[] fields, _), ..])
            return rows;

        long[] size = [.. fields.Where(field => field.Length > 0).Select(field => EdgeRow.Integer(field) ?? -1)];
        if (size.Length is not (2 or 3) || size.Min() < 0)
            throw file.Error(line, $"expected the numbers of rows, columns and entries, but found {Quote(fields)}.");
        if (size[0] != size[1])
            throw file.Error(line, $"a graph's matrix is square, but this one is {size[0]} by {size[1]}.");
        if (size[0] > MostNodes)
            throw file.Error(line, Invariant($"the file declares {size[0]:N0} nodes, and {MostNodes:N0} is the most that is read."));

        bool IsNode(string field) => EdgeRow.Integer(field) is { } index && index >= 1 && index <= size[0];
        foreach (EdgeRow entry in rows.Skip(1))
        {
            if (entry.Fields.Take(2).FirstOrDefault(field => !IsNode(field)) is { } wrong)
                throw file.Error(entry.Line, $"{TextFile.Quote(wrong)} is not a node number from 1 to {size[0]}.");
        }

        if (size.Length == 3 && size[2] != rows.Count - 1)
            throw file.Error(line, $"the file declares {size[2]} entries, but holds {rows.Count - 1}.");
        long isolated = size[0] - rows.Skip(1).SelectMany(row => row.Fields.Take(2)).Select(EdgeRow.Integer).Distinct().Count();
        Labels.WarnOfLeftOut(file, rows.Count > 1 ? isolated : 0, "node with no edge", "nodes with no edge");
        return rows[1..];
    }

    /// <summary>
    /// Removes a header and the titles above it. One that does not name the ends shows itself by its words, where all the lines below
    /// have numbers: as their nodes, or as a third field.
    /// </summary>
    private static (string[]? Heading, EndColumns? Ends) TakeHeading(TextFile file, List<EdgeRow> rows)
    {
        for (int index = 0; index < Math.Min(rows.Count, MostTitleLines + 1) && !rows[index].IsNumbered; index++)
        {
            string[] fields = rows[index].Fields;
            bool mayBeLoose = index == 0 && rows[0].Separator is not null && file.Options.Format is null;
            if (EndColumns.Find(fields, isVouchedFor: false, mayBeLoose ? rows.Skip(1).Select(row => row.Fields) : null) is not { } ends)
                continue;
            if (!ends.IsPlain)
                file.Warn(rows[0].Line, $"{Quote(fields)} is taken as a header. If it is an edge, give --format edge-list.");
            rows.RemoveRange(0, index + 1);
            return (fields, ends);
        }

        int titles = rows.FindLastIndex(row => !row.IsNumbered) + 1;
        bool areFew = titles <= MostTitleLines && 2 * titles < rows.Count;
        if (!areFew || rows[..titles].Exists(row => row.Fields.Take(2).Any(field => EdgeRow.Integer(field) is not null)))
            titles = rows is [{ Width: > 2 } first, _, ..] && !HasThirdNumber(first) && rows.Skip(1).All(HasThirdNumber) ? 1 : 0;
        if (titles == 0)
            return default;

        string lines = string.Join(" and ", rows[..titles].Select(row => Quote(row.Fields)));
        file.Warn(rows[0].Line, $"{lines} {(titles == 1 ? "is" : "are")} taken as a heading, because the lines below have numbers there.");
        string[] heading = rows[titles - 1].Fields;
        rows.RemoveRange(0, titles);
        return (heading.Length == rows[0].Fields.Length ? heading : null, null);
    }

    private static string Quote(string[] fields) => TextFile.Quote(string.Join(' ', fields));
}
