using Ipld.Blocks.Batches;

namespace Ipld.Blocks.Passes;

/// <summary>The parts of a Newton step on one batch, from which the passes are put together.</summary>
internal static class LocalNewton
{
    /// <summary>Returns g(x), adds its gradient, and refreshes its pieces of B.</summary>
    public static ObjectiveValue EvaluateObjective(this BlockBatch batch, in NewtonModel model, Buffer<double> gradient)
    {
        ObjectiveValue value = default;
        batch.Parts.Curvature.Clear();
        foreach (Term term in batch.Terms)
        {
            if (model.IgnoresObjective)
                term.Omit();
            else
                value.Add(term.Evaluate(batch.X, gradient));
        }

        return value;
    }

    /// <summary>Returns g(x), and writes the Lagrangian's gradient <c>∇g + Aᵀp</c>.</summary>
    public static ObjectiveValue EvaluateLagrangian(
        this BlockBatch batch, in NewtonModel model, Buffer<double> prices, Buffer<double> gradient)
    {
        batch.Coupling.MultiplyTransposed(prices, gradient);
        return batch.EvaluateObjective(model, gradient);
    }

    /// <summary>Evaluates the point and its dual bound, and starts the direction as the affine step Δx⁰. Loads: Ax and AΔx⁰.</summary>
    public static void Linearize(this BlockBatch batch, in NewtonModel model, Buffer<double> prices, Worker worker, ref Evaluation result)
    {
        batch.FindAffineStep(model, prices, worker.Scratch, ref result);
        batch.AddStepLoads(worker);
    }

    /// <summary>The same, without the loads.</summary>
    public static void FindAffineStep(
        this BlockBatch batch, in NewtonModel model, Buffer<double> prices, Scratch scratch, ref Evaluation result)
    {
        Buffer<double> gradient = scratch.Gradient(batch.Length);
        result.Objective.Add(batch.EvaluateLagrangian(model, prices, gradient));

        // A set adds to the right-hand side, and the bound needs the gradient without that.
        Buffer<double> rightHandSide = gradient;
        if (batch.Barrier is not null)
        {
            rightHandSide = scratch.Spare(batch.Length);
            gradient.CopyTo(rightHandSide);
        }

        Buffer<double> inverse = batch.Factor(model, rightHandSide, scratch, ref result.Barriers);
        batch.StartDirection(inverse, rightHandSide);
        batch.AddDualBound(model, gradient, ref result.Bound);
        batch.Barrier?.AfterSolve(batch.System);
    }

    /// <summary>Adds the barriers to the objective's Hessian and factors the sum. Returns the inverse of its diagonal.</summary>
    public static Buffer<double> Factor(
        this BlockBatch batch, in NewtonModel model, Buffer<double> rightHandSide, Scratch scratch, ref BarrierMeasures measures)
    {
        Buffer<double> inverse = scratch.Inverse(batch.Length);
        batch.Shifts.Clear();
        batch.Barrier?.Linearize(rightHandSide, ref measures);
        measures.Complementarity += batch.InvertDiagonal(model, inverse);
        measures.Degree += batch.Degree;
        batch.System.Factor(inverse, model);
        return inverse;
    }

    /// <summary>Writes the inverse of B's diagonal, and returns the complementarity of the bounds.</summary>
    public static double InvertDiagonal(this BlockBatch batch, in NewtonModel model, Buffer<double> inverse)
    {
        BatchParts parts = batch.Parts;
        Operand fixedCurvature = parts.FixedCurvatureIn(model);
        if (model.IsProjected)
            return Kernel.Run(batch.Length, new ProjectedKernels.Invert(batch.Box, fixedCurvature, parts.Curvature, inverse)).Sum;

        BoxKernels.Invert invert = new(
            batch.Box, fixedCurvature, parts.Curvature, parts.Scales, model.Regularization, inverse, model.RegularizesNorm);
        return Kernel.Run(batch.Length, invert).Sum;
    }

