namespace Ipld.Modeling;

/// <summary>Consecutive variables, or consecutive rows.</summary>
internal readonly record struct Run(int First, int Count)
{
    public int End => First + Count;

    public Range Range => First..End;
}

/// <summary>Consecutive variables of a block that no form ties to its others, with their rows of each matrix of forms.</summary>
internal sealed class Piece(Run variables, Matrix[] matrices, Run[] rows)
{
    public Run Variables => variables;

    public Run RowsOf(Matrix matrix) => rows[Array.IndexOf(matrices, matrix)];

    /// <summary>A copy of its part of one of the matrices.</summary>
    public Matrix Cut(Matrix matrix)
    {
        (Run own, CompressedColumns sparse) = (RowsOf(matrix), matrix.Sparse);
        int first = sparse.Starts[variables.First], count = sparse.Starts[variables.End] - first;
        int[] starts = [.. Enumerable.Range(variables.First, variables.Count + 1).Select(j => sparse.Starts[j] - first)];
        int[] indices = [.. Enumerable.Range(first, count).Select(k => sparse.Rows[k] - own.First)];
        double[] values = [.. Enumerable.Range(first, count).Select(k => sparse.Values[k])];
        return Matrix.FromColumns(own.Count, starts, indices, values);
    }
}
