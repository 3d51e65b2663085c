using Ipld.Columns.Groups;

namespace Ipld.Columns.Passes;

/// <summary>
/// Makes a point fit its rows. Each row has a factor <c>capacity/load</c>, and each saved rate is multiplied by the least factor among its
/// rows. That cuts the rates on an overloaded row, and raises those that have room. A group follows only as far as its total's limits
/// allow. The pass values the result, and finds how far the totals moved. Loads, if they are asked for: those of the result.
/// </summary>
internal readonly struct FitPass(Buffer<double> shares, int slot, bool findsLoads) : IColumnPass<Review>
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
            result.Displacement = Math.Max(result.Displacement, utility.Displacement(group, total));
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
