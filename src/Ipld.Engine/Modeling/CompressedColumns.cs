using System.Runtime.InteropServices;

namespace Ipld.Modeling;

/// <summary>A sparse matrix by columns, with rows ascending and distinct. It stores no values if all are 1.</summary>
internal sealed class CompressedColumns
{
    // Parts of pinned arrays.
    private readonly ArraySegment<int> _starts, _rows;
    private readonly ArraySegment<double>? _values;

    public CompressedColumns(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        _starts = Pinned.Copy(starts);
        _rows = Pinned.Copy(rows);
        if (values.ContainsAnyExcept(1.0))
            _values = Pinned.Copy(values);
    }

    /// <summary>Some columns of another matrix, whose values it shares. Their indices go to the given parts of pinned arrays.</summary>
    public CompressedColumns(CompressedColumns whole, Run columns, int firstRow, ArraySegment<int> forStarts, int[] forAllRows)
    {
        int first = whole._starts[columns.First], count = whole._starts[columns.End] - first;
        (_starts, _rows) = (forStarts, new(forAllRows, first, count));
        TensorPrimitives.Subtract<int>(whole._starts.Slice(columns.First, columns.Count + 1), first, _starts);
        TensorPrimitives.Subtract<int>(whole._rows.Slice(first, count), firstRow, _rows);
        if (whole._values?.Slice(first, count) is { } values && values.AsSpan().ContainsAnyExcept(1.0))
            _values = values;
    }

    public int Columns => _starts.Count - 1;

    public Buffer<int> Starts => Pinned.View(_starts);

    public Buffer<int> Rows => Pinned.View(_rows);

    public bool HasOnlyOnes => _values is null;

    public Operand Values => _values is { } values ? Pinned.View(values) : Operand.One;

    public double this[int row, int column]
    {
        get
        {
            int position = Find(row, column);
            return position >= 0 ? Values[position] : 0;
        }
    }

    /// <summary>How many entries of a column lie above the diagonal.</summary>
    public int CountAboveDiagonal(int column)
    {
        int position = Find(column, column);
        return (position >= 0 ? position : ~position) - _starts[column];
    }

    /// <summary>Sorts each column, adds up repeated entries and drops zeros.</summary>
    public static CompressedColumns Tidy(ReadOnlySpan<int> starts, ReadOnlySpan<int> rowIndices, Values entries)
    {
        int[] tidyStarts = new int[starts.Length];
        int[] rows = rowIndices.ToArray();
        double[] values = new double[rowIndices.Length];
        for (int k = 0; k < values.Length; k++)
            values[k] = entries[k];

        int kept = 0;
        for (int j = 0; j + 1 < starts.Length; j++)
        {
            (int start, int end) = (starts[j], starts[j + 1]);
            if (!Ascend(rows.AsSpan(start..end)))
                rows.AsSpan(start..end).Sort(values.AsSpan(start..end));
            for (int k = start; k < end; k++)
            {
                bool isRepeated = k + 1 < end && rows[k + 1] == rows[k];
                if (isRepeated)
                {
                    values[k + 1] += values[k];
                }
                else if (values[k] != 0)
                {
                    rows[kept] = rows[k];
                    values[kept] = values[k];
                    kept++;
                }
            }

            tidyStarts[j + 1] = kept;
        }

        return new(tidyStarts, rows.AsSpan(0, kept), values.AsSpan(0, kept));
    }

    public static CompressedColumns FromDense(int rowCount, int columnCount, ReadOnlySpan<double> entries)
    {
        int[] starts = new int[columnCount + 1];
        List<int> rows = [];
        List<double> values = [];
        for (int j = 0; j < columnCount; j++)
        {
            for (int i = 0; i < rowCount; i++)
            {
                double entry = entries[(i * columnCount) + j];
                if (entry == 0)
                    continue;
                rows.Add(i);
                values.Add(entry);
            }

            starts[j + 1] = rows.Count;
        }

        return new(starts, CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(values));
    }

    public double[] ToDense(int rowCount)
    {
        if ((long)rowCount * Columns > Array.MaxLength)
            throw new InsufficientMemoryException($"A {rowCount} by {Columns} matrix is too large to hold densely.");

        double[] dense = GC.AllocateArray<double>(rowCount * Columns, pinned: true);
        for (int j = 0; j < Columns; j++)
        {
            for (int k = _starts[j]; k < _starts[j + 1]; k++)
                dense[(_rows[k] * Columns) + j] = Values[k];
        }

        return dense;
    }

    /// <summary>The position of an entry, or the bitwise complement of where it would go.</summary>
    private int Find(int row, int column)
    {
        int first = _starts[column], place = _rows.AsSpan(first.._starts[column + 1]).BinarySearch(row);
        return place >= 0 ? first + place : ~(first + ~place);
    }

    private static bool Ascend(ReadOnlySpan<int> rows)
    {
        for (int k = 1; k < rows.Length; k++)
        {
            if (rows[k] <= rows[k - 1])
                return false;
        }

        return true;
    }
}
