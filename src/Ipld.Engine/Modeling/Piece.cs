namespace Ipld.Modeling;

/// <summary>Consecutive variables, or consecutive rows.</summary>
internal readonly record struct Run(int First, int Count)
{
    public int End => First + Count;

    public Range Range => First..End;
}

/// <summary>Consecutive variables of a block that no form ties to its others, with their rows of each matrix of forms.</summary>
internal sealed class Piece(int index, Run variables, MatrixCutter[] cutters, Run[] rows)
{
    public Run Variables => variables;

    public Run RowsOf(Matrix matrix) => rows[PlaceOf(matrix)];

    /// <summary>Its part of one of the matrices.</summary>
    public Matrix Cut(Matrix matrix) => cutters[PlaceOf(matrix)].Cut(index, variables, RowsOf(matrix));

    private int PlaceOf(Matrix matrix) => Array.FindIndex(cutters, cutter => cutter.Whole == matrix);
}

/// <summary>
/// Cuts a matrix into pieces that share two arrays. Many small pinned arrays would be slow to allocate once that heap has gaps.
/// </summary>
internal sealed class MatrixCutter(Matrix whole)
{
    private int[]? _starts, _rows;

    public Matrix Whole => whole;

    /// <summary>Each piece has one start more than it has columns, and all but the last have a row.</summary>
    public Matrix Cut(int index, Run columns, Run rows)
    {
        _starts ??= Pinned.Allocate<int>(whole.Columns + whole.Rows + 1);
        _rows ??= Pinned.Allocate<int>(whole.Sparse.Rows.Length);
        return new(rows.Count, new(whole.Sparse, columns, rows.First, new(_starts, columns.First + index, columns.Count + 1), _rows));
    }
}
