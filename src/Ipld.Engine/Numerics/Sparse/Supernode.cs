namespace Ipld.Numerics;

/// <summary>
/// Consecutive columns of a factor that have the same rows, stored densely, row after row. Its first rows are those of its own columns.
/// </summary>
internal struct Supernode
{
    /// <summary>Few enough columns that a square of them stays in cache, and a multiple of a tile at every vector width.</summary>
    public const int MostColumns = 72;

    public int First, Width, Height, Parent;

    /// <summary>The numbers in a row: its width, padded to whole vectors unless that would double it.</summary>
    public int Stride;

    /// <summary>The places of its rows, ascending.</summary>
    public Buffer<int> Rows;

    public Buffer<double> Values;

    /// <summary>The matrix's entries in it.</summary>
    public Buffer<(int Source, int Offset)> Entries;

    public readonly int End => First + Width;

    public readonly bool HasWholeVectors => Stride % Kernel.Lanes == 0;

    [MethodImpl(Jit.Inline)]
    public readonly Buffer<double> Row(int row) => Values.Slice(row * Stride, Stride);
}

/// <summary>What one supernode subtracts from a later one: so many of its rows, from the first, are the later one's columns.</summary>
internal readonly record struct SupernodeUpdate(int Source, int FirstRow, int Columns);
