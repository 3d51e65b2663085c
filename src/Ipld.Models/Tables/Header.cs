using System.Text.RegularExpressions;
using Ipld.Models.Text;

namespace Ipld.Models.Tables;

/// <summary>The name of a column or an attribute, taken apart.</summary>
/// <param name="Text">As it is written.</param>
/// <param name="Key">Its letters and digits before any bracket, in lower case.</param>
/// <param name="Stem">The same without a unit at the end, as in <c>capacity_mbps</c>.</param>
/// <param name="Unit">Its unit of data rate, in brackets or not.</param>
/// <param name="Remark">If it has no such unit, the letters and digits that it has in brackets.</param>
internal sealed partial record Header(string Text, string Key, string Stem, RateUnit? Unit = null, string Remark = "")
{
    // No unit is spelled with more characters than this, and no header that has one is longer than that.
    private const int LongestUnit = 24, LongestHeader = 200;

    /// <summary>
    /// Whether its remark is a multiple of a unit, such as <c>x1000 Mbps</c>, which is too easily misread to be converted.
    /// </summary>
    public bool IsMultiple { get; private init; }

    public static Header Of(string text)
    {
        string[] parts = Labels.Narrowed(text).Split('(', '[');
        string key = Letters(parts[0]), inBrackets = string.Join(' ', parts.Skip(1).Select(part => part.Split(')', ']')[0])).Trim();
        if (text.Length > LongestHeader)
            return new(text, key, key);

        (string before, RateUnit? unit) = inBrackets is "G" or "M" ? (parts[0], RateUnit.Parse(inBrackets)) : UnitAtEnd(parts[0]);
        unit ??= UnitAmongWords(inBrackets);
        bool isMultiple = unit is not null && Multiple().IsMatch(inBrackets);
        return unit is null || isMultiple
            ? new(text, key, Letters(before), Remark: Letters(inBrackets)) { IsMultiple = isMultiple }
            : new(text, key, Letters(before), unit);
    }

    public static string KeyOf(string text) => Letters(text.AsSpan().IndexOfAny("([（") is >= 0 and int end ? text[..end] : text);

    /// <summary>The unit that a title gives to the table below it. One that follows a number, as in "100 Gbps core", is not that.</summary>
    public static RateUnit? UnitOfTitle(string title) => title.Length > LongestHeader
        ? null
        : Announced().Matches(title).Select(match => Stated(match.Groups[1].Value)).FirstOrDefault(unit => unit is not null);

    /// <summary>A unit that cannot be anything else. A prefix alone may be tonnes or metres, and GB is a volume.</summary>
    public static RateUnit? Stated(string? text)
    {
        bool isRate = text.AsSpan().ContainsAny('b', 'B') && !Volume().IsMatch(text.AsSpan().Trim());
        return (isRate || text is "G" or "M") && RateUnit.TryParse(text, out RateUnit? unit) ? unit : null;
    }

    private static string Letters(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>The unit that ends a text, and what comes before it.</summary>
    private static (string Before, RateUnit? Unit) UnitAtEnd(string text)
    {
        text = text.Trim();
        for (int start = Math.Max(0, text.Length - LongestUnit); start < text.Length - 1; start++)
        {
            bool startsWord = start == 0 || !char.IsLetter(text[start - 1]) || (char.IsLower(text[start - 1]) && char.IsUpper(text[start]));
            if (startsWord && Stated(text[start..]) is { } unit)
                return (Preposition().Replace(text[..start], ""), unit);
        }

        // With nothing between them, capacitymbps can only be told by its ending.
        Match joined = Joined().Match(text);
        return joined.Success ? (text[..joined.Index], RateUnit.Parse(joined.Value)) : (text, null);
    }

    private static RateUnit? UnitAmongWords(string text) => Enumerable.Range(1, text.Length).Reverse()
        .Where(end => end == text.Length || text[end] is ' ' or ',' or ';')
        .Select(end => UnitAtEnd(text[..end]).Unit)
        .FirstOrDefault(unit => unit is not null);

    [GeneratedRegex(@"(^|[\W_])[iI][nN][\W_]*$|(?<=[a-z])In$")]
    private static partial Regex Preposition();

    [GeneratedRegex("[kmg]bps$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Joined();

    [GeneratedRegex("^[kKMGTP]i?B$|^(?i:[a-z]*bytes?)$")]
    private static partial Regex Volume();

    [GeneratedRegex(@"[0-9]\W*\w*b|\b(tens|hundred|thousand|million|billion)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Multiple();

    [GeneratedRegex(
        @"(?:\bin\s+|\bunits?\W+|[(\[]|^\W*(?=[a-z/]+\W*$))([a-z/]{2,})",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Announced();
}
