using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Which variables a batch holds, and in what order.</summary>
/// <param name="Blocks">The blocks that it draws on: a piece of one, or several whole ones.</param>
/// <param name="Offset">Where it starts in its block, if it is a piece of one.</param>
/// <param name="Length">Its number of variables.</param>
/// <param name="Lanes">How many blocks are interleaved, with variable j of block k at <c>j·Lanes + k</c>; 1 if they lie end to end.</param>
internal sealed record BatchLayout(Block[] Blocks, int Offset, int Length, int Lanes = 1)
{
    public int FirstVariable => Blocks[0].FirstVariable + Offset;

    /// <summary>Whether it is one stretch of the problem's variables, in their order.</summary>
    public bool IsInProblemOrder { get; } =
        Lanes == 1 && Blocks.Zip(Blocks.Skip(1)).All(pair => pair.First.FirstVariable + pair.First.Size == pair.Second.FirstVariable);

    /// <summary>If it is made of segments: the position at which each starts, and then its length.</summary>
    public int[]? SegmentStarts { get; init; }

    /// <summary>How many of a block's variables it holds.</summary>
    public int CountOf(Block block) => Math.Min(Length, block.Size);

    /// <summary>The block and the variable in it at each position.</summary>
    public IEnumerable<(Block Block, int Variable)> Positions() => Lanes > 1
        ? Enumerable.Range(0, Length).Select(position => (Blocks[position % Lanes], position / Lanes))
        : Blocks.SelectMany(block => Enumerable.Range(Offset, CountOf(block)).Select(variable => (block, variable)));

    /// <summary>Copies the batch's part of a vector in the problem's order into the batch's order.</summary>
    public void Import(ReadOnlySpan<double> all, Span<double> own)
    {
        for (int member = 0, first = 0; member < Blocks.Length; first += Extent(Blocks[member++]))
            Spread(all.Slice(Blocks[member].FirstVariable + Offset, CountOf(Blocks[member])), own[first..]);
    }

    /// <summary>The reverse of <see cref="Import"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Export(ReadOnlySpan<double> own, Span<double> all)
    {
        for (int member = 0, first = 0; member < Blocks.Length; first += Extent(Blocks[member++]))
        {
            Span<double> ofBlock = all.Slice(Blocks[member].FirstVariable + Offset, CountOf(Blocks[member]));
            if (Lanes == 1 && !own.Overlaps(ofBlock))
                own.Slice(first, ofBlock.Length).CopyTo(ofBlock);
            for (int j = 0; j < ofBlock.Length && Lanes > 1; j++)
                ofBlock[j] = own[first + (j * Lanes)];
        }
    }

    /// <summary>Copies the starting points that the blocks were given.</summary>
    public void ImportStarts(Span<double> own)
    {
        for (int member = 0, first = 0; member < Blocks.Length; first += Extent(Blocks[member++]))
            Spread(Blocks[member].Start.AsSpan(Offset, CountOf(Blocks[member])), own[first..]);
    }

    /// <summary>How far the next block's first position is from this one's.</summary>
    public int Extent(Block block) => Lanes > 1 ? 1 : block.Size;

    /// <summary>Writes one block's numbers at its positions, from its first.</summary>
    [MethodImpl(Jit.Hot)]
    private void Spread(ReadOnlySpan<double> ofBlock, Span<double> own)
    {
        if (Lanes == 1 && !ofBlock.Overlaps(own))
            ofBlock.CopyTo(own);
        for (int j = 0; j < ofBlock.Length && Lanes > 1; j++)
            own[j * Lanes] = ofBlock[j];
    }
}
