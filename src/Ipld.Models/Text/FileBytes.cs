using System.IO.Compression;

namespace Ipld.Models.Text;

/// <summary>Reads a file whole, and unpacks it if it is gzip.</summary>
internal static class FileBytes
{
    public const int Most = 512 << 20;

    /// <summary>The path that stands for <see cref="ReadOptions.StandardInput"/>.</summary>
    public const string Dash = "-";

    // A gzip member's header and trailer take this many bytes.
    private const int LeastGzipBytes = 18;

    /// <summary>How messages name a file.</summary>
    public static string NameOf(string path, ReadOptions options) => IsStandardInput(path, options) ? "standard input" : path;

    /// <exception cref="InputFileException">The file is missing, unreadable or too large.</exception>
    public static ArraySegment<byte> Read(string path, ReadOptions options)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        string name = NameOf(path, options);
        try
        {
            using Stream file = IsStandardInput(path, options)
                ? options.StandardInput!()
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            ArraySegment<byte> bytes = ReadAll(name, file, file.CanSeek ? file.Length : 0);
            return bytes is [0x1F, 0x8B, ..] ? Unzip(name, bytes) : bytes;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            string cause = error switch
            {
                FileNotFoundException or DirectoryNotFoundException => "there is no such file.",
                InvalidDataException => "the gzip data is damaged or cut short.",
                _ when Directory.Exists(path) => "this is a folder, not a file.",
                _ => $"the file cannot be read. {error.Message}",
            };
            throw new InputFileException(name, null, cause, error);
        }
    }

    public static InputFileException TooLarge(string name) =>
        new(name, null, $"the file holds more than {Most >> 20} MB, which is the most that is read.");

    private static bool IsStandardInput(string path, ReadOptions options) => path == Dash && options.StandardInput is not null;

    private static ArraySegment<byte> Unzip(string name, ArraySegment<byte> packed)
    {
        using GZipStream stream = new(new MemoryStream(packed.Array!, 0, packed.Count), CompressionMode.Decompress);
        ArraySegment<byte> bytes = ReadAll(name, stream, 0);

        // GZipStream does not report a file that is cut short. A whole file ends with the unpacked length of its last member.
        uint lastMember = packed.Count >= LeastGzipBytes ? BitConverter.ToUInt32(packed[^4..]) : uint.MaxValue;
        if (lastMember > bytes.Count)
            throw new InvalidDataException();
        return bytes;
    }

    private static ArraySegment<byte> ReadAll(string name, Stream stream, long expected)
    {
        if (expected > Most)
            throw TooLarge(name);

        MemoryStream all = new((int)expected);
        byte[] piece = new byte[1 << 16];
        while (stream.Read(piece) is > 0 and int count)
        {
            if (all.Length + count > Most)
                throw TooLarge(name);
            all.Write(piece, 0, count);
        }

        return new(all.GetBuffer(), 0, (int)all.Length);
    }
}
