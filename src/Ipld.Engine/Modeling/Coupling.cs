using Ipld.Modeling;

namespace Ipld;

/// <summary>A block's columns of A: how its variables load the problem's rows. It does not change, and blocks may share it.</summary>
public abstract class Coupling
{
    private protected Coupling()
    {
    }

    internal static Coupling None { get; } = new DiagonalMap(0, 0);

    /// <summary>Whether the columns are stored in a form that can be neither split nor merged without losing its speed.</summary>
    internal virtual bool IsIndivisible => false;

    /// <summary>Variable j adds <paramref name="scale"/> times its value to row <paramref name="firstRow"/> + j.</summary>
    public static Coupling Identity(int firstRow = 0, double scale = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(firstRow);
        Rule.Finite.Check(scale, nameof(scale));
        return new DiagonalMap(firstRow, scale);
    }

    /// <summary>The block adds <paramref name="matrix"/> times its variables to the rows from <paramref name="firstRow"/> on.</summary>
    public static Coupling FromMatrix(Matrix matrix, int firstRow = 0)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        ArgumentOutOfRangeException.ThrowIfNegative(firstRow);
        return new MatrixMap(matrix, firstRow);
    }

    /// <summary>
    /// Flows from one source along a tree of routes. Variable j loads its own row and the rows of all its ancestors,
    /// at a cost that does not depend on the length of its route.
    /// </summary>
    /// <param name="parents">For each variable, the earlier variable whose route it extends, or -1 if it starts at the source.</param>
    /// <param name="rows">For each variable, the row of its route's last link. No row may come twice.</param>
    public static Coupling Tree(ReadOnlySpan<int> parents, ReadOnlySpan<int> rows) => TreeMap.Create(parents, rows);

    /// <summary>Says why this cannot be the coupling of <paramref name="size"/> variables.</summary>
    internal abstract string? FindMisfit(int size);

    /// <summary>One past the last row that it reaches.</summary>
    internal abstract long RowEnd(int size);

    /// <summary>About how many operations a product takes.</summary>
    internal abstract long Cost(int size);

    /// <summary>How many rows one variable loads, if that can be many.</summary>
    internal virtual int Height(int column) => 0;

    internal abstract void AppendColumn(int column, List<int> rows, List<double> values);

    private sealed class DiagonalMap(int firstRow, double scale) : Coupling
    {
        internal override string? FindMisfit(int size) => null;

        internal override long RowEnd(int size) => scale == 0 ? 0 : (long)firstRow + size;

        internal override long Cost(int size) => size;

        internal override void AppendColumn(int column, List<int> rows, List<double> values)
        {
            if (scale == 0)
                return;
            rows.Add(firstRow + column);
            values.Add(scale);
        }
    }
}
