namespace Ipld.Modeling;

/// <summary>
/// Splits a block that is many small ones stated together, so that they are batched and factored as if each had been added alone.
/// A block of segments needs no splitting for that.
/// </summary>
internal static class BlockSplitter
{
    // Up to this many forms a block is cheap as it stands, as a diagonal matrix plus a term of low rank.
    private const int MostWholeRank = 16;

    /// <summary>The block's pieces, or the block itself. The pieces follow the updates of its parts.</summary>
    public static IEnumerable<Block> Split(Block block)
    {
        bool mayFallApart = block is { Rank: > MostWholeRank, Set: Box or Polytope { Squares: null }, Coupling.IsIndivisible: false }
            && !Array.Exists(block.Terms, term => term.IsDense);
        return mayFallApart && Segmentation.Find(block) is null ? Pieces(block) : [block];
    }

    /// <summary>The same for any block that has forms, a box or a polytope as its set, and no dense term.</summary>
    public static IEnumerable<Block> Pieces(Block block) =>
        FindPieces(block) is [_, _, ..] pieces ? pieces.Select(piece => Cut(block, piece)) : [block];

    private static Block Cut(Block block, Piece piece)
    {
        Run run = piece.Variables;
        Objective[] terms = Array.ConvertAll(block.Terms, term => term.Cut(piece));
        return new(
            block.Index, block.FirstVariable + run.First, run.Count, terms, block.Set.Cut(piece), new ColumnRun(block.Coupling, run),
            block.Start?[run.First..run.End])
        {
            Shape = block.Shape,
            FirstOwnRow = block.FirstOwnRow + (block.Set is Polytope polytope ? piece.RowsOf(polytope.Matrix).First : 0),
        };
    }

    /// <summary>
    /// A piece ends before a column if, in every matrix, it has a row of its own and all later columns are in later rows.
    /// </summary>
    private static List<Piece> FindPieces(Block block)
    {
        Matrix[] matrices = Segmentation.Matrices(block);
        int[][] firstRowsAhead = Array.ConvertAll(matrices, FirstRowsAhead);
        int[] firsts = new int[matrices.Length], ends = new int[matrices.Length];
        MatrixCutter[] cutters = Array.ConvertAll(matrices, matrix => new MatrixCutter(matrix));
        List<Piece> pieces = [];
        int start = 0;
        void EndPiece(int end)
        {
            Run[] rows = [.. firsts.Zip(ends, (first, last) => new Run(first, last - first))];
            pieces.Add(new(pieces.Count, new(start, end - start), cutters, rows));
            ends.CopyTo(firsts, 0);
            start = end;
        }

        for (int j = 0; j < block.Size; j++)
        {
            bool isBorder = true;
            for (int m = 0; m < matrices.Length; m++)
                isBorder &= firsts[m] < ends[m] && ends[m] <= firstRowsAhead[m][j] && firstRowsAhead[m][j] < matrices[m].Rows;
            if (isBorder)
                EndPiece(j);
            for (int m = 0; m < matrices.Length; m++)
                ends[m] = RowsOf(matrices[m], j) is [.., int last] ? Math.Max(ends[m], last + 1) : ends[m];
        }

        ends = Array.ConvertAll(matrices, matrix => matrix.Rows);
        EndPiece(block.Size);
        return pieces;
    }

    /// <summary>For each column, the first row that it or any later column is in; or the number of rows if there is none.</summary>
    private static int[] FirstRowsAhead(Matrix matrix)
    {
        int[] firsts = new int[matrix.Columns];
        for (int j = firsts.Length - 1, least = matrix.Rows; j >= 0; j--)
            firsts[j] = least = RowsOf(matrix, j) is [int first, ..] ? Math.Min(least, first) : least;
        return firsts;
    }

    private static ReadOnlySpan<int> RowsOf(Matrix matrix, int column) =>
        matrix.Sparse.Rows.Span[matrix.Sparse.Starts[column]..matrix.Sparse.Starts[column + 1]];

    /// <summary>Some consecutive columns of a coupling.</summary>
    private sealed class ColumnRun(Coupling whole, Run run) : Coupling
    {
        internal override string? FindMisfit(int size) => null;

        internal override long RowEnd(int size) => whole.RowEnd(run.End);

        internal override long Cost(int size) => Enumerable.Range(0, size).Sum(column => (long)Math.Max(1, Height(column)));

        internal override int Height(int column) => whole.Height(run.First + column);

        internal override void AppendColumn(int column, List<int> rows, List<double> values) =>
            whole.AppendColumn(run.First + column, rows, values);
    }
}
