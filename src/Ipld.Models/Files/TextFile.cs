using System.IO.Compression;
using System.Text;
using System.Text.Unicode;

namespace Ipld.Models.Files;

/// <summary>
/// A text file however it was saved: compressed or not, in any common encoding, with any line ends. Every reader starts here.
/// </summary>
internal sealed class TextFile
{
    public const int MostBytes = 512 << 20;

    private const int MostQuoted = 60;

    // A gzip member's header and trailer take this many bytes.
    private const int LeastGzipBytes = 18;

    private readonly ReadOptions _options;

    private TextFile(string path, ReadOptions options)
    {
        Path = path;
        _options = options;
        ArraySegment<byte> bytes = ReadBytes();
        Text = Decode(bytes).TrimEnd('\u001A').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        if (Text.IndexOf('\0', StringComparison.Ordinal) is >= 0 and int at)
            throw Error(LineAt(at), "this is not a text file: it holds a zero byte.");
    }

    public string Path { get; }

    /// <summary>The content, with every line ended by a line feed alone.</summary>
    public string Text { get; }

    /// <summary>The name's extension in lower case, looking through <c>.gz</c>.</summary>
    public string Extension =>
        System.IO.Path.GetExtension(Path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? Path[..^3] : Path).ToLowerInvariant();

    /// <exception cref="InputFileException">The file is missing, unreadable, too large or not text.</exception>
    public static TextFile Open(string path, ReadOptions? options)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new(path, options ?? new());
    }

    /// <summary>Shortens a piece of a file for a message.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        string shown = string.Concat(text[..Math.Min(text.Length, MostQuoted)].ToString().Select(c => char.IsControl(c) ? ' ' : c));
        return text.Length > MostQuoted ? $"'{shown}...'" : $"'{shown}'";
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
        _options.Warn?.Invoke(line is null ? $"{Path}: {what}" : Invariant($"{Path}, line {line}: {what}"));

    private ArraySegment<byte> ReadBytes()
    {
        try
        {
            using FileStream file = new(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            ArraySegment<byte> bytes = ReadAll(file, file.CanSeek ? file.Length : 0);
            return bytes is [0x1F, 0x8B, ..] ? Unzip(bytes) : bytes;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            string cause = error switch
            {
                FileNotFoundException or DirectoryNotFoundException => "there is no such file.",
                InvalidDataException => "the gzip data is damaged or cut short.",
                _ when Directory.Exists(Path) => "this is a folder, not a file.",
                _ => $"the file cannot be read. {error.Message}",
            };
            throw Error(null, cause, error);
        }
    }

    private ArraySegment<byte> Unzip(ArraySegment<byte> packed)
    {
        using GZipStream stream = new(new MemoryStream(packed.Array!, 0, packed.Count), CompressionMode.Decompress);
        ArraySegment<byte> bytes = ReadAll(stream, 0);

        // GZipStream does not report a file that is cut short. A whole file ends with the unpacked length of its last member.
        uint lastMember = packed.Count >= LeastGzipBytes ? BitConverter.ToUInt32(packed[^4..]) : uint.MaxValue;
        if (lastMember > bytes.Count)
            throw new InvalidDataException();
        return bytes;
    }

    private ArraySegment<byte> ReadAll(Stream stream, long expected)
    {
        if (expected > MostBytes)
            throw TooLarge();

        MemoryStream all = new((int)expected);
        byte[] piece = new byte[1 << 16];
        while (stream.Read(piece) is > 0 and int count)
        {
            all.Write(piece, 0, count);
            if (all.Length >= MostBytes)
                throw TooLarge();
        }

        return new(all.GetBuffer(), 0, (int)all.Length);
    }

    private InputFileException TooLarge() =>
        Error(null, $"the file holds more than {MostBytes >> 20} MB, which is the most that is read.");

    private string Decode(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(bytes[4..]),
        [0xFF, 0xFE, ..] => Encoding.Unicode.GetString(bytes[2..]),
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode.GetString(bytes[2..]),
        [0xEF, 0xBB, 0xBF, ..] => Decode(bytes[3..]),
        [not 0, 0, _, 0, ..] => Encoding.Unicode.GetString(bytes),
        [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode.GetString(bytes),
        [(byte)'P', (byte)'K', 3, 4, ..] => throw Error(null, "this is a zip archive or a spreadsheet. Unpack it, or save it as CSV."),
        _ => Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : DecodeCodePage(bytes),
    };

    private string DecodeCodePage(ReadOnlySpan<byte> bytes)
    {
        if (_options.Encoding is null)
        {
            Utf8.ToUtf16(bytes, new char[bytes.Length], out int valid, out _, replaceInvalidSequences: false);
            int line = bytes[..valid].Count((byte)'\n') + 1;
            Warn(line, "this is not UTF-8, so it is read as Windows-1252. If names look wrong, name its encoding.");
        }

        return (_options.Encoding ?? CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(bytes);
    }
}
