namespace Ipld.Numerics;

/// <summary>A bit for each position of a kernel, in whole words.</summary>
internal readonly unsafe struct Bits(Buffer<ulong> words)
{
    public const int InWord = 64;

    public Buffer<ulong> Words => words;

    public static int WordsFor(int length) => (length + InWord - 1) / InWord;

    /// <summary>Clears the rest of the word that holds the last of so many bits.</summary>
    [MethodImpl(Jit.Inline)]
    public void ClearPast(int length) => words[(length - 1) / InWord] &= ulong.MaxValue >> (-length & (InWord - 1));

    /// <summary>The bits from position i to the end of its byte, which no vector crosses.</summary>
    [MethodImpl(Jit.Inline)]
    public uint Load(nint i) => (uint)ByteOf(i) >> (int)(i & 7);

    /// <summary>Writes a vector's bits. Positions must be written in order, since this clears the later ones in their byte.</summary>
    [MethodImpl(Jit.Inline)]
    public void Store<TV>(nint i, uint bits)
        where TV : struct, ILanes<TV>
    {
        int shift = (int)(i & 7);
        ByteOf(i) = (byte)(TV.Count == 8 ? bits : (ByteOf(i) & ((1u << shift) - 1)) | (bits << shift));
    }

    [MethodImpl(Jit.Inline)]
    private ref byte ByteOf(nint i)
    {
        words.CheckRange(i / InWord, 1);
        return ref ((byte*)words.Pointer)[i >> 3];
    }
}
