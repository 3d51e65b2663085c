using Ipld.Blocks.Batches;
using Ipld.Blocks.Passes;
using Ipld.Execution;

namespace Ipld.Blocks.Methods;

/// <summary>
/// Brings the blocks that have just arrived from their cold point to the central path for t, at fixed prices. Left to the steps of the
/// whole problem, these few would cut short every step of all the others.
/// </summary>
internal readonly struct ArrivalPass(NewtonModel model, Buffer<double> prices, double t) : IPass<Done>
{
    // A block that has no minimum at these prices would go on for ever. One that has needs about a step for each cut of its t.
    private const int MostSteps = 20;

    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        if (!batch.HasJustArrived || batch.Degree == 0)
            return;

        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
        batch.EvaluateLagrangian(model, prices, gradient);
        batch.CentreMultipliers(Math.Max(t, batch.ObjectiveRange(model, gradient) / batch.Length));
        batch.Affine.Clear();
        for (int step = 0; step < MostSteps; step++)
        {
            if (Step(batch, worker.Scratch) is { Primal: 1, Dual: 1 } whole && whole.Target.Centre == t)
                return;
        }
    }

    private StepLengths Step(BlockBatch batch, Scratch scratch)
    {
        Evaluation point = default;
        batch.FindAffineStep(model, prices, scratch, ref point);

        BarrierMeasures barriers = point.Barriers;
        ComplementarityTarget target = new(Math.Max(t, StepRule.TextbookCut * barriers.Complementarity / barriers.Degree), Weight: 0);
        StepRatios ratios = default;
        Buffer<double> rightHandSide = scratch.Gradient(batch.Length);
        rightHandSide.Clear();
        batch.AddBarrierGradient(target, rightHandSide);
        batch.ExtendDirection(model, target, rightHandSide, scratch, ref ratios);
        StepLengths lengths = StepRule.ToBoundary(ratios, target, longest: 1);
        batch.Move(lengths);
        return lengths;
    }
}
