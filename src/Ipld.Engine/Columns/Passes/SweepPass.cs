using Ipld.Columns.Groups;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>Asks the pricer for cheaper columns at the rows' present prices, and sweeps the groups. Loads: their change.</summary>
/// <param name="rows">The rows at the present loads.</param>
/// <param name="prices">Their prices there.</param>
/// <param name="asksPricer">Whether new columns are wanted.</param>
internal readonly struct SweepPass(Buffer<ElasticRow> rows, Buffer<double> prices, bool asksPricer) : IColumnPass<Done>
{
    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
    {
        batch.Price(prices, costWeight: 1, worker.Scratch);
        if (asksPricer)
            worker.Generator!.AskForCheaper(batch, prices, costWeight: 1, worker.Scratch);

        (Buffer<ElasticRow> own, Buffer<double> loads) = (worker.Sweeper.Rows, worker.Loads());
        rows.CopyTo(own);
        worker.Sweeper.Sweep(batch);
        for (int r = 0; r < loads.Length; r++)
            loads[r] += own[r].Stiffness > 0 ? (own[r].Price - rows[r].Price) / own[r].Stiffness : 0;
    }
}
