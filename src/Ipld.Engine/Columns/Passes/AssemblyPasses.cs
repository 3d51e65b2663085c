using Ipld.Columns.Groups;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>
/// Which terms a matrix is assembled from. Each is drawn with the chance <c>ChancePerLeverage·leverage</c>, and divided by that.
/// </summary>
/// <param name="Slots">The slot of each tight row, and −1 for the others.</param>
/// <param name="ChancePerLeverage">Infinite if every term is taken.</param>
/// <param name="Seed">The draw depends on nothing else, so a solve can be repeated.</param>
internal readonly record struct Sampling(Buffer<int> Slots, double ChancePerLeverage, ulong Seed)
{
    /// <summary>A number from 0 to 1 that looks random in both arguments.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Uniform(ulong seed, int index)
    {
        const ulong Odd = 0xD6E8FEB86659FD93;
        ulong bits = ((seed << 32) + (uint)index) * Odd;
        bits = (bits ^ (bits >> 32)) * Odd;
        bits = (bits ^ (bits >> 32)) * Odd;
        return (long)(bits >> 11) * (1.0 / (1L << 53));
    }
}

/// <summary>
/// Estimates each group's leverage, <c>trace(M⁻¹·Hᵢ)</c>, where Hᵢ is its term of H and M is the last preconditioner. The estimate is the
/// sum of <c>pᵀHᵢ·p</c> over some probes p. The pass returns the sum over all groups.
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

/// <summary>Adds the terms that are drawn to the worker's matrix.</summary>
internal readonly struct AssemblyPass(Sampling sampling) : IColumnPass<Done>
{
    public static Phase Phase => Phase.Hessian;

    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
    {
        Buffer<double> multiples = batch.Active.Leverages;
        bool takesAll = !double.IsFinite(sampling.ChancePerLeverage);
        for (int lane = 0; lane < multiples.Length; lane++)
        {
            double chance = takesAll ? 1 : double.MinNative(1, sampling.ChancePerLeverage * multiples[lane]);
            bool isDrawn = Sampling.Uniform(sampling.Seed, batch.FirstGroup + lane) < chance;
            multiples[lane] = isDrawn ? 1 / chance : 0;
        }

        worker.Assembler.Add(batch.Active, multiples, sampling.Slots, worker.Scratch);
    }
}
