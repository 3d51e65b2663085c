using Ipld.Columns.Groups;
using Ipld.Columns.Pairs;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>Loads: what a change of the prices does to the loads, which is <c>−H·change</c>.</summary>
internal readonly struct ResponsePass(Buffer<double> change) : IColumnPass<Done>
{
    public static Phase Phase => Phase.Master;

    public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
    {
        Buffer<double> step = batch.Active.MultiplyTransposed(change, worker.Scratch);
        batch.Active.Solve(step);
        batch.Active.Multiply(step, worker.Loads(), worker.Scratch);
    }
}

/// <summary>Replaces the predictor by the corrector's step at fixed prices. Loads: those of that step.</summary>
internal readonly struct AimPass(Correction correction) : IColumnPass<Done>
{
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
    {
        ActiveColumns active = batch.Active;
        TotalTerms.Aim(batch, correction.Centre);
        Kernel.Run(active.Count, new ColumnKernels.Aim(active.Pairs, active.BarrierWeights, active.Prices, correction, active.Targets));
        active.Solve(active.Step);
        active.Multiply(active.Step, worker.Loads(), worker.Scratch);
    }
}

/// <summary>Completes a step that was aimed at t, given the change of the prices.</summary>
internal readonly struct CompletePass(Buffer<double> change, double t) : IColumnPass<StepOutlook>
{
    public void Visit(GroupBatch batch, ColumnWorker worker, ref StepOutlook result)
    {
        ActiveColumns active = batch.Active;
        Buffer<double> response = active.MultiplyTransposed(change, worker.Scratch);
        active.Solve(response);
        Totals<double> sums = Kernel.Run(active.Count, new ColumnKernels.Complete(active.Pairs, active.Targets, response));
        result.OfPrimal += sums.Sum;
        result.OfDual += Vectors.Dot(active.X, active.DualStep);
        result.OfBoth += sums.SecondSum;
        for (int rung = 0; rung < StepOutlook.Lengths.Length; rung++)
        {
            sums = Kernel.Run(
                active.Count, new ColumnKernels.Overshoot(active.Pairs, active.Charges, active.MostRates, StepOutlook.Lengths[rung]));
            result.PrimalCosts[rung] += sums.Sum;
            result.DualCosts[rung] += sums.SecondSum;
            if (sums.Sum + sums.SecondSum == 0)
                break;
        }

        TotalTerms.AddTo(batch, t, ref result);
    }
}
