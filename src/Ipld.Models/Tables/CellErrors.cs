using System.Text.RegularExpressions;
using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>What a spreadsheet puts in a cell whose formula has failed. It is never a name or a number.</summary>
internal static partial class CellErrors
{
    /// <summary>Stands for a formula that has never been calculated.</summary>
    public const string Uncalculated = "#UNCALCULATED!";

    // Excel's errors end in ! or ?, in any language, except for the one for a missing value. LibreOffice numbers its own.
    [GeneratedRegex(@"^(#(N/[ABD]|NV|[¡¿]?[\p{Lu}/0_]{3,20}[!?])|Err:[0-9]{3})$", RegexOptions.ExplicitCapture)]
    private static partial Regex Error { get; }

    public static bool Matches(string text) => text is ['#' or 'E', ..] && Error.IsMatch(text);

    /// <summary>Refuses a cell that holds an error. Its column is counted from 0.</summary>
    public static void Check(TextFile file, int line, int column, string text)
    {
        if (!Matches(text))
            return;
        string cell = Invariant($"{Letters(column)}{line}");
        throw file.Error(line, text == Uncalculated
            ? $"the formula in the cell {cell} has no saved value. Open the workbook in a spreadsheet, recalculate it, and save it."
            : $"the cell {cell} holds the error {text}. Mend its formula.");
    }

    /// <summary>A column's name: A to Z, and then AA.</summary>
    public static string Letters(int column) => (column < 26 ? "" : Letters((column / 26) - 1)) + (char)('A' + (column % 26));
}
