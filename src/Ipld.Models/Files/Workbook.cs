using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using ExcelDataReader;

namespace Ipld.Models.Files;

/// <summary>Turns the sheets of an .xlsx workbook into tab-separated text, with a line for each row, for the readers of tables.</summary>
internal static partial class Workbook
{
    public static bool IsZip(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..];

    /// <summary>The sheet that the options name, or else the only one that has content, or else the only one that fits.</summary>
    /// <param name="path">The file's name.</param>
    /// <param name="bytes">Its content.</param>
    /// <param name="options">The choice of sheet.</param>
    /// <param name="fits">Whether a sheet has what the reader wants.</param>
    public static TextFile ReadSheet(string path, ArraySegment<byte> bytes, ReadOptions options, Predicate<TextFile> fits)
    {
        List<Sheet> sheets = ReadSheets(path, bytes);
        TextFile AsFile(Sheet sheet) => TextFile.OfSheet(sheets.Count > 1 ? $"{path}[{sheet.Name}]" : path, sheet.Text, options);
        string Names(List<Sheet> some) => Labels.Some(some, sheet => TextFile.Quote(sheet.Name));
        if (options.Sheet is { } name)
        {
            Sheet? named = sheets.Find(sheet => sheet.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
            return AsFile(named ?? throw Fault(path, $"there is no sheet {TextFile.Quote(name)}. The sheets are {Names(sheets)}."));
        }

        List<Sheet> filled = sheets.FindAll(sheet => sheet.IsVisible && !string.IsNullOrWhiteSpace(sheet.Text));
        List<Sheet> fitting = filled.Count > 1 ? filled.FindAll(sheet => fits(AsFile(sheet))) : filled;
        return fitting switch
        {
            [Sheet only] => AsFile(only),
            _ when filled is [] => throw Fault(path, "no visible sheet of the workbook has any content."),
            _ => throw Fault(
                path, $"it is not clear which sheet is meant: {Names(fitting is [] ? filled : fitting)}. Name it with {options.Flag("sheet")}."),
        };
    }

    private static InputFileException Fault(string path, string cause, Exception? inner = null) => new(path, null, cause, inner);

    private static List<Sheet> ReadSheets(string path, ArraySegment<byte> bytes)
    {
        try
        {
            CheckArchive(path, bytes);

            // The library asks for a code page even when it reads none.
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(Open(bytes));
            List<Sheet> sheets = [];
            long room = FileBytes.Most;
            for (bool hasSheet = reader.ResultsCount > 0; hasSheet; hasSheet = reader.NextResult())
                sheets.Add(new(reader.Name ?? "", reader.VisibleState == "visible", TextOf(reader, ref room) ?? throw FileBytes.TooLarge(path)));
            return sheets;
        }
        catch (Exception error) when (error is not (InputFileException or OutOfMemoryException))
        {
            // The library has no one exception for damage: it lets through those of the archive, the XML and its own indices.
            throw Fault(path, $"the workbook is damaged. {error.Message}", error);
        }
    }

    private static MemoryStream Open(ArraySegment<byte> bytes) => new(bytes.Array!, bytes.Offset, bytes.Count, writable: false);

    /// <summary>An entry is never unpacked beyond the length that it declares, so those lengths bound the work.</summary>
    private static void CheckArchive(string path, ArraySegment<byte> bytes)
    {
        using ZipArchive archive = new(Open(bytes));
        if (!archive.Entries.Any(entry => entry.Name.Equals("workbook.xml", StringComparison.OrdinalIgnoreCase)))
            throw Fault(path, "this is a zip archive, and no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.");
        if (archive.Entries.Sum(entry => (double)entry.Length) > FileBytes.Most)
            throw FileBytes.TooLarge(path);
    }

    /// <summary>
    /// The present sheet, or null if it needs more room. A small file can repeat a long string or span billions of cells, so each
    /// character and each cell takes room.
    /// </summary>
    private static string? TextOf(IExcelDataReader sheet, ref long room)
    {
        StringBuilder text = new();
        while (sheet.Read())
        {
            int tabs = 0;
            room -= sheet.FieldCount + 1;
            for (int column = 0; column < sheet.FieldCount && room >= 0; column++, tabs++)
            {
                if (CellOf(sheet, column) is not [_, ..] cell)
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
        double number => NumberOf(number, sheet.GetNumberFormatString(column)),
        DateTime time => time.ToString("s", CultureInfo.InvariantCulture),
        object other => Quoted(Convert.ToString(other, CultureInfo.InvariantCulture) ?? ""),
    };

    /// <summary>A fourth decimal keeps 1.234 from looking like thousands. A unit that the cell's format shows is part of the cell.</summary>
    private static string NumberOf(double number, string? format)
    {
        string text = number.ToString(CultureInfo.InvariantCulture);
        if (text is [.., '.', >= '0' and <= '9', >= '0' and <= '9', >= '0' and <= '9'])
            text += "0";
        string shown = format is [.., '"'] ? Literal().Match(format).Groups[1].Value : "";
        return shown.Contains('b', StringComparison.OrdinalIgnoreCase) && RateUnit.TryParse(shown, out RateUnit? unit) ? $"{text} {unit}" : text;
    }

    private static string Quoted(string text)
    {
        text = text.ReplaceLineEndings(" ").Replace('\t', ' ').Replace('\0', ' ');
        return text.Contains('"', StringComparison.Ordinal) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    /// <summary>The text that ends a format. After a comma the number is shown in thousands, so the text is not its unit.</summary>
    [GeneratedRegex("[0#][\\\\ ]*\"([^\"]*)\"$")]
    private static partial Regex Literal();

    private sealed record Sheet(string Name, bool IsVisible, string Text);
}
