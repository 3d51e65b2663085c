namespace Ipld.Modeling;

/// <summary>A coupling that is a matrix, whose first row is the problem's row <paramref name="firstRow"/>.</summary>
internal sealed class MatrixMap(Matrix matrix, int firstRow) : Coupling
{
    public CompressedColumns Columns => matrix.Sparse;

    public int FirstRow => firstRow;

    internal override string? FindMisfit(int size) => matrix.Columns == size ? null : $"its coupling matrix has {matrix.Columns} columns";

    internal override long RowEnd(int size) => (long)firstRow + matrix.Rows;

    internal override long Cost(int size) => matrix.Sparse.Rows.Length;

    internal override int Height(int column) => matrix.Sparse.Starts[column + 1] - matrix.Sparse.Starts[column];

    internal override void AppendColumn(int column, List<int> rows, List<double> values)
    {
        CompressedColumns sparse = matrix.Sparse;
        for (int k = sparse.Starts[column]; k < sparse.Starts[column + 1]; k++)
        {
            rows.Add(firstRow + sparse.Rows[k]);
            values.Add(sparse.Values[k]);
        }
    }
}
