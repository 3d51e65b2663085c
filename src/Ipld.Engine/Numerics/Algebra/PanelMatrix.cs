namespace Ipld.Numerics;

/// <summary>
/// The lower triangle of a symmetric matrix, in panels of eight rows. A panel holds its columns one after another, up to the end of
/// its diagonal block, so a product of two panels reads both straight through.
/// </summary>
/// <param name="Entries">Room for <see cref="LengthOf"/> numbers.</param>
/// <param name="Size">The number of rows, which is a multiple of <see cref="Height"/>.</param>
internal readonly record struct PanelMatrix(Buffer<double> Entries, int Size)
{
    /// <summary>The rows of a panel, which are as many as the widest vector has lanes.</summary>
    public const int Height = 8;

    public ref double this[int row, int column] => ref Entries[StartOf(row) + (Height * column)];

    public static int Padded(int rows) => (rows + Height - 1) / Height * Height;

    public static long LengthOf(int size) => (long)size * (size + Height) / 2;

    /// <summary>Where a row's entry in column 0 is.</summary>
    [MethodImpl(Jit.Inline)]
    public static nint StartOf(nint row)
    {
        nint first = row & -Height;
        return ((first * (first + Height)) >> 1) + (row - first);
    }
}
