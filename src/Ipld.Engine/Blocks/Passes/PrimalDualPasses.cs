using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>Centres the multipliers on t, and linearises. Loads: Ax and AΔx⁰.</summary>
internal readonly struct CentrePass(NewtonModel model, Buffer<double> prices, double t) : IPass<Evaluation>
{
    public void Visit(BlockBatch batch, Worker worker, ref Evaluation result)
    {
        batch.Steps = 0;
        batch.CentreMultipliers(t);
        batch.Linearize(model, prices, worker, ref result);
    }
}

/// <summary>Evaluates the point and its bound, and finds no step. Loads: Ax, twice.</summary>
internal readonly struct EvaluationPass(Buffer<double> prices) : IPass<Evaluation>
{
    public void Visit(BlockBatch batch, Worker worker, ref Evaluation result)
    {
        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
        batch.CentreMultipliers(Floats.Tiny);
        result.Objective.Add(batch.EvaluateLagrangian(NewtonModel.Exact, prices, gradient));

        // A set is measured as it is linearised, and a solve then takes the right-hand side that this has given it.
        if (batch.Barrier is not null)
        {
            Buffer<double> rightHandSide = worker.Scratch.Spare(batch.Length);
            gradient.CopyTo(rightHandSide);
            batch.StartDirection(batch.Factor(NewtonModel.Exact, rightHandSide, worker.Scratch, ref result.Barriers), rightHandSide);
        }

        batch.AddDualBound(NewtonModel.Exact, gradient, ref result.Bound);
        batch.Coupling.Multiply(batch.X, batch.X, worker.Loads, worker.Scratch);
    }
}

/// <summary>
/// Takes the step that the corrector found, and linearises. A batch whose count of steps already equals <paramref name="steps"/> has taken
/// this one and does not move, so the pass can be repeated after an interrupt. Loads: Ax and AΔx⁰.
/// </summary>
internal readonly struct AdvancePass(NewtonModel model, Buffer<double> prices, StepLengths lengths, int steps) : IPass<Evaluation>
{
    public void Visit(BlockBatch batch, Worker worker, ref Evaluation result)
    {
        if (batch.Steps == steps)
            batch.Barrier?.DropStep();
        else
            batch.Move(lengths);
        batch.Steps = steps;
        batch.Linearize(model, prices, worker, ref result);
    }
}

/// <summary>
/// Completes the affine step, given the master's change of the prices. A corrector is linear in its target, so the loads are what
/// it adds to AΔx for a weight of 1, and for a centre of 1.
/// </summary>
internal readonly struct PredictorPass(NewtonModel model, Buffer<double> priceChange) : IPass<AffineStep>
{
    public void Visit(BlockBatch batch, Worker worker, ref AffineStep result)
    {
        Buffer<double> inverse = batch.RecallInverse(model, worker.Scratch);
        Buffer<double> change = worker.Scratch.Gradient(batch.Length);
        batch.Coupling.MultiplyTransposed(priceChange, change);
        if (batch.LoadsRows)
        {
            batch.System.Solve(inverse, change, change);
            batch.Barrier?.AfterSolve(batch.System);
        }

        // The kernel reads the change, and writes the first of the two gradients in its place.
        Buffer<double> secondOrder = change, centring = worker.Scratch.Spare(batch.Length);
        result.Add(Kernel.Run(batch.Length, new BoxKernels.Predict(batch.Box, batch.Direction, batch.Affine, change, centring)));
        batch.Barrier?.Predict(ref result);
        if (!batch.LoadsRows)
            return;

        batch.Barrier?.AddGradient(new(Centre: 0, Weight: 1), secondOrder);
        batch.System.Solve(inverse, secondOrder, secondOrder);
        batch.Barrier?.AddGradient(new(Centre: 1, Weight: 0), centring);
        batch.AddRegularizationGradient(model, t: 1, centring);
        batch.System.Solve(inverse, centring, centring);
        batch.Coupling.Multiply(secondOrder, centring, worker.Loads, worker.Scratch);
    }
}

/// <summary>Completes the step that aims at the target, given the master's further change of the prices.</summary>
internal readonly struct CorrectorPass(NewtonModel model, Buffer<double> priceChange, ComplementarityTarget target) : IPass<StepRatios>
{
    public void Visit(BlockBatch batch, Worker worker, ref StepRatios result)
    {
        Buffer<double> rightHandSide = worker.Scratch.Gradient(batch.Length);
        batch.Coupling.MultiplyTransposed(priceChange, rightHandSide);
        batch.AddBarrierGradient(target, rightHandSide);
        batch.AddRegularizationGradient(model, target.Centre, rightHandSide);
        batch.ExtendDirection(model, target, rightHandSide, worker.Scratch, ref result);
    }
}

/// <summary>Adds to the corrected step what one more change of the prices calls for.</summary>
internal readonly struct RefinementPass(NewtonModel model, Buffer<double> priceChange, ComplementarityTarget target) : IPass<StepRatios>
{
    public void Visit(BlockBatch batch, Worker worker, ref StepRatios result)
    {
        Buffer<double> rightHandSide = worker.Scratch.Gradient(batch.Length);
        batch.Coupling.MultiplyTransposed(priceChange, rightHandSide);
        batch.ExtendDirection(model, target, rightHandSide, worker.Scratch, ref result);
    }
}

/// <summary>Adds to the step what one of Gondzio's correctors calls for at fixed prices. Loads: Ax and AΔx.</summary>
internal readonly struct ShiftPass(NewtonModel model, StepLengths trial) : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result)
    {
        Buffer<double> change = worker.Scratch.Gradient(batch.Length);
        batch.Shifts.Add(batch.Box, batch.Direction, batch.Affine, trial, change);
        batch.Barrier?.ShiftTargets(trial, change);
        batch.System.Solve(batch.RecallInverse(model, worker.Scratch), change, change);
        batch.Barrier?.AfterSolve(batch.System);
        Vectors.AddScaled(batch.Direction, 1, change);
        batch.AddStepLoads(worker);
    }
}

/// <summary>Takes back that corrector, given the change of the prices that undoes the master's part.</summary>
internal readonly struct TakeBackPass(NewtonModel model, Buffer<double> priceChange, ComplementarityTarget target) : IPass<StepRatios>
{
    public void Visit(BlockBatch batch, Worker worker, ref StepRatios result)
    {
        Buffer<double> rightHandSide = worker.Scratch.Gradient(batch.Length), ofShifts = worker.Scratch.Spare(batch.Length);
        batch.Coupling.MultiplyTransposed(priceChange, rightHandSide);
        batch.Shifts.TakeBack(batch.Box, ofShifts);
        batch.Barrier?.TakeBackShift(ofShifts);
        Vectors.AddScaled(rightHandSide, 1, ofShifts);
        batch.ExtendDirection(model, target, rightHandSide, worker.Scratch, ref result);
    }
}

/// <summary>Loads: Ax and |A||x|.</summary>
internal readonly struct LoadMagnitudePass : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result) => batch.AddLoadMagnitudes(batch.X, worker);
}

/// <summary>Loads: Ax and AΔx.</summary>
internal readonly struct StepLoadsPass : IPass<Done>
{
    public void Visit(BlockBatch batch, Worker worker, ref Done result) => batch.AddStepLoads(worker);
}
