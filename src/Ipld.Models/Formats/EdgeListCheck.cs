using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>Almost any text can be cut into two words a line. This asks for the signs that they are edges.</summary>
internal static class EdgeListCheck
{
    // An edge has two nodes, and in the collections at most a weight and a time. Lines that are longer, and differ, list neighbours.
    private const int WidestRagged = 4;

    private const int MostWordsInAName = 6;

    // More lines than this that share no name are more likely keys with their values.
    private const int MostDisjoint = 2;

    public static void Require(TextFile file, List<EdgeRow> rows)
    {
        InputFileException Refusal(EdgeRow row, string why) => file.Error(
            row.Line,
            $"the format is not recognised: {TextFile.Quote(file.Lines().ElementAt(row.Line - 1).Text.Trim())} {why}. " +
            $"{FormatMarks.OfLinks} --format names one, and --columns a table's columns.");

        if (rows.Find(row => row.Fields is not [{ Length: > 0 }, { Length: > 0 }, ..]) is { } lone)
            throw Refusal(lone, "is no header, and an edge needs two nodes");

        int[] widths = [.. rows.Select(row => row.Width).Distinct()];
        if (widths.Length > 1 && rows.Find(row => row.Width > WidestRagged) is { } wide)
            throw Refusal(wide, "has more fields than an edge, and other lines have fewer");
        if (rows.TrueForAll(row => row.IsNumbered))
            return;

        if (rows.Find(row => !IsName(row.Fields[0]) || !IsName(row.Fields[1])) is { } odd)
            throw Refusal(odd, "is no header, and does not begin with two names");
        if (rows.Find(row => row.IsSpaced != rows[0].IsSpaced && !row.IsNumbered && !rows[0].IsNumbered) is { } other)
            throw Refusal(other, "is not divided as the first line is");

        // Words after the nodes, or in their names, are what prose has. A graph then shows itself by lines alike, and nodes that recur.
        EdgeRow? wordy = rows.Find(row => row.Fields[2..row.Width].Any(IsWord) || row.Fields[..2].Any(name => name.Contains(' ')));
        bool nodesRecur = rows.SelectMany(row => row.Fields.Take(2)).Distinct().Count() < 2 * rows.Count;
        if (wordy is not null && (!nodesRecur || (widths.Length > 1 && wordy.IsSpaced)))
            throw Refusal(wordy, "is no header, and could as well be text as an edge");
        if (!nodesRecur && rows.Count > MostDisjoint)
            throw Refusal(rows[0], "is no header, and no two lines have a node in common");
    }

    private static bool IsWord(string field) => field != "" && Rate.Parse(field.Replace(',', '.')) is null;

    /// <summary>Code, markup and settings have brackets and signs where a name has none.</summary>
    private static bool IsName(string field) =>
        field.Any(char.IsLetterOrDigit)
        && !field.AsSpan().ContainsAny("{}=")
        && field.AsSpan().Count('(') == field.AsSpan().Count(')')
        && field is not (['[' or '*' or '@' or '$', ..] or [.., ':' or ';'])
        && field.AsSpan().Count(' ') < MostWordsInAName;
}
