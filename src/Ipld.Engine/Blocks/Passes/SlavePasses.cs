using Ipld.Blocks.Batches;
using Ipld.Execution;

namespace Ipld.Blocks.Passes;

/// <summary>What the slaves reached.</summary>
internal struct SlaveResult : IPartialResult<SlaveResult>
{
    public Evaluation Evaluation;

    /// <summary>The sum of their squared Newton decrements. It is infinite if one is still outside its set.</summary>
    public double SquaredDecrement;

    /// <summary>Their Newton steps, each counted once for every variable that took it.</summary>
    public double Steps;

    public void Add(in SlaveResult other)
    {
        Evaluation.Add(other.Evaluation);
        SquaredDecrement += other.SquaredDecrement;
        Steps += other.Steps;
    }
}

/// <summary>
/// The slave as the paper states it: minimises <c>ψ = (g + t·f + pᵀAx)/t</c> by damped Newton steps, until the squared decrement
/// is at most <paramref name="allowance"/> for each variable. Loads: Ax and AΔx.
/// </summary>
internal readonly struct SlavePass(Buffer<double> prices, double t, double allowance, Interrupt interrupt) : IPass<SlaveResult>
{
    // A slave whose set has no interior would otherwise never end.
    private const int MostSteps = 100_000;

    // A set's slacks agree with x once they are this close, relative to their limits.
    private const double Feasible = 1e-11;

    // Below this squared decrement convergence is quadratic, so a step that does not halve it shows that only rounding is left.
    private const double QuadraticRegion = 1e-3;

    // Outside the set, a step goes this share of the way to the nearest bound.
    private const double FractionToBoundary = 0.9;

    public void Visit(BlockBatch batch, Worker worker, ref SlaveResult result)
    {
        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
        double previous = double.PositiveInfinity;
        batch.Affine.Clear();
        for (int steps = 0; ; steps++)
        {
            Evaluation evaluation = result.Evaluation;
            double squared = FindStep(batch, gradient, worker.Scratch, ref evaluation);
            bool isInside = !(batch.Barrier?.Infeasibility > Feasible);
            bool hasConverged = squared <= allowance * batch.Length || (squared < QuadraticRegion && squared > 0.5 * previous);
            bool mustGiveUp = !double.IsFinite(squared) || steps == MostSteps || interrupt.IsDue;
            if ((isInside && hasConverged) || mustGiveUp)
            {
                batch.AddDualBound(NewtonModel.Exact, gradient, ref evaluation.Bound);
                batch.AddStepLoads(worker);
                result.Evaluation = evaluation;
                result.SquaredDecrement += isInside ? squared : double.PositiveInfinity;
                result.Steps += steps * (double)batch.Length;
                return;
            }

            TakeDampedStep(batch, squared, isInside, worker.Scratch);
            previous = isInside ? squared : previous;
        }
    }

    /// <summary>Writes the Lagrangian's gradient, sets the direction to Newton's step on ψ, and returns its squared decrement.</summary>
    private double FindStep(BlockBatch batch, Buffer<double> gradient, Scratch scratch, ref Evaluation evaluation)
    {
        Buffer<double> rightHandSide = scratch.Spare(batch.Length);
        batch.CentreMultipliers(t);
        evaluation.Objective.Add(batch.EvaluateLagrangian(NewtonModel.Exact, prices, gradient));
        gradient.CopyTo(rightHandSide);
        Buffer<double> inverse = batch.Factor(NewtonModel.Exact, rightHandSide, scratch, ref evaluation.Barriers);
        batch.AddBarrierGradient(new(t, 0), rightHandSide);
        batch.StartDirection(inverse, rightHandSide);
        batch.Barrier?.AfterSolve(batch.System);
        return Math.Abs(Vectors.Dot(rightHandSide, batch.Direction)) / t;
    }

    /// <summary>Inside the set the damped step is safe by self-concordance. Outside, only the ratio test knows.</summary>
    private void TakeDampedStep(BlockBatch batch, double squaredDecrement, bool isInside, Scratch scratch)
    {
        ComplementarityTarget target = new(t, 0);
        Buffer<double> noChange = scratch.Spare(batch.Length);
        noChange.Clear();
        StepRatios ratios = default;
        batch.TestRatios(NewtonModel.Exact, target, noChange, ref ratios);
        double length = Math.Min(1 / (1 + Math.Sqrt(squaredDecrement)), isInside ? 1 : FractionToBoundary / ratios.Primal);
        batch.Move(new(length, 0, target));
    }
}

/// <summary>The square of a norm.</summary>
internal struct SquaredNorm : IPartialResult<SquaredNorm>
{
    public double Value;

    public void Add(in SquaredNorm other) => Value += other.Value;
}

/// <summary>Measures the Lagrangian's gradient r in the slaves' local norm: <c>rᵀB⁻¹r</c>.</summary>
internal readonly struct GradientNormPass(Buffer<double> prices) : IPass<SquaredNorm>
{
    public void Visit(BlockBatch batch, Worker worker, ref SquaredNorm result)
    {
        Buffer<double> gradient = worker.Scratch.Gradient(batch.Length);
        BarrierMeasures unused = default;
        batch.EvaluateLagrangian(NewtonModel.Exact, prices, gradient);
        batch.StartDirection(batch.Factor(NewtonModel.Exact, gradient, worker.Scratch, ref unused), gradient);
        result.Value += Math.Abs(Vectors.Dot(gradient, batch.Direction));
    }
}
