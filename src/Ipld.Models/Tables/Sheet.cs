using System.Collections;

namespace Ipld.Models.Tables;

/// <summary>A sheet of a workbook, as tab-separated text with a line for each row.</summary>
internal sealed class Sheet(string name, bool isVisible)
{
    public string Name => name;

    public bool IsVisible => isVisible;

    public string Text { get; set; } = "";

    /// <summary>The rows and columns that have content and are hidden, as in <c>row 3</c>.</summary>
    public List<string> Hidden { get; } = [];

    /// <summary>By line, the columns whose cells only continue one that is merged down from above.</summary>
    public Dictionary<int, BitArray> Continuations { get; } = [];

    /// <summary>The cells with three decimals that are stored as numbers. As text, <c>2.456</c> could also be 2456.</summary>
    public HashSet<string> StoredDecimals { get; } = [];

    public bool IsContinuation(int line, int column) =>
        Continuations.GetValueOrDefault(line) is { } row && column < row.Length && row[column];
}
