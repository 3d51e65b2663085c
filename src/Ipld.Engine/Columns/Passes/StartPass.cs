using Ipld.Columns.Groups;
using Ipld.Execution;
using static System.FormattableString;

namespace Ipld.Columns.Passes;

/// <summary>What kinds of group there are.</summary>
internal struct GroupCounts : IPartialResult<GroupCounts>
{
    /// <summary>The groups that want something and have an open column.</summary>
    public double InUse;

    /// <summary>Those of them whose least total is above 0.</summary>
    public double Floored;

    /// <summary>Those of them whose total may vary.</summary>
    public double Flexible;

    /// <summary>The groups that have a floor and no open column.</summary>
    public double Stranded;

    /// <summary>A bound on the objective if the rows had no limits.</summary>
    public double FreeBound;

    public void Add(in GroupCounts other)
    {
        InUse += other.InUse;
        Floored += other.Floored;
        Flexible += other.Flexible;
        Stranded += other.Stranded;
        FreeBound += other.FreeBound;
    }
}

/// <summary>
/// Gives each group an open column and rates. A cold start shares the rates out evenly, and a warm
/// one keeps the last shares. Loads: those of these rates.
/// </summary>
/// <param name="prices">The rows' prices.</param>
/// <param name="isWarm">Whether the last shares are kept.</param>
/// <param name="slot">Where the rates are saved, if the other slot holds a point that is to stay.</param>
internal readonly struct StartPass(Buffer<double> prices, bool isWarm, int? slot) : IColumnPass<GroupCounts>
{
    /// <summary>A warm total is at least <c>Least + LeastRoom·(Most − Least)</c>, so that its floor's barrier is finite.</summary>
    public const double LeastRoom = 1e-9;

    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref GroupCounts result)
    {
        if (worker.Generator is not null && !isWarm && slot is null)
            ColumnGenerator.DropGenerated(batch, worker.Scratch);
        batch.Price(prices, costWeight: 1, worker.Scratch);
        if (worker.Generator is not null)
            AskForFirstColumns(batch, worker.Generator, worker.Scratch);

        foreach (ref Group group in batch.Groups.Span)
        {
            Span<Column> columns = batch.ColumnsOf(group);
            double leastPrice = batch.LeastPrice(group);
            bool isInUse = group.Most > 0 && double.IsFinite(leastPrice);
            foreach (ref Column column in columns)
            {
                column.X = isInUse && isWarm && double.IsFinite(column.Price) ? column.X : 0;
                (column.Saved, column.Age, column.IsFalling) = (slot is null ? default : column.Saved, 0, false);
            }

            if (isInUse && isWarm && group.Width > 0)
                Resume(ref group, columns, batch.Utility, leastPrice);
            else if (isInUse && isWarm)
                Arrive(ref group, columns, batch.Utility, leastPrice);
            if (isInUse && Simplex.CountActive(columns) == 0)
                ShareOut(ref group, columns);
            group.Width = Simplex.CountActive(columns);
            group.Total = Simplex.Sum(columns[1..]);
            foreach (ref Column column in columns)
                column.Saved[slot ?? 0] = column.X;

            result.FreeBound += isInUse ? batch.Utility.LeastLoss(group, worker.Generator is null ? LeastCost(columns) : 0) : 0;
            result.InUse += isInUse ? 1 : 0;
            result.Floored += isInUse && group.Least > 0 ? 1 : 0;
            result.Flexible += isInUse && group.IsFlexible ? 1 : 0;
            result.Stranded += !isInUse && group.Least > 0 ? 1 : 0;
        }

        batch.AddLoads(slot ?? 0, worker.Loads(), worker.Scratch);
    }

    [MethodImpl(Jit.Inline)]
    private static double LeastCost(ReadOnlySpan<Column> columns)
    {
        double least = double.PositiveInfinity;
        foreach (ref readonly Column column in columns[1..])
            least = double.MinNative(least, double.IsFinite(column.Price) ? column.Cost : least);
        return least;
    }

    [MethodImpl(Jit.Inline)]
    private static void ShareOut(ref Group group, Span<Column> columns)
    {
        int open = 0;
        foreach (ref Column column in columns[1..])
            open += double.IsFinite(column.Price) ? 1 : 0;
        double range = group.Most - group.Least, total = group.Least;
        foreach (ref Column column in columns[1..])
        {
            column.X = double.IsFinite(column.Price) ? column.Reach : 0;
            total += double.MinNative(range / (open + 1), column.X * group.Most);
        }

        Simplex.SetTotal(ref group, columns, total);
    }

    [MethodImpl(Jit.Inline)]
    private static void Resume(ref Group group, Span<Column> columns, Utility utility, double leastPrice)
    {
        // The rates of the columns that have closed go to the cheapest.
        double total = group.Total, lost = total - Simplex.Sum(columns[1..]);
        bool needsRate = group.Least > 0 || utility.IsCurved(group);
        if (lost > LeastRoom * total || (needsRate && total == 0))
            Cheapest(columns, leastPrice).X += total > 0 ? lost : group.Most;

        bool isFull = !group.IsFlexible || columns[0].X == 0;
        Simplex.SetTotal(ref group, columns, isFull ? group.Most : Math.Clamp(total, LeastTotal(group), group.Most));
    }

    /// <summary>A group that joins a warm start takes what it wants at the present prices, up to what fills its cheapest column.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Arrive(ref Group group, Span<Column> columns, Utility utility, double leastPrice)
    {
        ref Column cheapest = ref Cheapest(columns, leastPrice);
        cheapest.X = Math.Clamp(Math.Min(utility.Demand(group, leastPrice), cheapest.Reach * group.Most), LeastTotal(group), group.Most);
        Simplex.SetTotal(ref group, columns, cheapest.X);
    }

    [MethodImpl(Jit.Inline)]
    private static double LeastTotal(in Group group) => group.Least + (group.HasFloor ? LeastRoom * (group.Most - group.Least) : 0);

    [MethodImpl(Jit.Inline)]
    private static ref Column Cheapest(Span<Column> columns, double leastPrice)
    {
        int cheapest = 1;
        while (columns[cheapest].Price != leastPrice)
            cheapest++;
        return ref columns[cheapest];
    }

    [MethodImpl(Jit.Hot)]
    private void AskForFirstColumns(GroupBatch batch, ColumnGenerator generator, ColumnScratch scratch)
    {
        Buffer<double> byGroup = scratch.ByGroup(batch.Groups.Length);
        for (int g = 0; g < byGroup.Length; g++)
            byGroup[g] = Lacks(batch, g) ? double.PositiveInfinity : 0;
        if (!byGroup.Span.Contains(double.PositiveInfinity))
            return;

        generator.Generate(batch, prices, costWeight: 1, byGroup, scratch);
        for (int g = 0; g < byGroup.Length; g++)
        {
            if (Lacks(batch, g) && double.IsFinite(byGroup[g]))
            {
                throw new InvalidOperationException(Invariant(
                    $"Group {batch.FirstGroup + g} has no open column. The pricer must add one, or bound its price by infinity."));
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static bool Lacks(GroupBatch batch, int g) => batch.Groups[g].Most > 0 && !double.IsFinite(batch.LeastPrice(batch.Groups[g]));
}
