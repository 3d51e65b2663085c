using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>Opens a file that may be a table, and so may be a workbook.</summary>
internal static class TableFile
{
    /// <param name="path">The file.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="fitOf">How surely a sheet is the wanted one, or 0 if it is not.</param>
    public static TextFile Open(string path, ReadOptions? options, Func<TextFile, int> fitOf)
    {
        options ??= new();
        (ArraySegment<byte> bytes, string name) = (FileBytes.Read(path, options), FileBytes.NameOf(path, options));
        if (Workbook.IsZip(bytes))
            return Workbook.ReadSheet(name, bytes, options, fitOf);
        TextFile text = TextFile.Of(name, bytes, options);
        return options.Sheet is null ? text : throw text.Error(null, "a sheet is named, but this is not a workbook.");
    }
}
