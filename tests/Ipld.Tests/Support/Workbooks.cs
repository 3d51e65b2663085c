using System.IO.Compression;
using System.Text;
using System.Xml.Linq;

namespace Ipld.Tests.Support;

/// <summary>
/// Writes small .xlsx files. A cell is a string, a number, a formula's error as a <see cref="FormatException"/>, or null.
/// </summary>
internal static class Workbooks
{
    public const string Relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private static readonly XNamespace Package = "http://schemas.openxmlformats.org/package/2006/relationships";

    public static byte[] Of(params (string Name, object?[][] Rows)[] sheets) => Zip(Parts(sheets));

    public static Dictionary<string, byte[]> Parts(params (string Name, object?[][] Rows)[] sheets)
    {
        List<string> strings = [];
        Dictionary<string, XElement> parts = sheets.Index()
            .ToDictionary(sheet => $"xl/worksheets/sheet{sheet.Index}.xml", sheet => Sheet(sheet.Item.Rows, strings));
        XElement Entry(string name, int index) =>
            new(Main + "sheet", new XAttribute("name", name), new XAttribute("sheetId", index + 1),
                new XAttribute((XNamespace)Relationships + "id", $"r{index}"));
        parts["xl/workbook.xml"] = new(Main + "workbook", new XElement(Main + "sheets", sheets.Select(sheet => sheet.Name).Select(Entry)));
        parts["xl/sharedStrings.xml"] =
            new(Main + "sst", strings.Select(text => new XElement(Main + "si", new XElement(Main + "t", text))));
        parts["_rels/.rels"] = new(Package + "Relationships", Relation("w", "officeDocument", "xl/workbook.xml"));
        parts["xl/_rels/workbook.xml.rels"] = new(
            Package + "Relationships",
            Relation("s", "sharedStrings", "sharedStrings.xml"),
            sheets.Select((_, index) => Relation($"r{index}", "worksheet", $"worksheets/sheet{index}.xml")));
        return parts.ToDictionary(part => part.Key, part => Encoding.UTF8.GetBytes(part.Value.ToString(SaveOptions.DisableFormatting)));
    }

    public static byte[] Zip(Dictionary<string, byte[]> parts)
    {
        using MemoryStream bytes = new();
        using (ZipArchive archive = new(bytes, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] content) in parts)
            {
                ZipArchiveEntry entry = archive.CreateEntry(name, CompressionLevel.Fastest);
                entry.LastWriteTime = DateTimeOffset.UnixEpoch.AddYears(30);
                using Stream stream = entry.Open();
                stream.Write(content);
            }
        }

        return bytes.ToArray();
    }

    private static XElement Relation(string id, string type, string target) =>
        new(Package + "Relationship", new XAttribute("Id", id), new XAttribute("Type", $"{Relationships}/{type}"),
            new XAttribute("Target", target));

    private static XElement Sheet(object?[][] rows, List<string> strings)
    {
        XElement? Cell(object? value, int column, int row)
        {
            if (value is string text && !strings.Contains(text))
                strings.Add(text);
            (string type, object? content) = value switch
            {
                string shared => ("s", strings.IndexOf(shared)),
                FormatException => ("e", "#N/A"),
                _ => ("n", value),
            };
            XAttribute place = new("r", $"{(char)('A' + column)}{row + 1}");
            return value is null ? null : new(Main + "c", place, new XAttribute("t", type), new XElement(Main + "v", content));
        }

        XElement Row(object?[] cells, int row) =>
            new(Main + "row", new XAttribute("r", row + 1), cells.Select((value, column) => Cell(value, column, row)));
        return new(Main + "worksheet", new XElement(Main + "sheetData", rows.Select(Row)));
    }
}
