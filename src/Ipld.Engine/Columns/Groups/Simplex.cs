namespace Ipld.Columns.Groups;

/// <summary>Keeps a group's rates adding up to what they should.</summary>
internal static class Simplex
{
    /// <summary>Makes the rates of some columns add up to a sum. The largest takes the difference, unless that would halve it.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Fit(Span<Column> columns, double sum)
    {
        ref Column largest = ref Largest(columns);
        double present = Sum(columns);
        if (present - sum < 0.5 * largest.X)
        {
            largest.X += sum - present;
            return;
        }

        foreach (ref Column column in columns)
            column.X *= sum / present;
    }

    /// <summary>Gives a group a total, which its slack completes. Its other columns keep their shares.</summary>
    [MethodImpl(Jit.Inline)]
    public static void SetTotal(ref Group group, Span<Column> columns, double total)
    {
        double present = Sum(columns[1..]);
        foreach (ref Column column in columns[1..])
            column.X = column.X > 0 ? column.X / present * total : 0;
        columns[0].X = group.Most - total;
        group.Total = total;
    }

    [MethodImpl(Jit.Inline)]
    public static double Sum(ReadOnlySpan<Column> columns)
    {
        double sum = 0;
        foreach (ref readonly Column column in columns)
            sum += column.X;
        return sum;
    }

    [MethodImpl(Jit.Inline)]
    public static ref Column Largest(Span<Column> columns)
    {
        int largest = 0;
        for (int j = 1; j < columns.Length; j++)
            largest = columns[j].X > columns[largest].X ? j : largest;
        return ref columns[largest];
    }

    /// <summary>
    /// Counts the rates that are not 0. NaN counts too, so that this matches the positions that ActiveColumns.Arrange fills.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static int CountActive(ReadOnlySpan<Column> columns)
    {
        int count = 0;
        foreach (ref readonly Column column in columns)
            count += column.X != 0 ? 1 : 0;
        return count;
    }
}
