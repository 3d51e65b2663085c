using Ipld.Modeling;
using static System.FormattableString;

namespace Ipld;

/// <summary>A matrix of finite numbers that does not change. It copies what it is given, and may be shared between blocks.</summary>
public sealed class Matrix
{
    /// <summary>What <see cref="SoleEntry"/> gives for a column that has no entry, or more than one.</summary>
    internal const int NoRow = -1, SeveralRows = -2;

    private double[]? _dense;
    private CompressedColumns? _sparse;

    internal Matrix(int rows, CompressedColumns sparse) => (Rows, Columns, _sparse) = (rows, sparse.Columns, sparse);

    private Matrix(int rows, int columns) => (Rows, Columns) = (rows, columns);

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The entries row after row.</summary>
    internal Buffer<double> Dense => Pinned.View(_dense ?? Keep(ref _dense, _sparse!.ToDense(Rows)));

    internal CompressedColumns Sparse => _sparse ?? Keep(ref _sparse, CompressedColumns.FromDense(Rows, Columns, _dense));

    /// <summary>A dense matrix from a two-dimensional array.</summary>
    public static implicit operator Matrix(double[,] entries)
    {
        ArgumentNullException.ThrowIfNull(entries);
        return FromRows(entries.GetLength(0), entries.GetLength(1), [.. entries.Cast<double>()]);
    }

    /// <summary>A dense matrix from its entries, row after row.</summary>
    public static Matrix FromRows(int rows, int columns, ReadOnlySpan<double> entries)
    {
        CheckShape(rows, columns);
        long count = (long)rows * columns;
        if (entries.Length != count)
            throw new ArgumentException($"A {rows} by {columns} matrix has {count} entries, not {entries.Length}.", nameof(entries));
        Rule.Finite.Check(entries, nameof(entries));
        return new(rows, columns) { _dense = Pinned.Copy(entries) };
    }

    /// <summary>A sparse matrix from compressed columns. Rows may come in any order, and repeated entries add up.</summary>
    /// <param name="rows">The number of rows.</param>
    /// <param name="starts">
    /// Where each column starts in <paramref name="rowIndices"/>, then the total: one more number than columns.
    /// </param>
    /// <param name="rowIndices">The row of each entry.</param>
    /// <param name="entries">The value of each entry, or one value for all.</param>
    public static Matrix FromColumns(int rows, ReadOnlySpan<int> starts, ReadOnlySpan<int> rowIndices, Values entries)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        if (starts.IsEmpty || starts[0] != 0 || starts[^1] != rowIndices.Length)
            throw new ArgumentException($"starts must run from 0 to {rowIndices.Length}, the number of row indices.", nameof(starts));
        for (int j = 1; j < starts.Length; j++)
        {
            if (starts[j] < starts[j - 1])
                throw new ArgumentException($"starts[{j}] is {starts[j]}, less than the {starts[j - 1]} before it.", nameof(starts));
        }

        for (int k = 0; k < rowIndices.Length; k++)
        {
            if ((uint)rowIndices[k] >= (uint)rows)
                throw new ArgumentException($"rowIndices[{k}] is {rowIndices[k]}, but the matrix has {rows} rows.", nameof(rowIndices));
        }

