using System.Collections;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using ExcelDataReader;

namespace Ipld.Models.Tables;

/// <summary>Turns a sheet into tab-separated text, with a line for each row, for the readers of tables.</summary>
internal static partial class SheetText
{
    // A time of day is stored as a date before this year.
    private const int FirstYear = 1900;

    /// <summary>
    /// The reader's present sheet, or null if it needs more room. A small file can repeat a long string or span billions of cells, so each
    /// character and each cell takes room.
    /// </summary>
    public static Sheet? Of(IExcelDataReader reader, HashSet<string> uncalculated, ref long room)
    {
        Sheet sheet = new(reader.Name ?? "", reader.VisibleState == "visible");
        ILookup<int, CellRange> merges = (reader.MergeCells ?? []).ToLookup(range => range.FromRow);
        string?[] cells = new string?[reader.FieldCount];
        BitArray filledColumns = new(cells.Length);

        // For each column, the last row of the merged cell that it is in. Such a cell holds for each of its rows.
        int[] heldUntil = [.. Enumerable.Repeat(-1, cells.Length)];
        StringBuilder text = new();
        for (int row = 0; reader.Read(); row++, text.Append('\n'))
        {
            bool hasContent = false;
            for (int column = 0; column < cells.Length; column++)
            {
                if (row <= heldUntil[column])
                {
                    (CollectionsMarshal.GetValueRefOrAddDefault(sheet.Continuations, row + 1, out _) ??= new(cells.Length))[column] = true;
                    continue;
                }

                bool isUncalculated = uncalculated.Count > 0 && uncalculated.Contains(Invariant($"{CellErrors.Letters(column)}{row + 1}"));
                cells[column] = isUncalculated ? CellErrors.Uncalculated : CellOf(reader, column);
                if (cells[column] is [_, ..])
                    hasContent = filledColumns[column] = true;
                if (reader.GetValue(column) is double && ThreeDecimals().Match(cells[column]!) is { Success: true } stored)
                    sheet.StoredDecimals.Add(stored.Value);
            }

            foreach (CellRange range in merges[row].Where(range => range.FromColumn < cells.Length))
                heldUntil[range.FromColumn] = range.ToRow;
            room -= cells.Length + 1 + (hasContent ? cells.Sum(cell => (long)(cell?.Length ?? 0)) : 0);
            if (room < 0)
                return null;
            if (hasContent)
                text.AppendJoin('\t', cells.AsSpan(0, Array.FindLastIndex(cells, cell => cell is [_, ..]) + 1));
            if (hasContent && reader.RowHeight == 0)
                sheet.Hidden.Add(Invariant($"row {row + 1}"));
        }

        sheet.Hidden.AddRange(Enumerable.Range(0, cells.Length)
            .Where(column => filledColumns[column] && reader.GetColumnWidth(column) == 0)
            .Select(column => $"column {CellErrors.Letters(column)}"));
        sheet.Text = text.ToString();
        return sheet;
    }

    private static string? CellOf(IExcelDataReader sheet, int column) => sheet.GetValue(column) switch
    {
        null => sheet.GetCellError(column) switch
        {
            null => null,
            CellError.NA => "#N/A",
            CellError.DIV0 => "#DIV/0!",
            var error => $"#{error}!",
        },
        double number => NumberOf(number, sheet.GetNumberFormatString(column, CultureInfo.InvariantCulture) ?? ""),
        DateTime time => time.ToString(time.Year < FirstYear ? "HH:mm:ss.FFF" : "yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture),
        DateTimeOffset time =>
            time.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture).Replace("+00:00", "", StringComparison.Ordinal),
        object other => Quoted(Convert.ToString(other, CultureInfo.InvariantCulture) ?? ""),
    };

    /// <summary>
    /// A unit that the cell's format shows is part of the cell. Each comma after the format's digits shows it in thousands.
    /// </summary>
    private static string NumberOf(double number, string format)
    {
        if (Percentage().IsMatch(format))
            return Invariant($"{number * 100:G15}%");

        Match shown = format.AsSpan().ContainsAny('"', '\\') ? Suffix().Match(format) : Match.Empty;
        string suffix = string.Concat(shown.Groups["text"].Captures.Select(capture => capture.Value)).Trim();
        int thousands = shown.Groups["thousands"].Length;
        bool isAbbreviation = thousands > 0 && suffix.Length == 1;
        return !isAbbreviation && Header.Stated(suffix) is { } unit
            ? Invariant($"{number / Math.Pow(1000, thousands)} {unit}")
            : number.ToString(CultureInfo.InvariantCulture);
    }

    private static string Quoted(string text)
    {
        text = text.ReplaceLineEndings(" ").Replace('\t', ' ').Replace('\0', ' ');
        return text.Contains('"', StringComparison.Ordinal) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    /// <summary>The quoted or escaped text after the digits of a format's first section.</summary>
    [GeneratedRegex("""^[^;]*?(?:[0#?]|General)(?<thousands>,*)(?>"(?<text>[^"]*)"|\\(?<text>.)|_.|[ ])+(?:;|$)""")]
    private static partial Regex Suffix();

    [GeneratedRegex(@"^-?[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])")]
    private static partial Regex ThreeDecimals();

    /// <summary>A per cent sign that is neither quoted nor escaped.</summary>
    [GeneratedRegex("""^(?>"[^"]*"|[\\_].|[^"%;])*%""")]
    private static partial Regex Percentage();
}
