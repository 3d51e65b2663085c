using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using ExcelDataReader;
using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>Opens an .xlsx workbook, and chooses the sheet to read.</summary>
internal static partial class Workbook
{
    public static bool IsZip(ReadOnlySpan<byte> bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..];

    /// <summary>The sheet that the options name, or else the only one that has content, or else the one that fits best.</summary>
    /// <param name="path">The file's name.</param>
    /// <param name="bytes">Its content.</param>
    /// <param name="options">The choice of sheet.</param>
    /// <param name="fitOf">How surely a sheet has what the reader wants, or 0 if it has not.</param>
    public static TextFile ReadSheet(string path, ArraySegment<byte> bytes, ReadOptions options, Func<TextFile, int> fitOf)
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
        if (filled is [])
            throw Fault(path, "no visible sheet of the workbook has any content.");
        List<Sheet> best = filled is [_] ? filled : [.. filled.GroupBy(sheet => fitOf(AsFile(sheet))).MaxBy(alike => alike.Key)!];
        return best is [Sheet only]
            ? AsFile(only)
            : throw Fault(path, $"it is not clear which sheet is meant: {Names(best)}. Name it with {options.Flag("sheet")}.");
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
            {
                string text = SheetText.Of(reader, ref room) ?? throw FileBytes.TooLarge(path);
                sheets.Add(new(reader.Name ?? "", reader.VisibleState == "visible", text));
            }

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
        foreach (ZipArchiveEntry entry in archive.Entries.Where(entry => WorksheetPath().IsMatch(entry.FullName)))
        {
            if (FindUnworkedFormula(entry) is { } cell)
                throw Fault(path, $"the formula in a cell {cell} has no saved value. Open the workbook in a spreadsheet, and save it.");
        }
    }

    /// <summary>Scripts write formulas without working them out, and the library takes such a cell for a blank.</summary>
    private static string? FindUnworkedFormula(ZipArchiveEntry worksheet)
    {
        using XmlReader xml = XmlReader.Create(worksheet.Open(), new() { CloseInput = true });
        (string? cell, bool isText, bool lacksValue, bool inValue) = (null, false, false, false);
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
                (cell, isText) = (xml.GetAttribute("r"), xml.GetAttribute("t") is "str" or "inlineStr");
            else if (xml.NodeType is XmlNodeType.Element)
                (lacksValue, inValue) = (lacksValue || (xml.LocalName == "f" && cell is not null && !isText), xml.LocalName == "v");
            else if (xml.NodeType is XmlNodeType.Text && inValue)
                lacksValue = false;
            else if (xml is { NodeType: XmlNodeType.EndElement, LocalName: "c" } && lacksValue)
                return TextFile.Quote(cell);
        }

        return null;
    }

    [GeneratedRegex(@"worksheets/[^/]*\.xml$", RegexOptions.IgnoreCase)]
    private static partial Regex WorksheetPath();

    private sealed record Sheet(string Name, bool IsVisible, string Text);
}
