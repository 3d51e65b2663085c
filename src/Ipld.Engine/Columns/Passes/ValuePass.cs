using Ipld.Columns.Groups;

namespace Ipld.Columns.Passes;

/// <summary>Values the saved rates. Loads: theirs.</summary>
internal readonly struct ValuePass(int slot) : IColumnPass<Valuation>
{
    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Valuation result)
    {
        Valuation value = default;
        foreach (ref Group group in batch.Groups.Span)
        {
            double total = 0, cost = 0;
            foreach (ref Column column in batch.ColumnsOf(group)[1..])
            {
                total += column.Saved[slot];
                cost += column.Saved[slot] * column.Cost;
            }

            if (group.Width > 0)
                value.AddGroup(group, batch.Utility, total, cost);
        }

        result.Add(value);
        batch.AddLoads(slot, worker.Loads(), worker.Scratch);
    }
}
