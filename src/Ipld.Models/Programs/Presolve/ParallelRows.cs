using Cell = Ipld.Models.Programs.LinkedMatrix.Cell;

namespace Ipld.Models.Programs;

/// <summary>
/// Merges each row into an earlier one of which it is a multiple. Left apart, two such rows make the Newton system singular if they are
/// equations, and leave no interior if they press from both sides.
/// </summary>
internal static class ParallelRows
{
    public static void Merge(ShrinkingProgram program, CancellationToken token)
    {
        LinkedMatrix matrix = program.Matrix;
        Dictionary<(ulong Columns, float Entries), Cell> firstCells = [];
        double[] entries = new double[matrix.ColumnLengths.Length];
        for (int row = 0; row < matrix.RowLengths.Length; row++)
        {
            if (matrix.RowLengths[row] < 2)
                continue;
            token.ThrowIfCancellationRequested();
            Cell first = InLowestColumn(matrix.Row(row));
            (ulong, float) key = Fingerprint(matrix.Row(row), first.Value);
            if (firstCells.TryAdd(key, first))
                continue;

            Cell earlier = firstCells[key];
            double multiple = first.Value / earlier.Value;
            if (IsMultiple(matrix, row, earlier.Row, multiple, entries))
                program.TryMerge(row, earlier.Row, multiple);
        }
    }

    private static Cell InLowestColumn(LinkedMatrix.Line row)
    {
        Cell lowest = row.First;
        foreach (ref readonly Cell cell in row)
            lowest = cell.Column < lowest.Column ? cell : lowest;
        return lowest;
    }

    /// <summary>Sums over a row with random weights, which depend neither on the order of its entries nor on a common factor.</summary>
    private static (ulong Columns, float Entries) Fingerprint(LinkedMatrix.Line row, double firstEntry)
    {
        (ulong columns, double sum) = (0, 0);
        foreach (ref readonly Cell cell in row)
        {
            ulong bits = (ulong)(cell.Column + 1) * 0x9E3779B97F4A7C15;
            bits = (bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93;
            columns += bits;
            sum += (bits >> 40) * (cell.Value / firstEntry);
        }

        return (columns, (float)sum);
    }

    /// <summary>The entries are all 0, and are left so.</summary>
    private static bool IsMultiple(LinkedMatrix matrix, int row, int other, double multiple, double[] entries)
    {
        foreach (ref readonly Cell cell in matrix.Row(other))
            entries[cell.Column] = multiple * cell.Value;
        bool agrees = matrix.RowLengths[row] == matrix.RowLengths[other];
        foreach (ref readonly Cell cell in matrix.Row(row))
            agrees &= Math.Abs(cell.Value - entries[cell.Column]) <= ShrinkingProgram.Rounding * Math.Abs(cell.Value);
        foreach (ref readonly Cell cell in matrix.Row(other))
            entries[cell.Column] = 0;
        return agrees;
    }
}
