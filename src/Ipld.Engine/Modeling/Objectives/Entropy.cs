using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>Σ weightⱼ·xⱼ·ln xⱼ</c>, on x ≥ 0 whatever the set allows.</summary>
public sealed class Entropy : Objective
{
    /// <param name="weights">Positive.</param>
    public Entropy(Values weights) => Weights = Accept(weights, Rule.Positive);

    private Entropy(Parameter weights) => Weights = weights;

    internal Parameter Weights { get; }

    internal override bool NeedsNonNegative => true;

    /// <summary>Changes the weights.</summary>
    public void UpdateWeights(Values weights) => Update(Weights, weights, Rule.Positive);

    // |h‴| ≤ 3h″/x, so adding the barrier of x ≥ 0 makes any multiple of it standard self-concordant.
    internal override double SelfConcordance(Block block) => 0;

    internal override Objective Cut(Piece piece) => new Entropy(Weights.Slice(piece.Variables));
}

/// <summary>h(x) = x·ln x.</summary>
internal readonly struct EntropyProfile : ISeparableProfile
{
    public double SizeFactor => 1;

    public bool IsSteep => false;

    [MethodImpl(Jit.Inline)]
    public TV Evaluate<TV>(TV x, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>
    {
        TV log = TV.Log(x + Floats.Tiny);
        slope = log + 1.0;
        curvature = 1.0 / x;
        return x * log;
    }

    [MethodImpl(Jit.Inline)]
    public TV WhereSlopeIs<TV>(TV slope)
        where TV : struct, ILanes<TV> => TV.Exp(TV.Min(TV.Max(slope - 1.0, -Floats.LargestExponent), Floats.LargestExponent));
}
