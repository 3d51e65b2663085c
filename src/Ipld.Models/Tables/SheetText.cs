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
    public static string? Of(IExcelDataReader sheet, ref long room)
    {
        // A cell that is merged down a column holds for each of its rows.
        ILookup<int, CellRange> merges = (sheet.MergeCells ?? []).ToLookup(range => range.FromRow);
        Dictionary<int, (int LastRow, string? Text)> held = [];
        StringBuilder text = new();
        for (int row = 0; sheet.Read(); row++)
        {
            foreach (CellRange range in merges[row].Where(range => range.FromColumn < sheet.FieldCount))
                held[range.FromColumn] = (range.ToRow, CellOf(sheet, range.FromColumn));

            room -= sheet.FieldCount + 1;
            for (int column = 0, tabs = 0; column < sheet.FieldCount && room >= 0; column++, tabs++)
            {
                bool isHeld = held.TryGetValue(column, out (int LastRow, string? Text) above) && row <= above.LastRow;
                if ((isHeld ? above.Text : CellOf(sheet, column)) is not [_, ..] cell)
                    continue;
                text.Append('\t', tabs).Append(cell);
                (tabs, room) = (0, room - cell.Length);
            }

            if (room < 0)
                return null;
            text.Append('\n');
        }

        return text.ToString();
    }

    private static string? CellOf(IExcelDataReader sheet, int column) => sheet.GetValue(column) switch
    {
        null => sheet.GetCellError(column) is { } error ? $"#{error}" : null,
        double number => NumberOf(number, sheet.GetNumberFormatString(column, CultureInfo.InvariantCulture) ?? ""),
        DateTime time => time.ToString(time.Year < FirstYear ? "HH:mm:ss" : "s", CultureInfo.InvariantCulture),
        object other => Quoted(Convert.ToString(other, CultureInfo.InvariantCulture) ?? ""),
    };

    /// <summary>
    /// A unit that the cell's format shows is part of the cell. Each comma after the format's digits shows it in thousands.
    /// </summary>
    private static string NumberOf(double number, string format)
    {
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
}
