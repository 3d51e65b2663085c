using System.Text;

namespace Ipld.Models.Text;

/// <summary>Names as people mean them.</summary>
internal static class Labels
{
    // Messages stay short. A list has at most this many names.
    private const int MostNamed = 25;

    // A warning of lookalikes has at most MostGroups groups, each of at most MostLookalikes names.
    private const int MostGroups = 5, MostLookalikes = 3;

    // The soft hyphen, the space of no width, the two marks of direction, the word joiner and the byte-order mark.
    private const string Invisible = "\u00AD\u200B\u200E\u200F\u2060\uFEFF";

    public const string LooseAccents =
        "An accent is stored apart from its letter or joined to it. Under invariant globalization, .NET takes those as different names.";

    /// <summary>The names of the first few items, and how many more there are.</summary>
    public static string Some<T>(IReadOnlyCollection<T> items, Func<T, string> name, int most = MostNamed)
    {
        string first = string.Join(", ", items.Take(most).Select(name));
        return items.Count > most ? Invariant($"{first} and {items.Count - most:N0} more") : first;
    }

    /// <summary>The first few names, each in quotation marks.</summary>
    public static string Some(IReadOnlyCollection<string> names) => Some(names, Quote);

    /// <summary>A number, and what follows it in the singular or the plural.</summary>
    public static string Count(long count, string one, string many) => Invariant($"{count:N0} {(count == 1 ? one : many)}");

    /// <summary>Warns that so many items are left out, if any are.</summary>
    public static void WarnOfLeftOut(TextFile file, long count, string one, string many)
    {
        if (count > 0)
            file.Warn(null, $"{Count(count, $"{one} is", $"{many} are")} left out.");
    }

    /// <summary>The text without the characters that would drive a terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    /// <summary>
    /// An exception's message, without the framework's note of a parameter's name. The note is found by its form, with any name in it,
    /// because a message may quote that of an inner exception or of another rank.
    /// </summary>
    public static string MessageOf(Exception error)
    {
        string anyName = "\0";
        string opening = new ArgumentException("", anyName).Message.Split(anyName)[0];
        return error.Message.Split(opening)[0];
    }

    /// <summary>Ends a message with a full stop, unless it has ended.</summary>
    public static string Ended(string message) => message is [.., '.' or '?'] ? message : $"{message}.";

    /// <summary>The nodes' labels, with the node's id after each that is shared.</summary>
    public static string[] MadeDistinct(IReadOnlyList<string> labels, Func<int, string> idAt)
    {
        HashSet<string> shared = [.. labels.CountBy(label => label).Where(count => count.Value > 1).Select(count => count.Key)];
        return [.. labels.Select((label, place) => shared.Contains(label) ? $"{label} #{idAt(place)}" : label)];
    }

    /// <summary>
    /// Trims a name, and takes away differences that cannot be seen. A no-break space becomes a space, marks of no width are dropped, and
    /// accents are composed, which macOS and Windows store differently.
    /// </summary>
    public static string Tidy(string text)
    {
        if (Ascii.IsValid(text))
            return text.Trim();
        static char Spaced(char c) => c is '\u00A0' or '\u202F' or '\u2007' ? ' ' : c;
        text = string.Concat(text.Where(c => !Invisible.Contains(c, StringComparison.Ordinal)).Select(Spaced)).Trim();
        try
        {
            return text.Normalize();
        }
        catch (ArgumentException)
        {
            return text; // It holds a code point that Unicode does not assign.
        }
    }

    /// <summary>Whether a name has an accent as a character of its own, which this process has no tables to compose.</summary>
    public static bool HasLooseAccent(string name) =>
        name.AsSpan().ContainsAnyInRange('\u0300', '\u036F') && "e\u0301".Normalize().Length > 1;

    /// <summary>
    /// Warns of names that differ only in case, width, spaces, a # before them or a full stop after them. They stay distinct, but are more
    /// likely one name typed twice.
    /// </summary>
    public static void WarnOfLookalikes(TextFile file, IReadOnlyList<string> names, string kind = "nodes")
    {
        if (names.FirstOrDefault(HasLooseAccent) is { } accented)
            file.Warn(null, $"{Quote(accented)} may not match other spellings of it. {LooseAccents}");

        IGrouping<string, string>[] groups = [.. names.GroupBy(Look).Where(group => group.Skip(1).Any())];
        if (groups is [])
            return;

        static string Quoted(IEnumerable<string> alike) => string.Join(" and ", alike.Take(MostLookalikes).Select(Quote));
        string count = Count(groups.Length, "name is", "names are");
        file.Warn(null, $"{count} spelled in several ways, which are taken as different {kind}: {Some(groups, Quoted, MostGroups)}.");
    }

    /// <summary>The text with the full-width forms of ASCII characters turned into those.</summary>
    public static string Narrowed(string text) => Ascii.IsValid(text) ? text : string.Concat(text.Select(Narrow));

    private static string Quote(string name) => TextFile.Quote(name);

    private static string Look(string name) =>
        string.Concat(Narrowed(name).TrimStart('#').TrimEnd('.').Where(c => !char.IsWhiteSpace(c))).ToUpperInvariant();

    private static char Narrow(char c) => c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - '\uFF01' + '!') : c;
}
