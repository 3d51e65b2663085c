using Ipld.Columns.Groups;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>The sizes of the groups at the start.</summary>
internal struct Sizes : IPartialResult<Sizes>
{
    /// <summary>The sums of their totals, of what those cost or are worth at the margin, and of their ω.</summary>
    public double Total, Worth, BarrierWeight;

    public void Add(in Sizes other)
    {
        Total += other.Total;
        Worth += other.Worth;
        BarrierWeight += other.BarrierWeight;
    }
}

/// <summary>
/// Gives each group the barrier weight <c>ω = √size</c>. With ω = 1 small groups would sit far from their optimum until t is tiny, and
/// with ω = size they would be pressed against their bounds from the start. If each row's factor is given, the rates above the floors
/// are first multiplied by the least factor among their rows. Loads: those of the rates.
/// </summary>
internal readonly struct WeighPass(Buffer<double> shares, int slot) : IColumnPass<Sizes>
{
    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Sizes result)
    {
        Utility utility = batch.Utility;
        if (!shares.IsEmpty)
            Cut(batch, worker.Scratch);
        foreach (ref Group group in batch.Groups.Span)
        {
            if (group.Width == 0)
                continue;
            group.Marginal = utility.Slope(group, group.Total);

            // Under a steep utility the groups' worths differ by many decades, and their weights must not.
            double size = utility.IsCurved(group) ? Math.Pow(group.Marginal, 1 / Math.Max(1, utility.Alpha)) * group.Total : group.Most;
            group.BarrierWeight = Math.Sqrt(size);
            double worth = group.Marginal * group.Total;
            foreach (ref Column column in batch.ColumnsOf(group))
            {
                column.Saved[slot] = column.X;
                worth += column.Cost * column.X;
            }

            result.Total += group.Total;
            result.Worth += worth;
            result.BarrierWeight += group.BarrierWeight;
        }

        batch.AddLoads(slot, worker.Loads(), worker.Scratch);
    }

    [MethodImpl(Jit.Hot)]
    private void Cut(GroupBatch batch, ColumnScratch scratch)
    {
        Buffer<double> byNode = scratch.ByNode(batch.Tree.Count);
        batch.Tree.Least(shares, overEntries: false, byNode);
        foreach (ref Group group in batch.Groups.Span)
        {
            if (group.Width == 0 || !group.IsFlexible)
                continue;
            Span<Column> columns = batch.ColumnsOf(group);
            foreach (ref Column column in columns[1..])
                column.X *= double.MinNative(1, byNode[column.Leaf]);
            double kept = Simplex.Sum(columns[1..]) / group.Total;
            Simplex.SetTotal(ref group, columns, group.Least + (kept * (group.Total - group.Least)));
        }
    }
}
