using System.IO.Compression;
using System.Xml;

namespace Ipld.Models.Tables;

/// <summary>
/// Finds the formulas that were never calculated, which the workbook library reports as blank or as 0. A script that writes a formula
/// either saves no value, or saves 0 and asks for a full calculation when the workbook is opened.
/// </summary>
internal sealed class UncalculatedCells
{
    private readonly ZipArchive _archive;
    private readonly bool _distrustsZero;

    // The entry of each sheet, by the sheet's name.
    private readonly Dictionary<string, string> _targets = [];

    public UncalculatedCells(ZipArchive archive)
    {
        _archive = archive;
        Dictionary<string, string> targetOfId = [];
        foreach (XmlReader relation in Nodes("workbook.xml.rels").Where(node => Starts(node, "Relationship")))
            targetOfId[relation.GetAttribute("Id") ?? ""] = relation.GetAttribute("Target") ?? "";

        foreach (XmlReader node in Nodes("workbook.xml"))
        {
            if (Starts(node, "calcPr"))
                _distrustsZero = node.GetAttribute("fullCalcOnLoad") is "1" or "true";
            else if (Starts(node, "sheet") && node.GetAttribute("name") is { } name)
                _targets[name] = targetOfId.GetValueOrDefault(RelationOf(node), "");
        }
    }

    /// <summary>The names of a sheet's cells that have such a formula, as in <c>C3</c>.</summary>
    public HashSet<string> Of(string sheet)
    {
        HashSet<string> cells = [];
        (int row, int column, string cell, string? value, bool isText, bool hasFormula, bool isInValue) =
            (0, 0, "", null, false, false, false);
        foreach (XmlReader node in Nodes(_targets.GetValueOrDefault(sheet, "")))
        {
            if (Starts(node, "row"))
            {
                (row, column) = (int.TryParse(node.GetAttribute("r"), CultureInfo.InvariantCulture, out int own) ? own : row + 1, 0);
            }
            else if (Starts(node, "c"))
            {
                cell = node.GetAttribute("r") ?? Invariant($"{CellErrors.Letters(column++)}{row}");
                (value, isText, hasFormula) = (null, node.GetAttribute("t") is "str" or "inlineStr", false);
            }
            else if (node.NodeType is XmlNodeType.Element)
            {
                (hasFormula, isInValue) = (hasFormula || node.LocalName == "f", node.LocalName == "v");
            }
            else if (node.NodeType is XmlNodeType.Text && isInValue)
            {
                value = node.Value;
            }
            else if (node is { NodeType: XmlNodeType.EndElement, LocalName: "c" } && hasFormula && !isText)
            {
                if (value is null || (value == "0" && _distrustsZero))
                    cells.Add(cell);
            }
        }

        return cells;
    }

    private static bool Starts(XmlReader node, string element) => node.NodeType is XmlNodeType.Element && node.LocalName == element;

    /// <summary>The attribute <c>r:id</c>, whose namespace differs between the strict and the usual form of a workbook.</summary>
    private static string RelationOf(XmlReader sheet)
    {
        while (sheet.MoveToNextAttribute())
        {
            if (sheet.LocalName == "id")
                return sheet.Value;
        }

        return "";
    }

    /// <summary>Steps through the entry whose path ends so, if there is one.</summary>
    private IEnumerable<XmlReader> Nodes(string path)
    {
        string ending = $"/{path.TrimStart('.', '/')}";
        bool IsIt(ZipArchiveEntry entry) => $"/{entry.FullName}".Replace('\\', '/').EndsWith(ending, StringComparison.OrdinalIgnoreCase);
        if (path == "" || _archive.Entries.FirstOrDefault(IsIt) is not { } found)
            yield break;
        using XmlReader xml = XmlReader.Create(found.Open(), new() { CloseInput = true });
        while (xml.Read())
            yield return xml;
    }
}