    /// <summary>The inverse of the diagonal again, in a later pass than the factor's. It is empty if the system does not need it.</summary>
    public static Buffer<double> RecallInverse(this BlockBatch batch, in NewtonModel model, Scratch scratch)
    {
        if (!batch.System.NeedsInverseDiagonal)
            return default;
        Buffer<double> inverse = scratch.Inverse(batch.Length);
        batch.InvertDiagonal(model, inverse);
        return inverse;
    }

    /// <summary>Sets the direction to the Newton step for this right-hand side, which also restores the set's equations.</summary>
    public static void StartDirection(this BlockBatch batch, Buffer<double> inverse, Buffer<double> rightHandSide) =>
        batch.System.Solve(inverse, rightHandSide, batch.Direction, batch.Barrier is null ? default : batch.Barrier.EquationResiduals);

    /// <summary>Adds the barriers' gradient for a complementarity target.</summary>
    public static void AddBarrierGradient(this BlockBatch batch, ComplementarityTarget target, Buffer<double> gradient)
    {
        Kernel.Run(batch.Length, new BoxKernels.AddGradient(batch.Box, batch.Affine, target, gradient));
        batch.Barrier?.AddGradient(target, gradient);
    }

    /// <summary>Adds the gradient of the regularisation for this t, if it has one.</summary>
    public static void AddRegularizationGradient(this BlockBatch batch, in NewtonModel model, double t, Buffer<double> gradient)
    {
        if (!model.RegularizesNorm || batch.Barrier is { HasOneScale: true })
            return;
        Kernel.Run(batch.Length, new BoxKernels.AddNormGradient(batch.X, batch.Parts.Scales, NewtonModel.RegularizationAt(t), gradient));
    }

    /// <summary>Adds to the direction the step for a further right-hand side, which is overwritten, and makes the ratio test.</summary>
    public static void ExtendDirection(
        this BlockBatch batch, in NewtonModel model, ComplementarityTarget target, Buffer<double> rightHandSide, Scratch scratch,
        ref StepRatios ratios)
    {
        batch.System.Solve(batch.RecallInverse(model, scratch), rightHandSide, rightHandSide);
        batch.Barrier?.AfterSolve(batch.System);
        batch.TestRatios(model, target, rightHandSide, ref ratios);
    }

    /// <summary>Adds a last change to the direction, and finds how far the sets and the objective let it be followed.</summary>
    public static void TestRatios(
        this BlockBatch batch, in NewtonModel model, ComplementarityTarget target, Buffer<double> change, ref StepRatios ratios)
    {
        BoxKernels.Correct correct = new(batch.Box, batch.Direction, batch.Affine, target, batch.Shifts.Present, change);
        Totals<double> totals = Kernel.Run(batch.Length, correct);
        ratios.Limit(totals.Max, totals.SecondMax);
        batch.Barrier?.Limit(target, ref ratios);
        if (model.IgnoresObjective)
            return;
        foreach (Term term in batch.Terms)
            ratios.OfObjective = Math.Max(ratios.OfObjective, term.StepRatio(batch.X, batch.Direction));
        ratios.Limit(ratios.OfObjective, 0);
    }

    /// <summary>Moves x and the multipliers along the direction.</summary>
    public static void Move(this BlockBatch batch, StepLengths lengths)
    {
        batch.Barrier?.Move(lengths);
        Kernel.Run(batch.Length, new BoxKernels.Move(batch.Box, batch.Direction, batch.Affine, lengths, batch.Shifts.Present));
    }

    /// <summary>Puts the multipliers on the central path for t.</summary>
    public static void CentreMultipliers(this BlockBatch batch, double t)
    {
        Kernel.Run(batch.Length, new BoxStartKernels.Centre(batch.Box, t));
        batch.Barrier?.Centre(t);
    }

    /// <summary>Loads: Ax and AΔx.</summary>
    public static void AddStepLoads(this BlockBatch batch, Worker worker) =>
        batch.Coupling.Multiply(batch.X, batch.Direction, worker.Loads, worker.Scratch);
}
