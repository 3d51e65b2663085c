using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>What a round of the search for a packing problem's centre found.</summary>
internal struct PackingRound : IPartialResult<PackingRound>
{
    /// <summary>Whether some set is not of the packing kind, or some variable has nothing to limit it.</summary>
    public bool HasFailed;

    public void Add(in PackingRound other) => HasFailed |= other.HasFailed;
}

/// <summary>
/// Puts each variable where its barrier, at t = 1, balances these prices and those of its own set. Loads: Ax and |A|x in the first
/// round, and later Ax alone.
/// </summary>
internal readonly struct PackingPass(Buffer<double> prices, bool isFirst) : IPass<PackingRound>
{
    public void Visit(BlockBatch batch, Worker worker, ref PackingRound result)
    {
        Buffer<double> pull = worker.Scratch.Gradient(batch.Length);
        batch.Coupling.MultiplyTransposed(prices, pull);
        result.HasFailed |= batch.Barrier?.TryAddPackingPrices(isFirst, pull) is false;
        result.HasFailed |= Kernel.Run(batch.Length, new BoxStartKernels.Balance(batch.Box, pull)).Sum > 0;
        if (isFirst)
            batch.Coupling.MultiplyWithMagnitudes(batch.X, batch.X, worker.Loads, worker.Scratch);
        else
            batch.Coupling.Multiply(batch.X, batch.X, worker.Loads, worker.Scratch);
    }
}

/// <summary>Takes the point that the rounds have reached as the start. Its own size is each variable's scale.</summary>
internal readonly struct PackingStartPass(NewtonModel model) : IPass<ColdPoint>
{
    public void Visit(BlockBatch batch, Worker worker, ref ColdPoint result)
    {
        BatchParts parts = batch.Parts;
        parts.Scales = Operand.Negligible;

        // The data's own sizes replace these if they are ever needed.
        if (double.IsInfinity(parts.Sizes[0]))
            batch.Barrier?.FinishSizes(batch.X);
        batch.Enter(batch.X, parts.Scales, Interior.ColdMargin, isTrustedInBox: true, isTrustedInSet: false);
        batch.Barrier?.TightenToPackingPrices();

        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
        gradient.Clear();
        double value = batch.EvaluateObjective(model, gradient).Value;
        result.ObjectiveRange += double.IsFinite(value) ? batch.ObjectiveRange(model, gradient) : double.NaN;
    }
}
