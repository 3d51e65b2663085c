using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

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
/// Linearises with no barrier, on the bounds that are active. Loads: Ax and AΔx⁰. It keeps nothing but x, so the memory of the multipliers
/// and of the direction stays untouched.
/// </summary>
internal readonly struct ProjectedStartPass(Buffer<double> prices) : IPass<ProjectedEvaluation>
{
    public void Visit(BlockBatch batch, Worker worker, ref ProjectedEvaluation result)
    {
        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
        batch.Coupling.MultiplyTransposed(prices, gradient);
        Linearize(batch, worker, gradient, ref result);
    }

    /// <summary>The rest of the visit, given a gradient that so far holds Aᵀp.</summary>
    public static void Linearize(BlockBatch batch, Worker worker, Buffer<double> gradient, ref ProjectedEvaluation result)
    {
        NewtonModel model = NewtonModel.Projected;
        Buffer<double> inverse = worker.Scratch.Inverse(batch.Length);
        result.Evaluation.Objective.Add(batch.EvaluateObjective(model, gradient));
        result.HasPositiveVariables |= batch.Parts.IsNonNegative;
        batch.InvertDiagonal(model, inverse);
        batch.System.Factor(inverse, model);
        Buffer<double> step = worker.Scratch.Spare(batch.Length);
        batch.System.Solve(inverse, gradient, step);
        batch.AddDualBound(model, gradient, ref result.Evaluation.Bound);
        Kernel.Run(batch.Length, new ProjectedKernels.KeepFree(batch.Box, step));
        batch.Coupling.Multiply(batch.X, step, worker.Loads, worker.Scratch);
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

/// <summary>The same, after it has taken the whole Newton step for the master's new prices.</summary>
internal readonly struct ProjectedStepPass(Buffer<double> prices) : IPass<ProjectedEvaluation>
{
    public void Visit(BlockBatch batch, Worker worker, ref ProjectedEvaluation result)
    {
        Buffer<double> pull = worker.Scratch.Gradient(batch.Length), step = worker.Scratch.Spare(batch.Length);
        batch.Coupling.MultiplyTransposed(prices, pull);
        pull.CopyTo(step);
        batch.EvaluateObjective(NewtonModel.Projected, step);
        batch.System.Solve(batch.RecallInverse(NewtonModel.Projected, worker.Scratch), step, step);
        if (batch.Parts.IsNonNegative)
        {
            double largest = Kernel.Run(batch.Length, new ProjectedKernels.MovePositive(batch.Box, step)).Max;
            result.LargestRelativeChange = Math.Max(result.LargestRelativeChange, largest);
        }
        else
        {
            Kernel.Run(batch.Length, new ProjectedKernels.Move(batch.Box, step));
        }

        ProjectedStartPass.Linearize(batch, worker, pull, ref result);
    }
}
