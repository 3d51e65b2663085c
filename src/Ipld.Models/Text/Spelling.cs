using F23.StringSimilarity;

namespace Ipld.Models.Text;

/// <summary>Finds what a misspelt name was meant to be.</summary>
internal static class Spelling
{
    // A name may have one slip for so many of its characters. Comparing longer names than this would be slow, and nobody types them.
    private const int CharactersASlip = 3, MostSlips = 3, LongestName = 100;

    /// <summary>A sentence that suggests the nearest name, with a space before it, or nothing if none is near.</summary>
    public static string Suggestion(string typed, IEnumerable<string> names)
    {
        if (typed.Length > LongestName)
            return "";

        int allowed = Math.Min(typed.TrimStart('-').Length / CharactersASlip, MostSlips);
        string folded = typed.ToUpperInvariant();
        OptimalStringAlignment slips = new();
        (string? nearest, double distance) = names.Where(name => Math.Abs(name.Length - typed.Length) <= allowed)
            .Select(name => ((string?)name, slips.Distance(folded, name.ToUpperInvariant())))
            .DefaultIfEmpty((null, double.PositiveInfinity))
            .MinBy(candidate => candidate.Item2);
        if (distance > allowed)
            nearest = OnlyOneThatBegins(typed, names);
        string cause = Labels.HasLooseAccent(typed + nearest) ? $" {Labels.LooseAccents}" : "";
        return nearest is null ? cause : $" Did you mean {TextFile.Quote(nearest)}?{cause}";
    }

    private static string? OnlyOneThatBegins(string typed, IEnumerable<string> names)
    {
        string[] longer = [.. names.Where(name => name.StartsWith(typed, StringComparison.OrdinalIgnoreCase)).Take(2)];
        return longer is [string only] && typed.TrimStart('-').Length >= CharactersASlip ? only : null;
    }
}
