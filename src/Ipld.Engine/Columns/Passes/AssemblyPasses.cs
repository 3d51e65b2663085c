using Ipld.Columns.Groups;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>
/// Estimates each column's leverage, <c>trace(M⁻¹·Hᵢ)</c>, where Hᵢ is its term of H and M is the last preconditioner. The estimate is the
/// sum of <c>pᵀHᵢ·p</c> over some probes p. The pass returns the sum over all columns.
/// </summary>
internal readonly struct LeveragePass(Buffer<double> probes, int rows) : IColumnPass<Tally>
{
    public static Phase Phase => Phase.Hessian;

    public void Visit(GroupBatch batch, ColumnWorker worker, ref Tally result)
    {
        ActiveColumns active = batch.Active;
        active.Leverages.Clear();
        for (int start = 0; start < probes.Length; start += rows)
            active.AddEnergies(active.MultiplyTransposed(probes.Slice(start, rows), worker.Scratch), active.Leverages);
        result.Sum += TensorPrimitives.Sum<double>(active.Leverages);
    }
}

/// <summary>Lists the terms that are drawn from the batches whose first group is in a range.</summary>
internal readonly struct AssemblyPass(Sampling sampling, long firstGroup, long endGroup) : IColumnPass<Done>
{
    public static Phase Phase => Phase.Hessian;

    public static void End(ColumnWorker worker) => worker.Assembler.Terms.Index();

    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
    {
        if (batch.FirstGroup < firstGroup || batch.FirstGroup >= endGroup)
            return;
        Buffer<double> multiples = double.IsFinite(sampling.ChancePerLeverage) ? batch.Active.Leverages : default;
        ulong seed = Sampling.Part(sampling.Seed, batch.FirstGroup);
        for (int position = 0; position < multiples.Length; position++)
        {
            double chance = double.MinNative(1, sampling.ChancePerLeverage * multiples[position]);
            multiples[position] = Sampling.Uniform(seed, position) < chance ? 1 / chance : 0;
        }

        worker.Assembler.Add(batch.Active, multiples, sampling.Slots, worker.Scratch);
    }
}
