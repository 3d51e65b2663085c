using System.Buffers.Binary;
using System.Runtime.InteropServices;
using static System.FormattableString;
using BitOperations = System.Numerics.BitOperations;

namespace Ipld.Core;

/// <summary>The frame around a saved state: a header, the loop's body, and a checksum. docs/formats.md has the layout.</summary>
internal static class StateFile
{
    // It rises with any change to the frame or to a loop's body, and the older versions must then still be read.
    private const int Version = 1;

    // The body is read into a buffer that starts at this size and doubles, so that a damaged length cannot claim much memory.
    private const int FirstRead = 1 << 16;

    private static ReadOnlySpan<byte> Magic => "IPLDSTAT"u8;

    public static void Write(Stream stream, LoopKind kind, Ranks ranks, ReadOnlySpan<byte> body)
    {
        Header header = new(Version, kind, ranks.Rank, ranks.Count, body.Length);
        stream.Write(Magic);
        stream.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<Header>(in header)));
        stream.Write(body);
        stream.Write(BitConverter.GetBytes(Checksum(header, body)));
    }

    /// <summary>Returns the body, and leaves the stream just after the state.</summary>
    public static byte[] Read(Stream stream, LoopKind kind, Ranks ranks)
    {
        Span<byte> magic = stackalloc byte[Magic.Length];
        int length = stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        if (length == 0 || !Magic.StartsWith(magic[..length]))
            throw new InvalidDataException($"The stream is {(length == 0 ? "empty, and " : "")}not a solver's saved state.");

        Header header = Read<Header>(stream);
        if (header.Version > Version)
        {
            throw new InvalidDataException(Invariant(
                $"The saved state has format version {header.Version}, and this release reads up to {Version}. Use a newer release."));
        }

        byte[] body = ReadBody(stream, header.Length);
        if (Read<uint>(stream) != Checksum(header, body))
            throw StateReader.Damaged("its checksum is wrong");
        if (header.Kind != kind)
            throw StateReader.Mismatch($"it is not of {(kind is LoopKind.Blocks ? "blocks" : "columns")}");
        if ((header.Rank, header.Ranks) != (ranks.Rank, ranks.Count))
            throw StateReader.Mismatch(Invariant($"rank {header.Rank} of {header.Ranks} saved it, not {ranks.Rank} of {ranks.Count}"));
        return body;
    }

    private static byte[] ReadBody(Stream stream, int length)
    {
        if (length < 0 || length > Array.MaxLength)
            throw StateReader.Damaged("its length is impossible");
        byte[] body = [];
        for (int known = 0; known < length; known = body.Length)
        {
            Array.Resize(ref body, (int)Math.Min(length, Math.Max(FirstRead, 2L * known)));
            Fill(stream, body.AsSpan(known));
        }

        return body;
    }

    private static T Read<T>(Stream stream)
        where T : unmanaged
    {
        T value = default;
        Fill(stream, MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    private static void Fill(Stream stream, Span<byte> bytes)
    {
        if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
            throw StateReader.Damaged("it is cut short");
    }

    /// <summary>The CRC-32C of all that lies between the magic and the checksum.</summary>
    private static uint Checksum(in Header header, ReadOnlySpan<byte> body) =>
        ~Crc(Crc(uint.MaxValue, MemoryMarshal.AsBytes(new ReadOnlySpan<Header>(in header))), body);

    [MethodImpl(Jit.Hot)]
    private static uint Crc(uint crc, ReadOnlySpan<byte> bytes)
    {
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        foreach (byte last in bytes)
            crc = BitOperations.Crc32C(crc, last);
        return crc;
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Header(int Version, LoopKind Kind, int Rank, int Ranks, int Length);
}
