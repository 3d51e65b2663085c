using System.Text;
using Ipld.Models.Files;

namespace Ipld.Models.Graphs;

/// <summary>One edge as a file gives it.</summary>
internal readonly record struct EdgeLine(int Line, string From, string To);

/// <summary>Reads edge lists and Matrix Market files: two nodes a line, and whatever follows them ignored.</summary>
internal static class EdgeListReader
{
    private const int MostTitleLines = 5;
    private const long MostNodes = 100_000_000;

    public static List<EdgeLine> Read(TextFile file)
    {
        List<(int Line, string[] Fields)> rows =
        [
            .. file.Lines()
                .Where(line => !IsRemark(line.Text))
                .Select(line => (line.Number, Fields: Split(file, line.Number, line.Text)))
                .Where(row => row.Fields.Any(field => field.Length > 0)),
        ];
        rows = IsMatrixMarket(file) ? MatrixEntries(file, rows) : WithoutHeading(file, rows);
        if (rows.Count == 0)
            throw file.Error(null, "there are no edges in the file.");
        return rows.ConvertAll(row => ToEdge(file, row.Line, row.Fields));
    }

    /// <summary>Whether the file says that each entry stands for its mirror image too.</summary>
    public static bool IsSymmetric(TextFile file) =>
        file.Lines().FirstOrDefault().Text is ['%', ..] banner
        && banner.Split(' ').Any(word => word.ToLowerInvariant() is "symmetric" or "sym");

    /// <summary>A comment, or the line in which a spreadsheet names its delimiter.</summary>
    private static bool IsRemark(string line) =>
        line.AsSpan().TrimStart(" \t\"") is ['#' or '%', ..] || line.StartsWith("sep=", StringComparison.Ordinal);

    private static EdgeLine ToEdge(TextFile file, int line, string[] fields)
    {
        if (fields is [{ Length: > 0 } from, { Length: > 0 } to, ..])
            return new(line, from, to);
        throw file.Error(line, $"an edge needs two nodes, but this line has only {TextFile.Quote(string.Concat(fields.Take(2)))}.");
    }

    private static bool IsMatrixMarket(TextFile file)
    {
        ReadOnlySpan<char> text = file.Text.AsSpan().TrimStart();
        ReadOnlySpan<char> banner = text[..(text.IndexOf('\n') is >= 0 and int end ? end : text.Length)];
        if (!banner.StartsWith('%') || !banner.TrimStart("% ").StartsWith("MatrixMarket", StringComparison.OrdinalIgnoreCase))
            return file.Extension == ".mtx";
        if (!banner.Contains("coordinate", StringComparison.OrdinalIgnoreCase))
            throw file.Error(1, "only the coordinate form of Matrix Market describes a graph.");
        return true;
    }

    /// <summary>Checks the entries against the size line. Some published copies leave the number of entries out of it.</summary>
    private static List<(int Line, string[] Fields)> MatrixEntries(TextFile file, List<(int Line, string[] Fields)> rows)
    {
        if (rows.Count == 0)
            return rows;

        (int line, string[] fields) = rows[0];
        long[] size = [.. fields.Where(field => field.Length > 0).Select(field => Integer(field) ?? -1)];
        if (size.Length is not (2 or 3) || size.Min() < 0)
            throw file.Error(line, $"expected the numbers of rows, columns and entries, but found {Quote(fields)}.");
        if (size[0] != size[1])
            throw file.Error(line, $"a graph's matrix is square, but this one is {size[0]} by {size[1]}.");
        if (size[0] > MostNodes)
            throw file.Error(line, Invariant($"the file declares {size[0]:N0} nodes, and {MostNodes:N0} is the most that is read."));

        bool IsNode(string field) => Integer(field) is { } index && index >= 1 && index <= size[0];
        foreach ((int entryLine, string[] entry) in rows.Skip(1))
        {
            if (entry.Take(2).FirstOrDefault(field => !IsNode(field)) is { } wrong)
                throw file.Error(entryLine, $"{TextFile.Quote(wrong)} is not a node number from 1 to {size[0]}.");
        }

        if (size.Length == 3 && size[2] != rows.Count - 1)
            throw file.Error(line, $"the file declares {size[2]} entries, but holds {rows.Count - 1}.");
        return rows[1..];
    }

    /// <summary>
    /// Drops a header that names the columns, and the titles above it. With no header, a few lines of words are dropped as titles
    /// if all the nodes below them are numbers.
    /// </summary>
    private static List<(int Line, string[] Fields)> WithoutHeading(TextFile file, List<(int Line, string[] Fields)> rows)
    {
        for (int index = 0; index < Math.Min(rows.Count, MostTitleLines + 1); index++)
        {
            int from = Array.FindIndex(rows[index].Fields, ColumnNames.IsFrom);
            int to = Array.FindIndex(rows[index].Fields, ColumnNames.IsTo);
            string[] Ends(string[] fields) => [fields.ElementAtOrDefault(from) ?? "", fields.ElementAtOrDefault(to) ?? ""];
            if (from >= 0 && to >= 0 && !rows[..index].Exists(row => IsNumbered(row.Fields)))
                return rows[(index + 1)..].ConvertAll(row => (row.Line, Ends(row.Fields)));
        }

        int titles = rows.FindLastIndex(row => !IsNumbered(row.Fields)) + 1;
        bool areFew = titles <= MostTitleLines && 2 * titles < rows.Count;
        if (!areFew || rows[..titles].Exists(row => row.Fields.Take(2).Any(IsInteger)))
            return rows;
        foreach ((int line, string[] fields) in rows[..titles])
            file.Warn(line, $"{Quote(fields)} is taken as a heading, because the nodes below it are all numbers.");
        return rows[titles..];
    }

    private static string Quote(string[] fields) => TextFile.Quote(string.Join(' ', fields));

    private static bool IsNumbered(string[] fields) => fields.Take(2).All(IsInteger);

    private static bool IsInteger(string text) => Integer(text) is not null;

    private static long? Integer(string text) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long value) ? value : null;

    private static string[] Split(TextFile file, int number, string line)
    {
        string[] words = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (words.Length >= 2 && IsNumbered(words))
            return words;

        char? separator = FindSeparator(line);
        bool keepsEmptyFields = separator is not (null or '\t');
        List<string> fields = [];
        StringBuilder field = new();
        bool IsSeparator(char c) => separator is null ? char.IsWhiteSpace(c) : c == separator;
        void EndField()
        {
            if (field.Length > 0 || keepsEmptyFields)
                fields.Add(Labels.Tidy(field.ToString()));
            field.Clear();
        }

        bool isQuoted = false;
        for (int i = 0; i < line.Length; i++)
        {
            if (!isQuoted && IsSeparator(line[i]))
            {
                EndField();
            }
            else if (line[i] != '"')
            {
                field.Append(line[i]);
            }
            else if (isQuoted && line.AsSpan(i + 1).StartsWith('"'))
            {
                // Inside quotation marks, two of them stand for one.
                field.Append('"');
                i++;
            }
            else
            {
                isQuoted = !isQuoted;
            }
        }

        if (isQuoted)
            throw file.Error(number, "a quotation mark is never closed.");
        EndField();
        return [.. fields];
    }

    /// <summary>The likeliest separator that the line has outside quotation marks. Null stands for white space.</summary>
    private static char? FindSeparator(string line)
    {
        string unquoted = string.Concat(line.Split('"').Where((_, index) => index % 2 == 0)).Trim();
        foreach (char separator in ";\t,|")
        {
            if (unquoted.Contains(separator))
                return separator;
        }

        return null;
    }
}
