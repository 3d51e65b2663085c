namespace Ipld.Blocks;

/// <summary>
/// A slack s and a multiplier z in a symmetric cone, with their Nesterov-Todd scaling W: the matrix for which Wz = W⁻¹s = λ.
/// On the central path W⁻² is t times the Hessian of the cone's barrier.
/// </summary>
internal abstract class Cone(int size, BufferPool pool)
{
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
    public abstract Buffer<double> Pull(ComplementarityTarget target);

    /// <summary>The largest multiple of the cone's axis that v can lose and stay in the cone.</summary>
    public abstract double LeastEigenvalue(Buffer<double> v);

    public abstract void AddAxis(Buffer<double> v, double amount);

    /// <summary>Takes from v the nearest point of the cone, which leaves zeros if it is inside.</summary>
    public abstract void KeepOutside(Buffer<double> v);

    /// <summary>Remembers the second-order term of the affine step in <see cref="SlackStep"/>, and tallies where that step leads.</summary>
    public void Predict(ref Tally tally, Buffer<double> push = default)
    {
        Limit(default, ref tally, push);
        tally.PrimalChange += Vectors.Dot(Dual, SlackStep);
        tally.JointChange += Vectors.Dot(DualStep, SlackStep);
        KeepSecondOrder();
    }

    /// <summary>
    /// Finds Δz = pull − z − W⁻²Δs, and tallies how far both steps may go. If Δs was found as −s − W²·push, then the
    /// <paramref name="push"/> gives Δz with no loss of digits.
    /// </summary>
    public void Limit(ComplementarityTarget target, ref Tally tally, Buffer<double> push = default)
    {
        if (push.IsEmpty)
        {
            TensorPrimitives.Negate(SlackStep.Span, DualStep.Span);
            ScaleTwice(DualStep, inverse: true);
            Vectors.AddScaled(DualStep, -1, Dual);
        }

        push.CopyTo(DualStep);
        if (target != default)
            Vectors.AddScaled(DualStep, 1, Pull(target));

        // A curved boundary traps a point that comes too close to it off centre, so the pair moves together and keeps its distance.
        double ratio = StepRatio() / 0.97;
        tally.Limit(ratio, ratio);
    }

    public void MoveDual(double length) => Vectors.AddScaled(Dual, length, DualStep);

    /// <summary>One over the longest multiple of the steps that keeps both s and z in the cone.</summary>
    protected abstract double StepRatio();

    /// <summary>Remembers (W⁻¹Δs)∘(WΔz), for the steps that <see cref="StepRatio"/> has just seen.</summary>
    protected abstract void KeepSecondOrder();
}
