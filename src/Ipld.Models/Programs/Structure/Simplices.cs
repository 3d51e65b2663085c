namespace Ipld.Models.Programs;

/// <summary>Finds rows that share no variable.</summary>
internal static class Simplices
{
    /// <summary>
    /// Takes rows greedily, and keeps the try that covers the most variables. A model writes each family of rows together, so the tries are
    /// from the first row, from the last, and only then from the shortest.
    /// </summary>
    public static bool[] Choose(SparseLines rows, Predicate<int> mayBeSimplex)
    {
        int[] forwards = [.. Enumerable.Range(0, rows.Count).Where(row => rows.LengthOf(row) > 0 && mayBeSimplex(row))];
        IEnumerable<int>[] orders = [forwards, Enumerable.Reverse(forwards), forwards.OrderBy(rows.LengthOf)];
        return orders.Select(order => Take(rows, order)).MaxBy(taken => (taken.Covered, taken.IsSimplex.AsSpan().Count(true))).IsSimplex;
    }

    private static (bool[] IsSimplex, int Covered) Take(SparseLines rows, IEnumerable<int> order)
    {
        bool[] isSimplex = new bool[rows.Count], isCovered = new bool[rows.Across];
        foreach (int row in order)
        {
            isSimplex[row] = !MeetsAny(rows.IndicesOf(row), isCovered);
            foreach (int variable in isSimplex[row] ? rows.IndicesOf(row) : [])
                isCovered[variable] = true;
        }

        return (isSimplex, isCovered.AsSpan().Count(true));
    }

    private static bool MeetsAny(ReadOnlySpan<int> variables, bool[] isCovered)
    {
        foreach (int variable in variables)
        {
            if (isCovered[variable])
                return true;
        }

        return false;
    }
}
