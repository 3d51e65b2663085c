namespace Ipld.Core;

/// <summary>The inner step of merging sparse patterns a column at a time.</summary>
internal static class PatternUnion
{
    /// <summary>Appends a row to the column being built, unless it is there already. Returns the new count of entries.</summary>
    /// <param name="row">The row to include.</param>
    /// <param name="rows">The rows of the union so far, with room for one more.</param>
    /// <param name="lastPosition">Where in <paramref name="rows"/> each row last appeared, or -1. It is kept up to date.</param>
    /// <param name="first">Where the column begins.</param>
    /// <param name="count">The count of entries so far, in all columns.</param>
    [MethodImpl(Jit.Inline)]
    public static int Include(int row, Buffer<int> rows, Buffer<int> lastPosition, int first, int count)
    {
        // A mask stands in for a branch: it is -1 if the row last appeared before this column, and otherwise 0.
        int previous = lastPosition[row];
        int isNew = (previous - first) >> 31;
        rows[count] = row;
        lastPosition[row] = previous ^ ((previous ^ count) & isNew);
        return count - isNew;
    }
}
