using Ipld.Columns.Pairs;

namespace Ipld.Columns.Groups;

/// <summary>Moves the groups along a step, and keeps each on its simplex.</summary>
internal static class GroupSteps
{
    [MethodImpl(Jit.Hot)]
    public static void Advance(GroupBatch batch, in Move move)
    {
        (Buffer<double> steps, Buffer<double> dualSteps, Utility utility) = (batch.Active.Step, batch.Active.DualStep, batch.Utility);
        batch.HasMoved = true;
        foreach (ref Group group in batch.Groups.Span)
        {
            if (group.Width < 2)
                continue;
            Span<Column> columns = batch.ColumnsOf(group);
            foreach (ref Column column in columns)
            {
                (double x, double z) = (column.X, column.Z);
                if (x == 0)
                    continue;
                move.Apply(ref column.X, steps[column.Position], ref column.Z, dualSteps[column.Position], group.BarrierWeight);
                column.IsFalling = column.X * z < column.Z * x;
            }

            if (utility.HasTotalTerms(group) && columns[0].X > 0)
                FitTotal(ref group, columns, utility, TotalTerms.Move(ref group, utility, steps[columns[0].Position], move));
            else
                Simplex.Fit(columns, group.Most);
        }
    }

    /// <summary>
    /// The total's distances from its two limits must add up to <c>Most − Least</c>. The smaller distance has the more accurate digits, so
    /// it is kept and the other follows from it.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static void FitTotal(ref Group group, Span<Column> columns, Utility utility, double leastTotal)
    {
        double total = double.MaxNative(
            Simplex.Sum(columns[1..]), double.MaxNative(leastTotal, utility.IsCurved(group) ? TotalTerms.Kept * group.Total : 0));
        double range = group.Most - group.Least, room = total - group.Least;
        ref double slack = ref columns[0].X;
        if (room < slack)
        {
            total = group.Least + double.MinNative(room, 0.5 * range);
            slack = group.Most - total;
        }
        else
        {
            slack = double.MinNative(slack, 0.5 * range);
            total = group.Most - slack;
        }

        Simplex.Fit(columns[1..], total);
    }
}
