namespace Ipld.Modeling;

/// <summary>
/// Finds whether a block falls into segments: short runs of variables that only one form <c>aᵀx</c> ties together. Its polytope may
/// limit that form, and its objective may take a logarithm of it. A simplex is one segment, and a product of simplices is many.
/// </summary>
internal static class Segmentation
{
    // The most variables of a segment. Its term of H joins all the rows that it loads, so a longer one is cheaper as a term of low rank.
    private const int LongestSegment = 128;

    // The most entries of A that a segment's variables may have, for the same reason.
    private const int MostEntries = 512;

    /// <summary>Where each segment starts, and then the block's size; or null if the block has another shape.</summary>
    public static List<int>? Find(Block block)
    {
        if (block.IsKnownSegment)
            return [0, block.Size];
        bool hasPlainSet = block.Set.IsBox || block.Set is Polytope { Squares: null };
        if (block.Rank == 0 || !hasPlainSet || block.Coupling.IsIndivisible || Array.Exists(block.Terms, term => term.IsDense))
            return null;

        Matrix[] matrices = Matrices(block);
        Span<int> rows = stackalloc int[matrices.Length], lastRows = stackalloc int[matrices.Length];
        rows.Fill(Matrix.NoRow);
        lastRows.Fill(-1);
        List<int> starts = [];
        int entries = 0;
        for (int j = 0; j < block.Size; j++)
        {
            if (StartsSegment(matrices, j, rows, lastRows) is not { } isStart)
                return null;
            if (isStart || j == 0 || !rows.ContainsAnyExcept(Matrix.NoRow))
            {
                starts.Add(j);
                entries = 0;
            }

            entries += block.Coupling.Height(j);
            if (j - starts[^1] >= LongestSegment || entries > MostEntries)
                return null;
        }

        for (int m = 0; m < matrices.Length; m++)
        {
            if (lastRows[m] != matrices[m].Rows - 1)
                return null;
        }

        block.IsKnownSegment = starts.Count == 1;
        starts.Add(block.Size);
        return starts;
    }

    /// <summary>The matrices whose rows are the block's forms.</summary>
    public static Matrix[] Matrices(Block block)
    {
        List<Matrix> matrices = block.Set is Polytope polytope ? [polytope.Matrix] : [];
        foreach (Objective term in block.Terms)
        {
            if (term is AffineObjective affine)
                matrices.Add(affine.Forms);
        }

        return [.. matrices];
    }

    /// <summary>
    /// Moves on to a column, and says whether any matrix has it in another row than the last. Null if it is in two rows of one matrix,
    /// or the rows are out of order, or the matrices do not agree on its form.
    /// </summary>
    private static bool? StartsSegment(Matrix[] matrices, int column, Span<int> rows, Span<int> lastRows)
    {
        bool isStart = false, goesOn = false;
        double coefficient = 0;
        for (int m = 0; m < matrices.Length; m++)
        {
            (int row, double value) = matrices[m].SoleEntry(column);
            if (row is Matrix.SeveralRows || (row >= 0 && coefficient != 0 && value != coefficient))
                return null;
            if (row >= 0 && row != rows[m] && row != ++lastRows[m])
                return null;
            coefficient = row >= 0 ? value : coefficient;
            isStart |= row != rows[m];
            goesOn |= row >= 0 && row == rows[m];
            rows[m] = row;
        }

        return isStart && goesOn ? null : isStart;
    }
}
