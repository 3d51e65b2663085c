namespace Ipld.Models.Programs;

/// <summary>
/// Looks for blocks in a program, and takes them if they are estimated to be cheaper than sending every row to the master.
/// </summary>
internal sealed class StructureSearch(SparseProgram program, int workers, CancellationToken token = default)
{
    // Blocks gain by being worked on side by side, in proportion to the program's entries. They pay if their borders have at most this
    // many numbers for each of those.
    private const double MostBorder = 32;

    // With fewer entries there is too little to share.
    private const int LeastEntries = 20_000;

    // Simplices of up to this many variables are factored by a formula. They pay if this many cover most of the variables.
    private const int LongestSimplex = 100, LeastSimplices = 1000;

    // A master with fewer rows is cheap whatever Q does to it.
    private const int LeastRowsForKkt = 150;

    // With more rows than this, and columns longer than this in the mean, a factor may fill in. Only the master can do without one.
    private const int ManyRows = 5000, LongColumn = 6;

    private readonly SparseLines _rows = program.Columns.Transposed();

    /// <param name="mustShare">Whether there are ranks, which gain nothing unless there are blocks.</param>
    public BlockStructure Choose(bool mustShare)
    {
        bool isLarge = program.Columns.Entries >= LeastEntries || mustShare;
        if (isLarge && FindSimplices() is { } simplices)
            return simplices;
        if (isLarge && Candidates().Where(IsBalanced).MinBy(BorderOf) is { } blocks && (mustShare || Pays(blocks)))
            return blocks;
        return new(program, !mustShare && NeedsKktSystem() ? new int[program.Rows] : Places.Of([], program.Rows));
    }

    private BlockStructure? FindSimplices()
    {
        bool MayBeSimplex(int row) => _rows.LengthOf(row) <= LongestSimplex && !_rows.ValuesOf(row).ContainsAnyInRange(double.MinValue, 0);

        bool[] isSimplex = Simplices.Choose(_rows, MayBeSimplex);
        int[] labels = [.. isSimplex.Select((isOne, row) => isOne ? row : BlockStructure.Linking)];
        BlockStructure found = new(program, labels) { AreSimplices = true };
        bool staysApart = found.Blocks == program.Rows - found.LinkingRows;
        bool coversMost = 2 * found.VariableBlocks.AsSpan().Count(BlockStructure.Loose) < program.Variables;
        return staysApart && coversMost && found.Blocks >= Math.Max(LeastSimplices, found.LinkingRows) ? found : null;
    }

    /// <summary>What links blocks is mostly the inequalities, as capacities are; or the longest rows; or the longest columns.</summary>
    private IEnumerable<BlockStructure> Candidates()
    {
        yield return UnderLinkingRows(row => (program.IsEquation(row) ? 0 : 1L << 32) + _rows.LengthOf(row));
        yield return UnderLinkingRows(row => _rows.LengthOf(row));
        token.ThrowIfCancellationRequested();
        yield return new(program, Separators.Pieces(program.Columns, column => program.Columns.LengthOf(column)));
    }

    /// <summary>A row belongs to a block if all of its variables do.</summary>
    private BlockStructure UnderLinkingRows(Func<int, long> keyOf)
    {
        token.ThrowIfCancellationRequested();
        int[] pieces = Separators.Pieces(_rows, keyOf), labels = Places.Of([], program.Rows);
        for (int row = 0; row < program.Rows; row++)
        {
            int[] own = pieces.At([.. _rows.IndicesOf(row)]);
            if (own is [int first, ..] && !own.AsSpan().ContainsAnyExcept(first))
                labels[row] = first;
        }

        return new(program, labels);
    }

    /// <summary>Whether the blocks hold most of the rows, and none has more than two thirds of their entries.</summary>
    private bool IsBalanced(BlockStructure found) =>
        found.Blocks > 1 && 2 * found.LinkingRows < program.Rows && 3L * found.Sizes.Max() <= 2 * found.Sizes.Sum(size => (long)size);

    /// <summary>
    /// The most numbers that the borders can have. Each row of a block may fill in across them, each part adds a dense square to the
    /// master, and each linking column is tied from part to part.
    /// </summary>
    private double BorderOf(BlockStructure found)
    {
        double width = found.LinkingRows + (2.0 * found.LinkingColumns);
        return (width * (program.Rows - found.LinkingRows)) + (BlockFormulation.CountParts(found, workers) * width * width);
    }

    private bool Pays(BlockStructure blocks) => BorderOf(blocks) <= MostBorder * program.Columns.Entries;

    /// <summary>
    /// The inverse of a Q that joins variables makes the master dense. Under any other, the master must pick the active rows, or take
    /// rows that are nearly dependent. A factor of the whole system has neither trouble.
    /// </summary>
    private bool NeedsKktSystem()
    {
        if (program.Hessian.Entries == 0 || program.Rows < LeastRowsForKkt)
            return false;
        bool mayFillIn = program.Rows > ManyRows && program.Columns.Entries > (long)LongColumn * program.Variables;
        return !mayFillIn || Enumerable.Range(0, program.Variables).Any(program.IsJoined);
    }
}
