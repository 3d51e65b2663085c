using System.Text;

namespace Ipld.Models.Files;

/// <summary>Names as people mean them.</summary>
internal static class Labels
{
    // Messages stay short: so many names in a list, so many warnings of lookalikes, and so many names in each of those.
    private const int MostNamed = 25, MostWarnings = 5, MostLookalikes = 3;

    /// <summary>The names of the first few items, and how many more there are.</summary>
    public static string Some<T>(IReadOnlyCollection<T> items, Func<T, string> name, int most = MostNamed)
    {
        string first = string.Join(", ", items.Take(most).Select(name));
        return items.Count > most ? Invariant($"{first} and {items.Count - most:N0} more") : first;
    }

    /// <summary>Trims a name, and composes its accents, which macOS and Windows store differently.</summary>
    public static string Tidy(string text)
    {
        text = text.Trim();
        try
        {
            return Ascii.IsValid(text) ? text : text.Normalize();
        }
        catch (ArgumentException)
        {
            return text; // It holds a code point that Unicode does not assign.
        }
    }

    /// <summary>
    /// Warns of names that differ only in case, width or a final full stop. They stay distinct, but are more likely one name typed twice.
    /// </summary>
    public static void WarnOfLookalikes(TextFile file, IEnumerable<string> names)
    {
        foreach (IGrouping<string, string> alike in names.GroupBy(Look).Where(group => group.Skip(1).Any()).Take(MostWarnings))
        {
            string quoted = string.Join(" and ", alike.Take(MostLookalikes).Select(name => TextFile.Quote(name)));
            file.Warn(null, $"{quoted} are taken as different nodes.");
        }
    }

    private static string Look(string name) => string.Concat(name.Select(Narrow)).TrimEnd('.').ToUpperInvariant();

    /// <summary>Turns the full-width form of an ASCII character into that character.</summary>
    private static char Narrow(char c) => c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - '\uFF01' + '!') : c;
}
