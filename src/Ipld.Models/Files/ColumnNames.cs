namespace Ipld.Models.Files;

/// <summary>The headers that people give the columns of a network's tables.</summary>
internal static class ColumnNames
{
    /// <summary>A header without its case, spaces, punctuation and unit.</summary>
    public static string Key(string header) => Letters(header.Split('(', '[')[0]);

    /// <summary>The unit in brackets after a header, or nothing.</summary>
    public static string Unit(string header) => Letters(string.Concat(header.Split('(', '[').Skip(1)));

    public static bool IsFrom(string header) =>
        Key(header) is "from" or "source" or "src" or "origin" or "fromnode" or "fromnodeid" or "node1";

    public static bool IsTo(string header) =>
        Key(header) is "to" or "target" or "dst" or "dest" or "destination" or "tonode" or "tonodeid" or "node2";

    private static string Letters(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();
}
