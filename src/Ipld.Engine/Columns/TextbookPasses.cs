using Ipld.Execution;

namespace Ipld.Columns;

/// <summary>The result of a pass that finds the largest of some numbers, none of which is negative.</summary>
internal struct Largest : IPartialResult<Largest>
{
    public double Value;

    public void Add(double value) => Value = Math.Max(Value, value);

    public void Add(in Largest other) => Add(other.Value);
}

/// <summary>
/// Finds the t that the worst group lags at. A group's gap is what it pays less its utility, above the least that this could be at the
/// present prices. On the central path that is at most ω·t for each of its barriers.
/// </summary>
internal readonly struct LagPass : IColumnPass<Largest>
{
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Largest result)
    {
        Utility utility = batch.Utility;
        foreach (ref Group group in batch.Groups.Span)
        {
            // A group that carries nothing may have forgotten all its columns, and then has no price.
            double least = batch.LeastPrice(group), gap = 0;
            if (group.Width == 0 || double.IsInfinity(least))
                continue;
            foreach (ref Column column in batch.ColumnsOf(group)[1..])
                gap += column.X > 0 ? column.X * (column.Price - least) : 0;
            double demand = utility.Demand(group, least), value = utility.Value(group, group.Total);
            gap += (least * (group.Total - demand)) + utility.Value(group, demand) - value;
            double rounding = Floats.Rounding * (Math.Abs(value) + (least * Math.Max(demand, group.Total)));
            result.Add((gap - rounding) / (group.Width * group.BarrierWeight));
        }
    }
}

/// <summary>
/// The barrier weights of textbook steps. They are 1, except where that would take a pair closer to 0 than its row or group can resolve.
/// </summary>
/// <param name="PerWorth">
/// The least weight for each unit of worth, which is a price times the total or the capacity that it is paid on.
/// </param>
/// <param name="Most">No weight is raised above this.</param>
internal readonly record struct EvenWeights(double PerWorth, double Most)
{
    public double Of(double worth) => Most > 1 ? Math.Clamp(PerWorth * worth, 1, Most) : 1;
}

/// <summary>Gives each group its barrier weight.</summary>
internal readonly struct EvenWeightsPass(EvenWeights weights) : IColumnPass<Done>
{
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
    {
        foreach (ref Group group in batch.Groups.Span)
        {
            double paid = 0;
            foreach (ref Column column in batch.ColumnsOf(group)[1..])
                paid += column.X > 0 ? column.X * column.Price : 0;
            group.BarrierWeight = group.Width > 0 ? weights.Of(Math.Max(paid, batch.Utility.Slope(group, group.Total) * group.Total)) : 1;
        }
    }
}

/// <summary>The ratio test of a direction that was aimed at t: one over the longest step that keeps every pair positive.</summary>
internal readonly struct RatioPass(double t) : IColumnPass<Largest>
{
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Largest result)
    {
        PairSteps pairs = batch.Active.Pairs;
        for (int position = 0; position < pairs.X.Length; position++)
            result.Add(-Math.Min(pairs.Step[position] / pairs.X[position], pairs.DualStep[position] / pairs.Z[position]));
        result.Add(BentSlack.LargestRatio(batch, t));
    }
}

/// <summary>Takes the rates back to those in one of the <see cref="Column.Saved"/> slots.</summary>
internal readonly struct ReturnPass(int slot) : IColumnPass<Done>
{
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
    {
        foreach (ref Group group in batch.Groups.Span)
        {
            if (group.Width == 0)
                continue;
            Span<Column> columns = batch.ColumnsOf(group);
            foreach (ref Column column in columns[1..])
                column.X = column.Saved[slot];
            double least = group.Least + (group.HasFloor ? StartPass.LeastRoom * Math.Min(group.Least, group.Most - group.Least) : 0);
            double total = Math.Clamp(Simplex.Sum(columns[1..]), least, group.Most);
            Simplex.SetTotal(ref group, columns, total);
            group.Width = Simplex.CountActive(columns);
        }
    }
}
