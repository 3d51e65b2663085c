using Ipld.Blocks.Batches;
using Ipld.Modeling;

namespace Ipld.Blocks.Setup;

/// <summary>A shape of Newton matrix: the local system that serves it, and what the planner must know of that.</summary>
/// <param name="rank">For a block of some size, the rank of a diagonal-plus-low-rank matrix that would cost as much.</param>
/// <param name="createSystem">Makes the system, once the terms and the barrier have registered their pieces.</param>
internal sealed class Structure(Func<int, long> rank, Func<BatchParts, SetBarrier?, LocalSystem> createSystem)
{
    /// <summary>Whether a variable joins only the rows that it loads itself, apart from low-rank terms.</summary>
    public bool IsDiagonal { get; init; }

    public bool IsSegmented { get; init; }

    /// <inheritdoc cref="BatchParts.KeepsFormsSparse"/>
    public bool KeepsFormsSparse { get; init; }

    /// <summary>If its system takes several blocks, one to a lane: the structure of a block that finds no others.</summary>
    public Structure? Alone { get; init; }

    /// <summary>Whether its blocks share a <see cref="SharedPattern"/>. Its system takes any number of them, one to a lane.</summary>
    public bool IsOfPattern { get; init; }

    public bool IsInterleaved => Alone is not null || IsOfPattern;

    /// <summary>The work of one pass over a block, in units of one variable of a box. Four entries of A or of a row make one.</summary>
    public long CostOf(Block block)
    {
        long rows = rank(block.Size) + (IsSegmented || KeepsFormsSparse ? 0 : block.Rank);
        return (block.Coupling.Cost(block.Size) / 4) + (block.Size * (1 + (rows / 4)));
    }

    public LocalSystem CreateSystem(BatchParts parts, SetBarrier? barrier) => createSystem(parts, barrier);
}
