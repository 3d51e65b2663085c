using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld.Setup;

/// <summary>Finds the variables that join so many rows to each other that they must become the master's dense columns.</summary>
internal static class DenseColumnPlanner
{
    // Below this many rows a full factor costs little, and is the more accurate.
    private const int LeastHeight = 1000;

    // Columns are worth keeping apart only while they are few beside the rows that they load, and fit in memory.
    private const int LeastRowsAColumn = 4;
    private const long MostEntries = 1 << 28;
    private const int LongestRun = 32;

    /// <summary>The same variables in the same order, with the tall ones in runs of their own.</summary>
    public static List<BatchLayout> SetApart(List<BatchLayout> runs, int rows)
    {
        (List<BatchLayout> result, int columns, int tallest) = ([], 0, 0);
        foreach ((BatchLayout run, int height) in runs.SelectMany(Split))
        {
            result.Add(height > LeastHeight ? run with { FirstDenseColumn = columns } : run);
            (columns, tallest) = (columns + (height > LeastHeight ? run.Length : 0), Math.Max(tallest, height));
        }

        return (long)LeastRowsAColumn * columns <= tallest && (long)columns * rows <= MostEntries ? result : runs;
    }

    /// <summary>Whether a block has enough entries to be tall. Such a block shares no run with another.</summary>
    public static bool MayBeTall(Block block) => !block.Coupling.IsIndivisible && block.Coupling.Cost(block.Size) > LeastHeight
        && (!block.IsSeparable || Enumerable.Range(0, block.Size).Any(column => block.Coupling.Height(column) > LeastHeight));

    private static IEnumerable<(BatchLayout Run, int Height)> Split(BatchLayout run)
    {
        if (run.Blocks is not [Block block] || block.Coupling.IsIndivisible || block.Coupling.Cost(block.Size) <= LeastHeight)
            return [(run, 0)];
        if (block.IsSeparable)
            return Stretches(block, run.Offset, run.Offset + run.Length);

        int height = run.Kind is RunKind.Diagonal ? Enumerable.Range(0, block.Size).Max(block.Coupling.Height) : block.LoadedRows().Count;
        return [(run, (long)LeastRowsAColumn * block.Size <= height ? height : 0)];
    }

    private static IEnumerable<(BatchLayout Run, int Height)> Stretches(Block block, int start, int end)
    {
        for (int next; start < end; start = next)
        {
            bool isTall = block.Coupling.Height(start) > LeastHeight;
            next = start + 1;
            while (next < end && isTall == block.Coupling.Height(next) > LeastHeight && !(isTall && next - start == LongestRun))
                next++;
            yield return (new(RunKind.Diagonal, [block], start, next - start), isTall ? Enumerable.Range(start, next - start).Max(block.Coupling.Height) : 0);
        }
    }
}