        if (entries.IsList && entries.Count != rowIndices.Length)
            throw new ArgumentException($"There are {entries.Count} entries for {rowIndices.Length} row indices.", nameof(entries));
        Rule.Finite.Check(entries, nameof(entries));
        return new(rows, starts.Length - 1) { _sparse = CompressedColumns.Tidy(starts, rowIndices, entries) };
    }

    /// <summary>A sparse matrix from entries in any order. Repeated entries add up.</summary>
    public static Matrix FromEntries(int rows, int columns, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        CheckShape(rows, columns);
        ArgumentNullException.ThrowIfNull(entries);
        (int Row, int Column, double Value)[] list = [.. entries];
        int[] starts = new int[columns + 1];
        foreach ((int row, int column, double value) in list)
        {
            if ((uint)row >= (uint)rows || (uint)column >= (uint)columns)
                throw new ArgumentException($"The entry at ({row}, {column}) is outside the {rows} by {columns} matrix.", nameof(entries));
            if (!double.IsFinite(value))
                throw new ArgumentException(Invariant($"The entry at ({row}, {column}) is {value}, but must be finite."), nameof(entries));
            starts[column + 1]++;
        }

        for (int j = 0; j < columns; j++)
            starts[j + 1] += starts[j];

        int[] next = [.. starts];
        int[] rowIndices = new int[list.Length];
        double[] values = new double[list.Length];
        foreach ((int row, int column, double value) in list)
        {
            int position = next[column];
            rowIndices[position] = row;
            values[position] = value;
            next[column]++;
        }

        return FromColumns(rows, starts, rowIndices, values);
    }

    /// <summary>
    /// The matrix whose rows add up consecutive groups of variables. A <see cref="Polytope"/> or a <see cref="LogAffine"/> made from it
    /// states any number of simplices, or logarithms of sums, in one block.
    /// </summary>
    /// <param name="starts">Where each group starts, and then the number of variables: ascending from 0, with no group empty.</param>
    public static Matrix GroupSums(ReadOnlySpan<int> starts)
    {
        if (starts.Length < 2 || starts[0] != 0)
            throw new ArgumentException("starts must begin with 0, and end with the number of variables.", nameof(starts));
        for (int k = 1; k < starts.Length; k++)
        {
            if (starts[k] <= starts[k - 1])
                throw new ArgumentException($"starts[{k}] is {starts[k]}, no more than the {starts[k - 1]} before it.", nameof(starts));
        }

        int[] rows = new int[starts[^1]];
        for (int k = 1; k < starts.Length; k++)
            rows.AsSpan(starts[k - 1]..starts[k]).Fill(k - 1);
        return new(starts.Length - 1, rows.Length) { _sparse = new([.. Enumerable.Range(0, rows.Length + 1)], rows, values: []) };
    }

    /// <summary>The one entry of a column. It reads whichever form the matrix has, and makes no other.</summary>
    internal (int Row, double Value) SoleEntry(int column)
    {
        if (_sparse is { } sparse)
        {
            int first = sparse.Starts[column];
            return (sparse.Starts[column + 1] - first) switch
            {
                0 => (NoRow, 0),
                1 => (sparse.Rows[first], sparse.Values[first]),
                _ => (SeveralRows, 0),
            };
        }

        (int Row, double Value) found = (NoRow, 0);
        for (int row = 0; row < Rows && found.Row is not SeveralRows; row++)
        {
            if (_dense![(row * Columns) + column] is not 0 and double value)
                found = (found.Row is NoRow ? row : SeveralRows, value);
        }

        return found;
    }

    /// <summary>
    /// Writes some rows, given in ascending order, over zeros: entry j of the kth goes to <c>(k·Columns + j)·stride</c>. Unlike
    /// <see cref="Dense"/>, it leaves no second copy of the matrix.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    internal void CopyRows(int[] rows, Span<double> target, int stride)
    {
        if (_dense is { } dense)
        {
            for (int k = 0; k < rows.Length; k++)
            {
                for (int j = 0; j < Columns; j++)
                    target[((k * Columns) + j) * stride] = dense[(rows[k] * Columns) + j];
            }

            return;
        }

        (Buffer<int> starts, Buffer<int> indices, Operand values) = (Sparse.Starts, Sparse.Rows, Sparse.Values);
        for (int j = 0; j < Columns; j++)
        {
            for (int entry = starts[j]; entry < starts[j + 1]; entry++)
            {
                if ((rows.Length == Rows ? indices[entry] : Array.BinarySearch(rows, indices[entry])) is >= 0 and int k)
                    target[((k * Columns) + j) * stride] = values[entry];
            }
        }
    }

    private static void CheckShape(int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
    }

    /// <summary>Solvers hold pointers into a converted form, so the first one stored must stay.</summary>
    private static T Keep<T>(ref T? field, T value)
        where T : class => Interlocked.CompareExchange(ref field, value, null) ?? value;
}
