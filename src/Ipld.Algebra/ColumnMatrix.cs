namespace Ipld.Algebra;

/// <summary>The entries of some rows, column by column. Each has its row's <see cref="Row.Place"/>.</summary>
internal sealed class ColumnMatrix
{
    private readonly int[] _starts, _rows;
    private readonly double[] _values;

    public ColumnMatrix(int columns, List<Row> rows)
    {
        _starts = new int[columns + 1];
        foreach (Row row in rows)
        {
            foreach (Entry entry in row.Entries)
                _starts[entry.Column + 1]++;
        }

        for (int column = 0; column < columns; column++)
            _starts[column + 1] += _starts[column];
        (_rows, _values) = (new int[_starts[^1]], new double[_starts[^1]]);
        int[] next = [.. _starts];
        foreach (Row row in rows)
        {
            foreach ((int column, double value) in row.Entries)
            {
                int position = next[column]++;
                (_rows[position], _values[position]) = (row.Place, value);
            }
        }
    }

    public ReadOnlySpan<int> RowsOf(int column) => _rows.AsSpan(_starts[column].._starts[column + 1]);

    public ReadOnlySpan<double> ValuesOf(int column) => _values.AsSpan(_starts[column].._starts[column + 1]);

    /// <summary>Some columns, as a matrix of so many rows.</summary>
    public Matrix Pick(List<int> columns, int rows)
    {
        int[] starts = new int[columns.Count + 1];
        for (int j = 0; j < columns.Count; j++)
            starts[j + 1] = starts[j] + RowsOf(columns[j]).Length;
        (int[] indices, double[] values) = (new int[starts[^1]], new double[starts[^1]]);
        for (int j = 0; j < columns.Count; j++)
        {
            RowsOf(columns[j]).CopyTo(indices.AsSpan(starts[j]));
            ValuesOf(columns[j]).CopyTo(values.AsSpan(starts[j]));
        }

        return Matrix.FromColumns(rows, starts, indices, values);
    }
}
