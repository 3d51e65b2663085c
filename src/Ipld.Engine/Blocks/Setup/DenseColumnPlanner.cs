using Ipld.Modeling;

namespace Ipld.Blocks.Setup;

/// <summary>Finds the variables that join so many rows to each other that they must become the master's dense columns.</summary>
internal static class DenseColumnPlanner
{
    // Up to this many rows a full factor costs little, and is the more accurate.
    private const int MostSparseRows = 1000;

    // Dense columns are kept apart only if there are at least this many rows for each. Otherwise they cost as much as a full factor.
    private const int LeastRowsAColumn = 4;

    // They are held as a dense matrix, which may have at most this many entries: 2 GB.
    private const long MostEntries = 1 << 28;

    // A batch of dense columns holds a square matrix of its own length.
    private const int LongestBatch = 32;

    /// <summary>The same variables in the same order, with the dense columns in batches of their own.</summary>
    public static List<BatchPlan> SetApart(List<BatchPlan> plans, int rows)
    {
        List<BatchPlan> result = [];
        int columns = 0, tallest = 0;
        foreach ((BatchPlan plan, int height) in plans.SelectMany(Split))
        {
            result.Add(IsDense(height) ? plan with { FirstDenseColumn = columns } : plan);
            columns += IsDense(height) ? plan.Layout.Length : 0;
            tallest = Math.Max(tallest, height);
        }

        return (long)LeastRowsAColumn * columns <= tallest && (long)columns * rows <= MostEntries ? result : plans;
    }

    /// <summary>Whether a block has enough entries to have dense columns. Such a block shares no batch with another.</summary>
    public static bool MayHaveDenseColumns(Block block) =>
        HasEnoughEntries(block) && (!block.IsSeparable || IsDense(Tallest(block, 0, block.Size)));

    private static bool IsDense(long height) => height > MostSparseRows;

    private static bool HasEnoughEntries(Block block) => !block.Coupling.IsIndivisible && IsDense(block.Coupling.Cost(block.Size));

    private static int Tallest(Block block, int start, int count) => Enumerable.Range(start, count).Max(block.Coupling.Height);

    /// <summary>Pieces of a batch, each with the number of rows that one of its variables joins, or 0 if it is to stay in S.</summary>
    private static IEnumerable<(BatchPlan Plan, int Height)> Split(BatchPlan plan)
    {
        if (plan.Layout.Blocks is not [Block block] || plan.Structure.IsSegmented || plan.Structure.KeepsFormsSparse
            || !HasEnoughEntries(block))
            return [(plan, 0)];
        if (block.IsSeparable)
            return Stretches(plan, block);

        int height = plan.Structure.IsDiagonal ? Tallest(block, 0, block.Size) : block.LoadedRows().Count;
        return [(plan, (long)LeastRowsAColumn * block.Size <= height ? height : 0)];
    }

    private static IEnumerable<(BatchPlan Plan, int Height)> Stretches(BatchPlan plan, Block block)
    {
        int start = plan.Layout.Offset, end = start + plan.Layout.Length;
        while (start < end)
        {
            bool isDense = IsDense(block.Coupling.Height(start));
            int last = isDense ? Math.Min(end, start + LongestBatch) : end;
            int next = start + 1;
            while (next < last && IsDense(block.Coupling.Height(next)) == isDense)
                next++;
            yield return (new(plan.Structure, new([block], start, next - start)), isDense ? Tallest(block, start, next - start) : 0);
            start = next;
        }
    }
}
