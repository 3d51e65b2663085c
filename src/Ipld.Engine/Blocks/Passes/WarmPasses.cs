using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>
/// Takes a point in the problem's order, and moves it inside the sets if it is not. Where it is NaN, it takes the cold point.
/// </summary>
internal readonly struct WarmStartPass(Buffer<double> point, DomainSearcher search) : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        batch.Layout.Import(point, batch.X);
        batch.HasJustArrived = TensorPrimitives.IsNaNAll<double>(batch.X);
        if (TensorPrimitives.IsNaNAny<double>(batch.X))
            PlaceArrivals(batch, worker);
        batch.Parts.Scales = batch.Parts.Sizes;

        // A box may be far wider than its answer, so with no scales the margin comes from x alone.
        Operand scales = double.IsFinite(batch.Parts.Sizes[0]) ? batch.Parts.Sizes : Operand.Negligible;
        batch.Enter(batch.X, scales, Interior.WarmMargin, isTrustedInBox: true, isTrustedInSet: true);
    }

    private void PlaceArrivals(BlockBatch batch, Worker worker)
    {
        Buffer<double> given = worker.Scratch.Inverse(batch.Length);
        batch.X.CopyTo(given);
        ColdPoint ignored = default;
        new ColdStartPass(NewtonModel.Exact, search).Visit(batch, worker, ref ignored);
        for (int j = 0; j < batch.Length; j++)
            batch.X[j] = double.IsNaN(given[j]) ? batch.X[j] : given[j];
    }
}

/// <summary>
/// After a warm start, puts the variables of plain boxes back on any bounds that they were moved off. No step may follow.
/// </summary>
internal readonly struct ExactPointPass(Buffer<double> point) : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        if (batch.Barrier is not null)
            return;
        BoxView box = batch.Box;
        batch.Layout.Import(point, box.X);
        for (int j = 0; j < batch.Length; j++)
            box.X[j] = Math.Clamp(box.X[j], box.Lower[j], box.Upper[j]);
    }
}

/// <summary>Gives the polytopes' rows their last multipliers, and the slacks that go with them. It leaves x as it is.</summary>
internal readonly struct ResumeRowsPass(Buffer<double> polytopePrices, Loosening by) : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        if (batch.Barrier is not { } barrier || batch.HasJustArrived)
            return;
        Buffer<double> ignored = worker.Scratch.Gradient(batch.Length);
        ignored.Clear();
        barrier.ImportPrices(polytopePrices, ignored);
        barrier.LoosenRows(by);
    }
}

/// <summary>Moves each variable, and each slack of a polytope, as far from its bounds as the central path would have it.</summary>
internal readonly struct LoosenPass(NewtonModel model, Buffer<double> prices, Buffer<double> polytopePrices, Loosening by) : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        if (batch.HasJustArrived)
            return;
        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
        batch.EvaluateLagrangian(model, prices, gradient);
        batch.Barrier?.ImportPrices(polytopePrices, gradient);
        Operand fixedCurvature = batch.Parts.FixedCurvatureIn(model);
        BoxStartKernels.Loosen loosen = new(batch.Box, batch.Parts.Scales, gradient, fixedCurvature, batch.Parts.Curvature, by);
        Kernel.Run(batch.Length, loosen);
        batch.Barrier?.Loosen(by, gradient);
    }
}
