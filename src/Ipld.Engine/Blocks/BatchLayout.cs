using Ipld.Modeling;

namespace Ipld.Blocks;

/// <summary>The structure of a run's Newton matrix B.</summary>
internal enum RunKind
{
    /// <summary>Diagonal plus low rank: one block, a piece of a separable one, or several separable ones end to end.</summary>
    Diagonal,

    /// <summary>Small dense blocks of one shape, interleaved so that each takes one lane of a vector.</summary>
    Batch,

    /// <summary>One dense block.</summary>
    Dense,

    /// <summary>One block with a sparse quadratic form.</summary>
    Sparse,

    /// <summary>One cone under a linear objective.</summary>
    Cone,
}

/// <summary>Which consecutive variables a run holds, and in what order.</summary>
/// <param name="Kind">The structure of its Newton matrix.</param>
/// <param name="Blocks">The blocks that it draws on.</param>
/// <param name="Offset">Where it starts in its block, if it is a piece of one.</param>
/// <param name="Length">Its number of variables.</param>
internal sealed record BatchLayout(RunKind Kind, Block[] Blocks, int Offset, int Length)
{
    public int FirstVariable => Blocks[0].FirstVariable + Offset;

    /// <summary>Where its variables are among the master's dense columns, if they load too many rows to go into S.</summary>
    public int? FirstDenseColumn { get; init; }

    /// <summary>The number of interleaved blocks: variable j of block k is at <c>j·Lanes + k</c>.</summary>
    public int Lanes => Kind is RunKind.Batch ? Blocks.Length : 1;

    /// <summary>The work of one sweep, in rough units of one variable.</summary>
    public long Cost { get; } = 64 + (Blocks.Sum(block => CostOf(Kind, block)) * Length / Blocks.Sum(block => (long)block.Size));

    /// <summary>The block and the variable in it at each position.</summary>
    public IEnumerable<(Block Block, int Variable)> Positions() =>
        Lanes > 1 ? Enumerable.Range(0, Length).Select(position => (Blocks[position % Lanes], position / Lanes))
        : Blocks.SelectMany(block => Enumerable.Range(Offset, Math.Min(Length, block.Size)).Select(variable => (block, variable)));

    /// <summary>Copies the run's part of a vector in the problem's order into the run's order.</summary>
    public void Import(ReadOnlySpan<double> all, Span<double> own) => Transpose(all.Slice(FirstVariable, Length), Lanes, Length / Lanes, own);

    /// <summary>The reverse of <see cref="Import"/>.</summary>
    public void Export(ReadOnlySpan<double> own, Span<double> all) => Transpose(own, Length / Lanes, Lanes, all.Slice(FirstVariable, Length));

    /// <summary>Copies the starting points that the blocks were given.</summary>
    public void ImportStarts(Span<double> own)
    {
        for (int k = 0, position = 0; k < Blocks.Length; position += Lanes > 1 ? 1 : Blocks[k].Size, k++)
        {
            for (int j = 0; j < Math.Min(Length, Blocks[k].Size); j++)
                own[position + (j * Lanes)] = Blocks[k].Start![Offset + j];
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

    private static long CostOf(RunKind kind, Block block) =>
        (block.Coupling.Cost(block.Size) / 4) + (block.Size * (1 + ((block.Rank + kind switch
        {
            RunKind.Diagonal => 0L,
            RunKind.Sparse or RunKind.Cone => (long)Math.Sqrt(block.Size),
            _ => block.Size,
        }) / 4)));
}
