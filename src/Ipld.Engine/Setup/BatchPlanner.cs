using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld.Setup;

/// <summary>Cuts and joins the user's blocks into runs: long enough to fill vectors and hide a virtual call, short enough to stay in cache.</summary>
internal static class BatchPlanner
{
    // Not a power of two, so that a run's arrays fall in different cache sets.
    private const int RunLength = 4072;
    private const int LargestBatchedBlock = 24;
    private const int BatchLanes = 32;

    // Below this much work a thread costs more to wake than it saves.
    private const int LeastShareCost = 4096;

    public static List<BatchLayout> Plan(IReadOnlyList<Block> blocks)
    {
        List<BatchLayout> runs = [];
        for (int first = 0; first < blocks.Count;)
        {
            Block block = blocks[first];
            RunKind kind = KindOf(block);
            int count = DenseColumnPlanner.MayBeTall(block) ? 1 : kind is RunKind.Batch ? CountBatch(blocks, first) : IsDivisible(block) ? CountJoinable(blocks, first) : 1;
            Block[] members = [.. Enumerable.Range(first, count).Select(index => blocks[index])];
            if (count == 1 && IsDivisible(block))
                runs.AddRange(Cut(block));
            else
                runs.Add(new(kind is RunKind.Batch && count == 1 ? RunKind.Dense : kind, members, 0, members.Sum(member => member.Size)));
            first += count;
        }

        return runs;
    }

    /// <summary>Deals consecutive runs into shares of about equal cost.</summary>
    public static BatchLayout[][] Deal(List<BatchLayout> runs, int threads)
    {
        long total = runs.Sum(run => run.Cost), before = 0;
        int shares = (int)Math.Clamp(total / LeastShareCost, 1, threads);
        BatchLayout[][] dealt = [.. runs.GroupBy(run => ((before += run.Cost) - (run.Cost / 2)) * shares / total).Select(share => share.ToArray())];
        return dealt is [] ? [[]] : dealt;
    }

    private static RunKind KindOf(Block block) =>
        !block.IsDense && (block.Rank == 0 || (block.Size > 16 && 4 * block.Rank <= block.Size)) ? RunKind.Diagonal
        : block.Size <= LargestBatchedBlock && block.Set is Box ? RunKind.Batch
        : block.Set.IsCone && Array.TrueForAll(block.Terms, term => term is Linear) ? RunKind.Cone
        : !block.Set.IsDense && 4 * block.Rank <= block.Size && Array.FindAll(block.Terms, term => term.IsDense) is [QuadraticForm { IsSparse: true }] ? RunKind.Sparse
        : RunKind.Dense;

    private static bool IsDivisible(Block block) => block.IsSeparable && !block.Coupling.IsIndivisible;

    private static IEnumerable<BatchLayout> Cut(Block block) =>
        Enumerable.Range(0, ((block.Size - 1) / RunLength) + 1)
            .Select(piece => new BatchLayout(RunKind.Diagonal, [block], piece * RunLength, Math.Min(RunLength, block.Size - (piece * RunLength))));

    private static int CountJoinable(IReadOnlyList<Block> blocks, int first)
    {
        (int end, long length) = (first + 1, blocks[first].Size);
        while (end < blocks.Count && IsDivisible(blocks[end]) && AreAlike(blocks[first], blocks[end]) && (length += blocks[end].Size) <= RunLength)
            end++;
        return end - first;
    }

    /// <summary>A batch is probed once for each row that it loads, so it may not load many more rows than one block does.</summary>
    private static int CountBatch(IReadOnlyList<Block> blocks, int first)
    {
        HashSet<int> rows = blocks[first].LoadedRows();
        (int end, int mostRows) = (first + 1, (8 * rows.Count) + 8);
        for (; end < blocks.Count && end - first < BatchLanes; end++)
        {
            if (blocks[end].Size != blocks[first].Size || blocks[end].Set is not Box || !AreAlike(blocks[first], blocks[end]))
                break;
            rows.UnionWith(blocks[end].LoadedRows());
            if (rows.Count > mostRows)
                break;
        }

        return end - first;
    }

    private static bool AreAlike(Block left, Block right)
    {
        bool alike = left.Terms.Length == right.Terms.Length && (left.Start is null) == (right.Start is null) && !DenseColumnPlanner.MayBeTall(right);
        for (int k = 0; alike && k < left.Terms.Length; k++)
            alike = left.Terms[k].SharesRunWith(right.Terms[k]);
        return alike;
    }
}
