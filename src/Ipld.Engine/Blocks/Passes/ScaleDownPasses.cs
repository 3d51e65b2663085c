using Ipld.Blocks.Batches;

namespace Ipld.Blocks.Passes;

/// <summary>The overload of the blocks' own sets at a point in the problem's order. The iterate stays as it is.</summary>
internal readonly struct OverloadPass(Buffer<double> point) : IPass<Overload>
{
    public void Visit(BlockBatch batch, Worker worker, ref Overload result)
    {
        if (!batch.Parts.BoxHoldsZero())
            result.Largest = double.PositiveInfinity;
        if (batch.Barrier is null || double.IsInfinity(result.Largest))
            return;
        Buffer<double> x = worker.Scratch.Spare(batch.Length);
        batch.Layout.Import(point, x);
        batch.Barrier.AddOverload(x, ref result);
    }
}

/// <summary>The objective at a multiple of such a point. The iterate stays, but must be linearised again.</summary>
internal readonly struct ScaledValuePass(Buffer<double> point, double factor) : IPass<ObjectiveValue>
{
    public void Visit(BlockBatch batch, Worker worker, ref ObjectiveValue result)
    {
        Buffer<double> x = worker.Scratch.Spare(batch.Length), gradient = worker.Scratch.Gradient(batch.Length);
        batch.Layout.Import(point, x);
        Vectors.Scale(x, factor);
        gradient.Clear();
        foreach (Term term in batch.Terms)
            result.Add(term.Evaluate(x, gradient));
    }
}
