namespace Ipld.Benchmarks.Support;

/// <summary>
/// A small linear program over x ≥ 0, solved by the simplex method on a dense tableau. It shares nothing with the solver.
/// </summary>
internal sealed class DenseSimplex(int variables)
{
    private const double Zero = 1e-10;

    private readonly List<(double[] Entries, double Most)> _rows = [];

    public void AtMost(double[] entries, double most) => _rows.Add((entries, most));

    public void AtLeast(double[] entries, double least) => AtMost(Array.ConvertAll(entries, entry => -entry), -least);

    public DenseSimplex Copy()
    {
        DenseSimplex copy = new(variables);
        copy._rows.AddRange(_rows);
        return copy;
    }

    /// <summary>The least of <c>costs·x</c>, which must be bounded; or NaN if no x is feasible.</summary>
    public double Minimise(double[] costs)
    {
        // The columns are x, the slacks, one artificial variable that all rows share, and the right-hand side.
        (int artificial, int last) = (variables + _rows.Count, variables + _rows.Count + 1);
        double[] RowOf(double[] entries, int? slack, double most)
        {
            double[] row = [.. entries, .. new double[_rows.Count + 1], most];
            if (slack is { } own)
                (row[variables + own], row[artificial]) = (1, -1);
            return row;
        }

        double[][] table = [.. _rows.Select((row, at) => RowOf(row.Entries, at, row.Most)), RowOf(costs, null, 0), new double[last + 1]];
        int[] basis = [.. Enumerable.Range(variables, _rows.Count)];
        table[^1][artificial] = 1;
        if (Enumerable.Range(0, _rows.Count).MinBy(row => table[row][last]) is var worst && table[worst][last] < 0)
            Pivot(table, basis, worst, artificial);
        Descend(table, basis, table[^1], columns: last);
        if (table[^1][last] < -Zero)
            return double.NaN;
        if (Array.IndexOf(basis, artificial) is >= 0 and int left)
            Pivot(table, basis, left, Enumerable.Range(0, artificial).MaxBy(column => Math.Abs(table[left][column])));
        Descend(table, basis, table[^2], columns: artificial);
        return -table[^2][last];
    }

    /// <summary>
    /// The first column that gains enters, as in Bland's rule. Of the rows that nearly tie, the one with the largest pivot leaves.
    /// </summary>
    private static void Descend(double[][] table, int[] basis, double[] costs, int columns)
    {
        for (int pivots = 0; Array.FindIndex(costs, 0, columns, cost => cost < -Zero) is >= 0 and int column; pivots++)
        {
            int[] rows = [.. Enumerable.Range(0, basis.Length).Where(row => table[row][column] > 100 * Zero)];
            if (rows is [] || pivots > 100 * columns)
                throw new InvalidOperationException("The simplex method has lost its way.");
            double least = rows.Min(row => (Math.Max(0, table[row][^1]) + 1e-13) / table[row][column]);
            Pivot(table, basis, rows.Where(row => table[row][^1] / table[row][column] <= least).MaxBy(row => table[row][column]), column);
        }
    }

    private static void Pivot(double[][] table, int[] basis, int row, int column)
    {
        (double[] own, double pivot, basis[row]) = (table[row], table[row][column], column);
        for (int k = 0; k < own.Length; k++)
            own[k] /= pivot;
        foreach (double[] other in table.Where(other => other != own && other[column] != 0))
        {
            double factor = other[column];
            for (int k = 0; k < own.Length; k++)
                other[k] -= factor * own[k];
        }
    }
}
