namespace Ipld.Columns;

/// <summary>
/// Multiplies each saved rate by the least share of its rows, which cuts it if one is overloaded and otherwise fills their room. Each
/// group does so as far as its limits allow. It values the result, and counts the totals that move too far to be settled.
/// Loads, if they are asked for: those of the result.
/// </summary>
internal readonly struct FitPass(Buffer<double> shares, int slot, bool findsLoads, double mostMismatch) : IColumnPass<Review>
{
    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Review result)
    {
        Buffer<double> byNode = worker.Scratch.ByNode(batch.Tree.Count);
        batch.Tree.Least(shares, overEntries: false, byNode);
        byNode[0] = 1;
        (Utility utility, Valuation value) = (batch.Utility, default);
        foreach (ref Group group in batch.Groups.Span)
        {
            if (group.Width == 0)
                continue;
            Span<Column> columns = batch.ColumnsOf(group)[1..];
            double mostCost = utility.IsCurved(group) ? 0 : group.Weight, total = 0, cost = 0;
            (double ofCuts, double ofGains) = group.IsFlexible ? AllowedShares(group, columns, byNode) : (0, 0);
            foreach (ref Column column in columns)
            {
                double share = byNode[column.Leaf], gain = column.Cost <= mostCost ? ofGains * double.MaxNative(share - 1, 0) : 0;
                double rate = column.Saved[slot] *= 1 - ofCuts + (ofCuts * double.MinNative(share, 1)) + gain;
                total += rate;
                cost += rate * column.Cost;
            }

            value.AddGroup(group, utility, total, cost);
            result.Unsettled += utility.IsUnsettled(group, total, mostMismatch) ? 1 : 0;
        }

        result.Value.Add(value);
        if (findsLoads)
            batch.AddLoads(slot, worker.Loads(), worker.Scratch);
    }

    /// <summary>How much of its cuts, and of its gains, a group can take.</summary>
    [MethodImpl(Jit.Inline)]
    private (double OfCuts, double OfGains) AllowedShares(in Group group, ReadOnlySpan<Column> columns, Buffer<double> byNode)
    {
        double total = 0, cuts = 0, gains = 0;
        foreach (ref readonly Column column in columns)
        {
            total += column.Saved[slot];
            cuts += column.Saved[slot] * double.MaxNative(1 - byNode[column.Leaf], 0);
            gains += column.Saved[slot] * double.MaxNative(byNode[column.Leaf] - 1, 0);
        }

        double aboveFloor = double.MaxNative(total - group.Least, 0);
        double ofCuts = group.Least > 0 && cuts > aboveFloor ? aboveFloor / cuts : 1;
        double belowMost = double.MaxNative(group.Most - total + (ofCuts * cuts), 0);
        return (ofCuts, gains > belowMost ? belowMost / gains : 1);
    }
}
