using Ipld.Execution;
using static System.FormattableString;

namespace Ipld.Columns;

/// <summary>What kinds of group there are.</summary>
internal struct Census : IPartialResult<Census>
{
    /// <summary>How many are not idle, have a least total, may vary their total, and need an open column but have none.</summary>
    public double Busy, Floored, Flexible, Stranded;

    /// <summary>A bound on the objective if the rows had no limits.</summary>
    public double FreeBound;

    public void Add(in Census other)
    {
        Busy += other.Busy;
        Floored += other.Floored;
        Flexible += other.Flexible;
        Stranded += other.Stranded;
        FreeBound += other.FreeBound;
    }
}

/// <summary>
/// Takes up the groups' present limits, and gives each an open column and rates. A cold start shares the rates out evenly, and a warm
/// one keeps the last shares. Loads: those of these rates.
/// </summary>
internal readonly struct StartPass(ColumnProblem problem, ColumnRows rows, bool isWarm, int bestSlot) : IColumnPass<Census>
{
    // A warm total stays this share of its range above its floor.
    public const double LeastRoom = 1e-9;

    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Census result)
    {
        if (worker.Generator is not null && isWarm)
            KeepThoseInUse(batch, worker.Scratch);
        else if (worker.Generator is not null)
            ColumnGenerator.DropGenerated(batch, worker.Scratch);
        TakeUpLimits(batch, worker.Scratch);
        batch.Price(rows.Prices, costWeight: 1, worker.Scratch);
        if (worker.Generator is not null)
            AskForFirstColumns(batch, worker.Generator, worker.Scratch);

        foreach (ref Group group in batch.Groups.Span)
        {
            Span<Column> columns = batch.ColumnsOf(group);
            double leastPrice = batch.LeastPrice(group);
            bool isBusy = group.Most > 0 && double.IsFinite(leastPrice);
            foreach (ref Column column in columns)
            {
                column.X = isBusy && isWarm && double.IsFinite(column.Price) ? column.X : 0;
                (column.Saved, column.Age, column.IsFading) = (default, 0, false);
            }

            if (isBusy && isWarm && group.Width > 0)
                Resume(ref group, columns, batch.Utility, leastPrice);
            if (isBusy && Simplex.CountActive(columns) == 0)
                ShareOut(ref group, columns);
            group.Width = Simplex.CountActive(columns);
            group.Total = Simplex.Sum(columns[1..]);
            foreach (ref Column column in columns)
                column.Saved[0] = column.X;

            result.FreeBound += isBusy ? batch.Utility.LeastLoss(group, worker.Generator is null ? LeastCost(columns) : 0) : 0;
            result.Busy += isBusy ? 1 : 0;
            result.Floored += isBusy && group.Least > 0 ? 1 : 0;
            result.Flexible += isBusy && group.IsFlexible ? 1 : 0;
            result.Stranded += !isBusy && group.Least > 0 ? 1 : 0;
        }

        batch.AddLoads(slot: 0, worker.Loads(), worker.Scratch);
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
        {
            int cheapest = 1;
            while (columns[cheapest].Price != leastPrice)
                cheapest++;
            columns[cheapest].X += total > 0 ? lost : group.Most;
        }

        bool isFull = !group.IsFlexible || columns[0].X == 0;
        double least = group.Least + (group.HasFloor ? LeastRoom * (group.Most - group.Least) : 0);
        Simplex.SetTotal(ref group, columns, isFull ? group.Most : Math.Clamp(total, least, group.Most));
    }

    /// <summary>The last iterate has a rate on every column that ties, and they would pile up. The tidied point has few.</summary>
    [MethodImpl(Jit.Hot)]
    private void KeepThoseInUse(GroupBatch batch, ColumnScratch scratch)
    {
        foreach (ref Group group in batch.Groups.Span)
        {
            Span<Column> columns = batch.ColumnsOf(group);
            double largest = group.Total > 0 ? Simplex.Largest(columns[1..]).X : 0;
            foreach (ref Column column in columns[1..])
            {
                column.X = column.Saved[bestSlot] > 0 || column.X == largest ? column.X + column.Saved[bestSlot] : 0;
                (column.Saved, column.Age) = (default, byte.MaxValue);
            }

            if (group.Width > 0)
                Simplex.SetTotal(ref group, columns, group.Total);
        }

        ColumnGenerator.DropDormant(batch, scratch);
    }

    /// <summary>The rates follow a change of the most, unless a curved utility holds the total below it.</summary>
    [MethodImpl(Jit.Hot)]
    private void TakeUpLimits(GroupBatch batch, ColumnScratch scratch)
    {
        Buffer<double> reaches = scratch.ByNode(batch.Tree.Count);
        batch.Tree.Least(rows.Capacities, overEntries: true, reaches);
        for (int g = 0; g < batch.Groups.Length; g++)
        {
            ref Group group = ref batch.Groups[g];
            Span<Column> columns = batch.ColumnsOf(group);
            (double least, double most, double weight) = problem.Terms[batch.FirstGroup + g];
            double before = group.Most;
            (group.Least, group.Most, group.Weight) = problem.MinimizesUtilisation ? (least, least, 0) : (least, most, weight);
            bool follows = before > 0 && !(batch.Utility.IsCurved(group) && columns[0].X > 0);
            double growth = follows ? group.Most / before : 1;
            group.Total *= growth;
            foreach (ref Column column in columns)
            {
                column.X *= growth;
                column.Reach = Column.ReachOf(reaches[column.Leaf], group);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AskForFirstColumns(GroupBatch batch, ColumnGenerator generator, ColumnScratch scratch)
    {
        Buffer<double> byGroup = scratch.ByGroup(batch.Groups.Length);
        for (int g = 0; g < byGroup.Length; g++)
            byGroup[g] = Lacks(batch, g) ? double.PositiveInfinity : 0;
        if (!byGroup.Span.Contains(double.PositiveInfinity))
            return;

        generator.Generate(batch, rows.Prices, costWeight: 1, byGroup, scratch);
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
