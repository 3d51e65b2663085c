using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Which consecutive variables a batch holds, and in what order.</summary>
/// <param name="Blocks">The blocks that it draws on: a piece of one, or several whole ones.</param>
/// <param name="Offset">Where it starts in its block, if it is a piece of one.</param>
/// <param name="Length">Its number of variables.</param>
/// <param name="Lanes">How many blocks are interleaved, with variable j of block k at <c>j·Lanes + k</c>; 1 if they lie end to end.</param>
internal sealed record BatchLayout(Block[] Blocks, int Offset, int Length, int Lanes = 1)
{
    public int FirstVariable => Blocks[0].FirstVariable + Offset;

    /// <summary>If it is made of segments: the position at which each starts, and then its length.</summary>
    public int[]? SegmentStarts { get; init; }

    /// <summary>How many of a block's variables it holds.</summary>
    public int CountOf(Block block) => Math.Min(Length, block.Size);

    /// <summary>The block and the variable in it at each position.</summary>
    public IEnumerable<(Block Block, int Variable)> Positions() => Lanes > 1
        ? Enumerable.Range(0, Length).Select(position => (Blocks[position % Lanes], position / Lanes))
        : Blocks.SelectMany(block => Enumerable.Range(Offset, CountOf(block)).Select(variable => (block, variable)));

    /// <summary>Copies the batch's part of a vector in the problem's order into the batch's order.</summary>
    public void Import(ReadOnlySpan<double> all, Span<double> own) =>
        Transpose(all.Slice(FirstVariable, Length), Lanes, Length / Lanes, own);

    /// <summary>The reverse of <see cref="Import"/>.</summary>
    public void Export(ReadOnlySpan<double> own, Span<double> all) =>
        Transpose(own, Length / Lanes, Lanes, all.Slice(FirstVariable, Length));

    /// <summary>Copies the starting points that the blocks were given.</summary>
    public void ImportStarts(Span<double> own)
    {
        int first = 0;
        foreach (Block block in Blocks)
        {
            for (int j = 0; j < CountOf(block); j++)
                own[first + (j * Lanes)] = block.Start![Offset + j];
            first += Lanes > 1 ? 1 : block.Size;
        }
    }

    private static void Transpose(ReadOnlySpan<double> source, int rows, int columns, Span<double> destination)
    {
        if (rows == 1 || columns == 1)
        {
            if (!source.Overlaps(destination))
                source.CopyTo(destination);
            return;
        }

        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
                destination[(j * rows) + i] = source[(i * columns) + j];
        }
    }
}
