using Ipld.Blocks;
using Ipld.Execution;

namespace Ipld.Passes;

/// <summary>What the blocks know of a point of the projected Newton method.</summary>
internal struct ProjectedEvaluation : IPartialResult<ProjectedEvaluation>
{
    public Evaluation Evaluation;

    /// <summary>Whether some variables must stay positive for the objective to be defined.</summary>
    public bool HasPositiveVariables;

    /// <summary>The largest relative change of such a variable in the step that led here.</summary>
    public double LargestRelativeChange;

    public void Add(in ProjectedEvaluation other)
    {
        Evaluation.Add(other.Evaluation);
        HasPositiveVariables |= other.HasPositiveVariables;
        LargestRelativeChange = Math.Max(LargestRelativeChange, other.LargestRelativeChange);
    }
}

/// <summary>
/// Linearises with no barrier, on the bounds that are active. Loads: Ax and AΔx⁰. It leaves the multipliers' memory untouched.
/// </summary>
internal readonly struct ProjectedStartPass(Buffer<double> prices) : IPass<ProjectedEvaluation>
{
    public void Visit(BlockBatch batch, Worker worker, ref ProjectedEvaluation result)
    {
        NewtonModel model = NewtonModel.Projected;
        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length), inverse = worker.Scratch.Inverse(batch.Length);
        result.Evaluation.Objective.Add(batch.EvaluateLagrangian(model, prices, gradient));
        result.HasPositiveVariables |= batch.Parts.IsNonNegative;
        batch.InvertDiagonal(model, inverse);
        batch.System.Factor(inverse, model);
        batch.StartDirection(inverse, gradient);
        batch.AddDualBound(model, gradient, ref result.Evaluation.Bound);

        Buffer<double> freeStep = gradient;
        Kernel.Run(batch.Length, new ProjectedKernels.KeepFree(batch.Box, batch.Direction, freeStep));
        batch.Coupling.Multiply(batch.X, freeStep, worker.Loads, worker.Scratch);
    }
}

/// <summary>The same, after it has put on their bounds the variables that belong there, which a barrier had kept just inside.</summary>
internal readonly struct ActiveSetPass(Buffer<double> prices) : IPass<ProjectedEvaluation>
{
    public void Visit(BlockBatch batch, Worker worker, ref ProjectedEvaluation result)
    {
        if (batch.Parts.HasOnlyFixedCurvature)
        {
            Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
            batch.EvaluateLagrangian(NewtonModel.Projected, prices, gradient);
            Operand curvature = batch.Parts.FixedCurvatureIn(NewtonModel.Projected);
            Kernel.Run(batch.Length, new ProjectedKernels.IdentifyActiveSet(batch.Box, curvature, gradient, batch.X));
        }

        new ProjectedStartPass(prices).Visit(batch, worker, ref result);
    }
}

/// <summary>The same, after it has completed the Newton step for the master's change of the prices, and taken all of it.</summary>
internal readonly struct ProjectedStepPass(Buffer<double> prices, Buffer<double> priceChange) : IPass<ProjectedEvaluation>
{
    public void Visit(BlockBatch batch, Worker worker, ref ProjectedEvaluation result)
    {
        Buffer<double> inverse = batch.RecallInverse(NewtonModel.Projected, worker.Scratch);
        Buffer<double> change = worker.Scratch.Gradient(batch.Length);
        batch.Coupling.MultiplyTransposed(priceChange, change);
        batch.System.Solve(inverse, change, change);
        if (batch.Parts.IsNonNegative)
        {
            double largest = Kernel.Run(batch.Length, new ProjectedKernels.MovePositive(batch.Box, batch.Direction, change)).Max;
            result.LargestRelativeChange = Math.Max(result.LargestRelativeChange, largest);
        }
        else
        {
            Kernel.Run(batch.Length, new ProjectedKernels.Move(batch.Box, batch.Direction, change));
        }

        new ProjectedStartPass(prices).Visit(batch, worker, ref result);
    }
}
