using Ipld.Columns.Groups;
using Ipld.Columns.Rows;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>The result of a pass that finds the largest of some numbers, none of which is negative.</summary>
internal struct Largest : IPartialResult<Largest>
{
    public double Value;

    public void Add(double value) => Value = Math.Max(Value, value);

    public void Add(in Largest other) => Add(other.Value);
}

/// <summary>
/// Finds the largest t that a group's own gap implies. That gap is the group's term of the Lagrangian less the least that the term could
/// be at the present prices. On the central path it is at most ω·t for each active column, so it implies <c>t = gap/(width·ω)</c>.
/// </summary>
internal readonly struct ImpliedBarrierPass : IColumnPass<Largest>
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
        result.Add(TotalTerms.LargestRatio(batch, t));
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
