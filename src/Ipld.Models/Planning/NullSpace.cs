using System.Numerics.Tensors;

namespace Ipld.Models.Planning;

/// <summary>The null space of a positive semidefinite matrix, by Gauss-Jordan elimination on its diagonal.</summary>
internal static class NullSpace
{
    /// <summary>
    /// A vector for each column that depends on those before it. The vector has 1 there, and otherwise touches only the independent
    /// columns that this one is made of. The matrix is overwritten.
    /// </summary>
    /// <param name="rows">The matrix.</param>
    /// <param name="zero">A pivot counts as 0 once it has fallen below this multiple of its diagonal entry.</param>
    public static List<double[]> Of(double[][] rows, double zero)
    {
        double[] diagonal = [.. rows.Select((row, index) => row[index])];
        List<int> independent = [];
        List<double[]> basis = [];
        for (int column = 0; column < rows.Length; column++)
        {
            if (rows[column][column] > zero * diagonal[column])
            {
                Eliminate(rows, column);
                independent.Add(column);
                continue;
            }

            double[] vector = new double[rows.Length];
            vector[column] = 1;
            foreach (int earlier in independent)
                vector[earlier] = -rows[earlier][column];
            basis.Add(vector);
        }

        return basis;
    }

    private static void Eliminate(double[][] rows, int column)
    {
        Span<double> pivotRow = rows[column].AsSpan(column);
        TensorPrimitives.Divide(pivotRow, pivotRow[0], pivotRow);
        for (int row = 0; row < rows.Length; row++)
        {
            Span<double> rest = rows[row].AsSpan(column);
            if (row != column && rest[0] != 0)
                TensorPrimitives.MultiplyAdd(pivotRow, -rest[0], rest, rest);
        }
    }
}
