using System.Text;
using System.Text.RegularExpressions;
using Ipld.Models.Tables;
using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>A line of an edge list, cut into fields.</summary>
/// <param name="Line">Its number.</param>
/// <param name="Fields">Its fields, up to any attributes.</param>
/// <param name="Separator">What divides them. Null stands for white space.</param>
internal sealed partial record EdgeRow(int Line, string[] Fields, char? Separator)
{
    /// <summary>The entries of the dictionary that networkx writes after the nodes.</summary>
    public List<(string Name, string Value)>? Attributes { get; private init; }

    public bool IsNumbered => Fields.Take(2).All(node => Integer(node) is not null);

    public bool IsSpaced => Separator is null or '\t';

    /// <summary>How many fields it has before any comment or blanks at its end.</summary>
    public int Width => Array.FindIndex(Fields, Math.Min(2, Fields.Length), text => text is ['#' or '%', ..]) is >= 0 and int comment
        ? comment
        : DelimitedText.Filled(Fields);

    public static long? Integer(string text) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long value) ? value : null;

    public static bool HasAttributes(string line) => line.Contains('{', StringComparison.Ordinal) && Dictionary().IsMatch(line);

    public static EdgeRow Of(TextFile file, int number, string line)
    {
        if (!HasAttributes(line))
            return Split(file, number, line);

        int start = line.IndexOf('{', StringComparison.Ordinal);
        EdgeRow row = Split(file, number, line[..start].TrimEnd(' ', '\t', ',', ';', '|'));
        if (row.Fields.Length != 2)
            throw file.Error(number, $"an edge has two nodes before its attributes, but this line has {row.Fields.Length} fields there.");
        return row with { Attributes = ReadAttributes(line[start..].TrimEnd()[1..^1]) };
    }

    /// <summary>The entries of a Python dictionary. NumPy wraps a number in its type's name.</summary>
    private static List<(string Name, string Value)> ReadAttributes(string entries) =>
    [
        .. SplitEntries(entries).Select(entry => Entry().Match(entry))
            .Where(match => match.Success && match.Groups["value"].Value != "None")
            .Select(match => (match.Groups["name"].Value, match.Groups["value"].Value)),
    ];

    /// <summary>Divides at the commas that are in no string or bracket.</summary>
    private static IEnumerable<string> SplitEntries(string entries)
    {
        int start = 0, depth = 0;
        char? quote = null;
        for (int at = 0; at < entries.Length; at++)
        {
            char next = entries[at];
            if (quote is not null)
            {
                quote = next == quote ? null : quote;
                at += next == '\\' ? 1 : 0;
                continue;
            }

            quote = next is '\'' or '"' ? next : null;
            depth += next is '(' or '[' or '{' ? 1 : (next is ')' or ']' or '}' ? -1 : 0);
            if (next != ',' || depth > 0)
                continue;
            yield return entries[start..at];
            start = at + 1;
        }

        yield return entries[start..];
    }

    private static EdgeRow Split(TextFile file, int number, string line)
    {
        EdgeRow words = new(number, line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), null);
        if (words is { Fields.Length: >= 2, IsNumbered: true })
            return words;

        char? separator = FindSeparator(line);
        bool keepsEmptyFields = separator is not (null or '\t');
        List<string> fields = [];
        StringBuilder field = new();
        bool IsSeparator(char c) => separator is null ? char.IsWhiteSpace(c) : c == separator;
        void EndField()
        {
            if (field.Length > 0 || keepsEmptyFields)
                fields.Add(Labels.Tidy(field.ToString()));
            field.Clear();
        }

        bool isQuoted = false;
        for (int i = 0; i < line.Length; i++)
        {
            if (!isQuoted && IsSeparator(line[i]))
            {
                EndField();
            }
            else if (line[i] != '"')
            {
                field.Append(line[i]);
            }
            else if (isQuoted && line.AsSpan(i + 1).StartsWith('"'))
            {
                // Inside quotation marks, two of them stand for one.
                field.Append('"');
                i++;
            }
            else
            {
                isQuoted = !isQuoted;
            }
        }

        if (isQuoted)
            throw file.Error(number, "a quotation mark is never closed.");
        EndField();
        return new(number, [.. fields], separator);
    }

    /// <summary>The likeliest separator that the line has outside quotation marks.</summary>
    private static char? FindSeparator(string line)
    {
        string unquoted = string.Concat(line.Split('"').Where((_, index) => index % 2 == 0)).Trim();
        foreach (char separator in ";\t,|")
        {
            if (unquoted.Contains(separator))
                return separator;
        }

        return null;
    }

    [GeneratedRegex(@"^[^{]*[^{\s][\s,;|]\{\s*(['""].*)?\}\s*$", RegexOptions.NonBacktracking)]
    private static partial Regex Dictionary();

    [GeneratedRegex(
        @"^\s*['""](?<name>[^'""]*)['""]\s*:\s*" +
        @"(?:(?:np|numpy)\.\w+\((?<value>.*)\)|['""](?<value>.*)['""]|(?<value>.*\S))\s*$")]
    private static partial Regex Entry();
}
