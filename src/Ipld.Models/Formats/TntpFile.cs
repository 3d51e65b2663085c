using Ipld.Models.Text;

namespace Ipld.Models.Formats;

/// <summary>
/// What the files of Transportation Networks for Research share: tags such as <c>&lt;NUMBER OF LINKS&gt; 76</c>, comments from <c>~</c> on,
/// and numbered nodes.
/// </summary>
internal sealed class TntpFile
{
    private readonly Dictionary<string, (int Line, string Value)> _tags = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<int, string> _names = [];

    public TntpFile(TextFile file)
    {
        File = file;
        foreach ((int line, string text) in file.Lines().Where(line => IsTag(line.Text)))
        {
            string[] parts = text.TrimStart()[1..].Split('>', 2);
            if (parts is not [string name, string value])
                throw file.Error(line, $"the tag {TextFile.Quote(text.Trim())} has no closing '>'.");
            _tags.TryAdd(string.Join(' ', Words(name)), (line, value.Split('~')[0].Trim()));
        }
    }

    public TextFile File { get; }

    /// <summary>The lines that are neither tags nor blank, without their comments.</summary>
    public IEnumerable<(int Line, string Text)> Rows => File.Lines()
        .Select(line => (line.Number, Text: IsTag(line.Text) ? "" : line.Text.Split('~')[0].Trim()))
        .Where(line => line.Text != "");

    public static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>A tag's number and its line, or null if the file has no such tag.</summary>
    public (double Value, int Line)? Tag(string name) =>
        _tags.TryGetValue(name, out (int Line, string Value) tag) ? (Amount(tag.Value, tag.Line, $"<{name}>"), tag.Line) : null;

    public double Number(string text, int line, string what) => PlainNumber.Read(text) is { } value && double.IsFinite(value)
        ? value
        : throw File.Error(line, $"the {what} {TextFile.Quote(text)} is not a finite number.");

    /// <summary>A number that is not negative.</summary>
    public double Amount(string text, int line, string what) =>
        Number(text, line, what) is >= 0 and double value ? value : throw File.Error(line, $"the {what} {text} is negative.");

    /// <summary>A node's number, and its name, which is that number without any leading zeros.</summary>
    public (int Number, string Name) Node(string text, int line)
    {
        if (PlainNumber.Read(text) is not (>= 0 and <= int.MaxValue and double value) || !double.IsInteger(value))
            throw File.Error(line, $"{TextFile.Quote(text)} is not a node's number.");
        return ((int)value, _names.TryGetValue((int)value, out string? name) ? name : _names[(int)value] = Invariant($"{(int)value}"));
    }

    private static bool IsTag(string line) => line.AsSpan().TrimStart().StartsWith('<');
}
