using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>Opens an .xlsx workbook, and chooses the sheet to read.</summary>
internal static class Workbook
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
        TextFile AsFile(Sheet sheet) => TextFile.OfSheet(
            sheets.Count > 1 ? $"{path}[{sheet.Name}]" : path, sheet.Text, sheet.IsContinuation, sheet.StoredDecimals, options);
        TextFile Chosen(Sheet sheet)
        {
            TextFile file = AsFile(sheet);
            if (sheet.Hidden is not [])
                file.Warn(null, $"what is hidden is read like the rest: {Labels.Some(sheet.Hidden, name => name)}.");
            return file;
        }

        string Names(List<Sheet> some) => Labels.Some(some, sheet => TextFile.Quote(sheet.Name));
        if (options.Sheet is { } name)
        {
            Sheet? named = sheets.Find(sheet => sheet.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
            return Chosen(named ?? throw Fault(path, $"there is no sheet {TextFile.Quote(name)}. The sheets are {Names(sheets)}."));
        }

        List<Sheet> filled = sheets.FindAll(sheet => sheet.IsVisible && !string.IsNullOrWhiteSpace(sheet.Text));
        if (filled is [])
            throw Fault(path, "no visible sheet of the workbook has any content.");
        List<Sheet> best = filled is [_] ? filled : [.. filled.GroupBy(sheet => fitOf(AsFile(sheet))).MaxBy(alike => alike.Key)!];
        return best is [Sheet only]
            ? Chosen(only)
            : throw Fault(path, $"it is not clear which sheet is meant: {Names(best)}. Name it with {options.Flag("sheet")}.");
    }

    private static InputFileException Fault(string path, string cause, Exception? inner = null) => new(path, null, cause, inner);

    private static List<Sheet> ReadSheets(string path, ArraySegment<byte> bytes)
    {
        try
        {
            using ZipArchive archive = new(Open(bytes));
            CheckArchive(path, archive);
            UncalculatedCells uncalculated = new(archive);

            // The library asks for a code page even when it reads none.
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(Open(bytes));
            List<Sheet> sheets = [];
            long room = FileBytes.Most;
            for (bool hasSheet = reader.ResultsCount > 0; hasSheet; hasSheet = reader.NextResult())
                sheets.Add(SheetText.Of(reader, uncalculated.Of(reader.Name ?? ""), ref room) ?? throw FileBytes.TooLarge(path));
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
    private static void CheckArchive(string path, ZipArchive archive)
    {
        if (!archive.Entries.Any(entry => entry.Name.Equals("workbook.xml", StringComparison.OrdinalIgnoreCase)))
            throw Fault(path, "this is a zip archive, and no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.");
        if (archive.Entries.Sum(entry => (double)entry.Length) > FileBytes.Most)
            throw FileBytes.TooLarge(path);
    }
}
