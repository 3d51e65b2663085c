using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Ipld.Models.Text;

/// <summary>
/// A text file however it was saved: compressed or not, in any common encoding, with any line ends. Every reader starts here.
/// </summary>
internal sealed partial class TextFile
{
    /// <summary>The deepest that elements, lists or objects may be nested.</summary>
    public const int MostNesting = 64;

    private const int MostQuoted = 60;

    private TextFile(string path, ReadOptions options, Func<TextFile, string> read)
    {
        (Path, Options) = (path, options);
        Text = read(this).TrimEnd('\u001A').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        if (Text.IndexOf('\0', StringComparison.Ordinal) is >= 0 and int at)
            throw Error(LineAt(at), "this is not a text file: it holds a zero byte.");
    }

    public ReadOptions Options { get; }

    /// <summary>Whether it is a sheet of a workbook, as tab-separated text.</summary>
    public bool IsSheet => IsContinuation is not null;

    /// <summary>Of a sheet's line and column: whether that cell only continues one that is merged down from above.</summary>
    public Func<int, int, bool>? IsContinuation { get; private init; }

    /// <summary>A sheet's cells with three decimals that are stored as numbers, so that their point is a decimal point.</summary>
    public IReadOnlySet<string>? StoredDecimals { get; private init; }

    /// <exception cref="InputFileException">It is not well-formed XML.</exception>
    public XmlFile Xml => field ??= new(this);

    public string Path { get; }

    /// <summary>The content, with every line ended by a line feed alone.</summary>
    public string Text { get; }

    /// <summary>The name's extension in lower case, looking through <c>.gz</c>.</summary>
    public string Extension =>
        System.IO.Path.GetExtension(Path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? Path[..^3] : Path).ToLowerInvariant();

    /// <exception cref="InputFileException">The file is missing, unreadable, too large or not text.</exception>
    public static TextFile Open(string path, ReadOptions? options)
    {
        options ??= new();
        return Of(FileBytes.NameOf(path, options), FileBytes.Read(path, options), options);
    }

    public static TextFile Of(string name, ArraySegment<byte> bytes, ReadOptions options) => new(name, options, file => file.Decode(bytes));

    public static TextFile OfSheet(
        string name, string text, Func<int, int, bool> isContinuation, IReadOnlySet<string> storedDecimals, ReadOptions options) =>
        new(name, options, _ => text) { IsContinuation = isContinuation, StoredDecimals = storedDecimals };

    /// <summary>Shortens a piece of a file for a message.</summary>
    public static string Quote(ReadOnlySpan<char> text, int most = MostQuoted)
    {
        string shown = Labels.Printable(text[..Math.Min(text.Length, most)].ToString());
        return text.Length > most ? $"'{shown}...'" : $"'{shown}'";
    }

    public IEnumerable<(int Number, string Text)> Lines()
    {
        using StringReader reader = new(Text);
        for (int number = 1; reader.ReadLine() is { } line; number++)
            yield return (number, line);
    }

    public int LineAt(int position) => Text.AsSpan(0, position).Count('\n') + 1;

    public InputFileException Error(int? line, string cause, Exception? inner = null) => new(Path, line, cause, inner);

    public void Warn(int? line, string what) =>
        Options.Warn?.Invoke(line is null ? $"{Path}: {what}" : Invariant($"{Path}, line {line}: {what}"));

    private string Decode(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(bytes[4..]),
        [0xFF, 0xFE, ..] => Encoding.Unicode.GetString(bytes[2..]),
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode.GetString(bytes[2..]),
        [0xEF, 0xBB, 0xBF, ..] => Decode(bytes[3..]),
        [not 0, 0, _, 0, ..] => Encoding.Unicode.GetString(bytes),
        [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode.GetString(bytes),
        [(byte)'P', (byte)'K', 3, 4, ..] => throw Error(null, "this is a zip archive or a spreadsheet, and no text file."),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => throw Error(null, "this is an old or encrypted Office file. Save it as .xlsx or CSV."),
        [(byte)'%', (byte)'P', (byte)'D', (byte)'F', (byte)'-', ..] => throw Error(null, "this is a PDF document, and no text file."),
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : DecodeCodePage(bytes),
    };

    private string DecodeCodePage(ReadOnlySpan<byte> bytes)
    {
        if ((Options.Encoding ?? DeclaredByXml(bytes)) is { } known)
            return known.GetString(bytes);

        Utf8.ToUtf16(bytes, new char[bytes.Length], out int valid, out _, replaceInvalidSequences: false);
        int line = bytes[..valid].Count((byte)'\n') + 1;
        Warn(line, "this is not UTF-8, so it is read as Windows-1252. If names look wrong, name its encoding.");
        return CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes);
    }

    private static Encoding? DeclaredByXml(ReadOnlySpan<byte> bytes)
    {
        string name = XmlDeclaration().Match(Encoding.Latin1.GetString(bytes[..(bytes.IndexOf((byte)'>') + 1)])).Groups[1].Value;
        bool isLatin1 = name.ToUpperInvariant() is "ISO-8859-1" or "LATIN1";
        return isLatin1 ? Encoding.Latin1 : CodePagesEncodingProvider.Instance.GetEncoding(name);
    }

    [GeneratedRegex("""\A\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)""")]
    private static partial Regex XmlDeclaration();
}
