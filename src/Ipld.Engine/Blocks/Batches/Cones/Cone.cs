namespace Ipld.Blocks.Batches;

/// <summary>
/// A slack s and a multiplier z in a symmetric cone, with their Nesterov-Todd scaling W: the matrix for which Wz = W⁻¹s = λ.
/// On the central path W⁻² is t times the Hessian of the cone's barrier.
/// </summary>
internal abstract class Cone(int size, BufferPool pool)
{
    // A curved boundary traps a point that comes too close to it off centre, so s and z move together and keep their distance.
    private const double FractionToBoundary = 0.97;

    public Buffer<double> Slack { get; } = pool.Take<double>(size);

    public Buffer<double> SlackStep { get; } = pool.Take<double>(size);

    public Buffer<double> Dual { get; } = pool.Take<double>(size);

    /// <summary>The barrier parameter ν.</summary>
    public abstract double Degree { get; }

    protected Buffer<double> DualStep { get; } = pool.Take<double>(size);

    /// <summary>Puts z on the central path for t.</summary>
    public abstract void Centre(double t);

    /// <summary>Finds the scaling, and returns the complementarity sᵀz. That is NaN unless both are strictly inside.</summary>
    public abstract double Linearize();

    /// <summary>v = W²·v, or W⁻²·v.</summary>
    public abstract void ScaleTwice(Buffer<double> v, bool inverse);

    /// <summary>W⁻¹(λ∖τ), where τ is the target: minus the barrier's gradient.</summary>
    public abstract Buffer<double> CorrectorTerm(ComplementarityTarget target);

    /// <summary>The largest multiple of the cone's axis that v can lose and stay in the cone.</summary>
    public abstract double LeastEigenvalue(Buffer<double> v);

    public abstract void AddAxis(Buffer<double> v, double amount);

    /// <summary>Takes from v the nearest point of the cone, which leaves zeros if it is inside.</summary>
    public abstract void KeepOutside(Buffer<double> v);

    /// <summary>Remembers the second-order term of the affine step in <see cref="SlackStep"/>, and adds where that step leads.</summary>
    public void Predict(ref AffineStep step, Buffer<double> rightHandSide = default)
    {
        Limit(default, ref step.Ratios, rightHandSide);
        step.FirstOrder += Vectors.Dot(Dual, SlackStep);
        step.SecondOrder += Vectors.Dot(DualStep, SlackStep);
        KeepSecondOrder();
    }

    /// <summary>
    /// Finds Δz = W⁻¹(λ∖τ) − z − W⁻²Δs, and makes the ratio test of both steps. If Δs was found as −s − W²·r, then that
    /// <paramref name="rightHandSide"/> r gives Δz with no loss of digits.
    /// </summary>
    public void Limit(ComplementarityTarget target, ref StepRatios ratios, Buffer<double> rightHandSide = default)
    {
        if (rightHandSide.IsEmpty)
        {
            TensorPrimitives.Negate(SlackStep.Span, DualStep.Span);
            ScaleTwice(DualStep, inverse: true);
            Vectors.AddScaled(DualStep, -1, Dual);
        }
        else
        {
            rightHandSide.CopyTo(DualStep);
        }

        if (target != default)
            Vectors.AddScaled(DualStep, 1, CorrectorTerm(target));

        double ratio = StepRatio() / FractionToBoundary;
        ratios.Limit(ratio, ratio);
    }

    public void MoveDual(double length) => Vectors.AddScaled(Dual, length, DualStep);

    /// <summary>One over the longest multiple of the steps that keeps both s and z in the cone.</summary>
    protected abstract double StepRatio();

    /// <summary>Remembers (W⁻¹Δs)∘(WΔz), for the steps that <see cref="StepRatio"/> has just seen.</summary>
    protected abstract void KeepSecondOrder();
}
