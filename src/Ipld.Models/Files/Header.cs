using System.Text.RegularExpressions;

namespace Ipld.Models.Files;

/// <summary>The name of a column or an attribute, taken apart.</summary>
/// <param name="Text">As it is written.</param>
/// <param name="Key">Its letters and digits before any bracket, in lower case.</param>
/// <param name="Stem">The same without a unit at the end, as in <c>capacity_mbps</c>.</param>
/// <param name="Unit">Its unit of data rate, in brackets or not.</param>
/// <param name="Remark">The letters of anything else that it has in brackets.</param>
internal sealed partial record Header(string Text, string Key, string Stem, RateUnit? Unit, string Remark)
{
    // No unit is spelled with more characters than this.
    private const int LongestUnit = 24;

    public static Header Of(string text)
    {
        string[] parts = text.Split('(', '[');
        string key = KeyOf(text);
        string[] inBrackets = [.. parts.Skip(1).Select(part => part.Split(')', ']')[0])];
        if (inBrackets.Select(part => FindUnit(part).Unit).FirstOrDefault(unit => unit is not null) is { } bracketed)
            return new(text, key, key, bracketed, "");

        (string before, RateUnit? suffix) = FindUnit(parts[0]);
        return new(text, key, Letters(before), suffix, suffix is null ? Letters(string.Concat(parts.Skip(1))) : "");
    }

    public static string KeyOf(string text) => Letters(text.AsSpan().IndexOfAny('(', '[') is >= 0 and int end ? text[..end] : text);

    private static string Letters(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>The unit that ends a text, and what comes before it. A prefix alone is none here, since (t) may be tonnes.</summary>
    private static (string Before, RateUnit? Unit) FindUnit(string text)
    {
        text = text.Trim();
        for (int start = Math.Max(0, text.Length - LongestUnit); start < text.Length; start++)
        {
            bool startsWord = start == 0 || !char.IsLetter(text[start - 1]) || (char.IsLower(text[start - 1]) && char.IsUpper(text[start]));
            if (startsWord && text.AsSpan(start).ContainsAny('b', 'B') && RateUnit.TryParse(text[start..], out RateUnit? unit))
                return (Preposition().Replace(text[..start], ""), unit);
        }

        // With nothing between them, capacitymbps can only be told by its ending.
        Match joined = Joined().Match(text);
        return joined.Success ? (text[..joined.Index], RateUnit.Parse(joined.Value)) : (text, null);
    }

    [GeneratedRegex(@"(^|[\W_])[iI][nN][\W_]*$|(?<=[a-z])In$")]
    private static partial Regex Preposition();

    [GeneratedRegex("[kmg]bps$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Joined();
}
