namespace Ipld.Interop;

/// <summary>A block of a matrix that is stored row after row, in memory that does not move. A BLAS sees its transpose.</summary>
internal readonly unsafe struct RowBlock
{
    /// <summary>The sizes are checked here, because a BLAS answers a bad one by printing or exiting.</summary>
    public RowBlock(double* start, int rows, int columns, int stride)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows | columns);
        ArgumentOutOfRangeException.ThrowIfLessThan(stride, Math.Max(1, columns));
        Start = start;
        (Rows, Columns, Stride) = (rows, columns, stride);
    }

    public double* Start { get; }

    public int Rows { get; }

    public int Columns { get; }

    public int Stride { get; }

    public Span<double> this[int row] => new(Start + ((nint)row * Stride), Columns);
}
