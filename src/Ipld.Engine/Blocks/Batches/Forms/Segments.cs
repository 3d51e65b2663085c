using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>A batch's segments, end to end, with the one form a that each has. See <see cref="Segmentation"/>.</summary>
internal sealed class Segments
{
    private readonly BatchLayout _layout;
    private readonly BufferPool _pool;

    public Segments(BatchLayout layout, int[] starts, BufferPool pool)
    {
        _layout = layout;
        _pool = pool;
        Starts = pool.Take<int>(starts.Length);
        starts.CopyTo(Starts.Span);

        double[] entries = new double[layout.Length];
        int position = 0;
        foreach (Block block in layout.Blocks)
        {
            Matrix[] matrices = Segmentation.Matrices(block);
            for (int j = layout.Offset; j < layout.Offset + layout.CountOf(block); j++)
                entries[position++] = Coefficient(matrices, j);
        }

        Entries = Operand.One;
        if (entries.AsSpan().ContainsAnyExcept(1.0))
        {
            Buffer<double> stored = pool.Take<double>(entries.Length);
            entries.CopyTo(stored.Span);
            Entries = stored;
        }
    }

    public int Count => Starts.Length - 1;

    /// <summary>Each segment's first position, and then the batch's length.</summary>
    public Buffer<int> Starts { get; }

    /// <summary>The entries of a, none of which is 0.</summary>
    public Operand Entries { get; }

    /// <summary>All the forms that have been taken from it.</summary>
    public List<SegmentForms> Forms { get; } = [];

    /// <summary>Takes as forms the rows of each block's matrix that are wanted, and says which rows those are.</summary>
    public (SegmentForms Forms, BlockRow[] Rows) Take(Func<Block, Matrix> matrixOf, Predicate<BlockRow> isWanted, bool areEquations)
    {
        List<int> segments = [];
        List<BlockRow> rows = [];
        int segment = 0, first = 0;
        foreach (Block block in _layout.Blocks)
        {
            Matrix matrix = matrixOf(block);
            int end = first + _layout.CountOf(block);
            for (; Starts[segment] < end; segment++)
            {
                BlockRow row = new(block, matrix.SoleEntry(_layout.Offset + Starts[segment] - first).Row);
                if (row.Row is Matrix.NoRow || !isWanted(row))
                    continue;
                segments.Add(segment);
                rows.Add(row);
            }

            first = end;
        }

        Forms.Add(new(this, [.. segments], areEquations, _pool));
        return (Forms[^1], [.. rows]);
    }

    // A variable in no form is a segment of its own, whose weight stays 0.
    private static double Coefficient(Matrix[] matrices, int column)
    {
        foreach (Matrix matrix in matrices)
        {
            if (matrix.SoleEntry(column) is ( >= 0, double value))
                return value;
        }

        return 1;
    }
}

/// <summary>A row of one of a block's own matrices.</summary>
internal readonly record struct BlockRow(Block Block, int Row);
