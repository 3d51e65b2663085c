using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// Weighted α-fair utility, as a cost: <c>−Σ weightⱼ·xⱼ^(1−α)/(1−α)</c>, or <c>−Σ weightⱼ·ln xⱼ</c> at α = 1.
/// It holds x ≥ 0 whatever the set allows.
/// </summary>
public sealed class AlphaFair : Objective
{
    /// <param name="alpha">0 is throughput, 1 is proportional fairness, and larger is nearer to max-min fairness.</param>
    /// <param name="weights">Positive.</param>
    public AlphaFair(double alpha, Values weights)
    {
        Rule.NonNegative.Check(alpha, nameof(alpha));
        Alpha = alpha;
        Weights = Accept(weights, Rule.Positive);
    }

    private AlphaFair(double alpha, Parameter weights) => (Alpha, Weights) = (alpha, weights);

    /// <summary>The degree of fairness.</summary>
    public double Alpha { get; }

    internal Parameter Weights { get; }

    internal override bool NeedsNonNegative => true;

    internal override bool IsCurved => Alpha > 0;

    internal override bool AllowsProjectedNewton => Alpha > 0;

    /// <summary>Changes the weights.</summary>
    public void UpdateWeights(Values weights) => Update(Weights, weights, Rule.Positive);

    // Up to α = 2, |h‴| ≤ 3h″/x, and the barrier of x ≥ 0 does the rest. Beyond, |h‴|/h″^(3/2) grows with x.
    internal override double SelfConcordance(Block block)
    {
        if (Alpha <= 2)
            return 0;

        double constant = 0;
        for (int j = 0; j < block.Size; j++)
        {
            double atUpper = (Alpha + 1) * Math.Pow(block.Set.Bounds.Upper[j], (Alpha - 1) / 2) / Math.Sqrt(Alpha * Weights[j]);
            constant = Math.Max(constant, atUpper);
        }

        if (!double.IsFinite(constant))
            throw NotSelfConcordant(block, "above α = 2 it needs a finite upper bound on every variable");
        return constant;
    }

    internal override Objective Cut(Piece piece) => new AlphaFair(Alpha, Weights.Slice(piece.Variables));

    internal override bool SharesBatchWith(Objective other) => other is AlphaFair fair && fair.Alpha == Alpha;
}

/// <summary>h(x) = −ln x.</summary>
internal readonly struct LogUtilityProfile : ISeparableProfile
{
    public double SizeFactor => 1;

    public bool IsSteep => false;

    [MethodImpl(Jit.Inline)]
    public TV Evaluate<TV>(TV x, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>
    {
        slope = -1.0 / x;
        curvature = slope * slope;
        return -TV.Log(x);
    }

    [MethodImpl(Jit.Inline)]
    public TV WhereSlopeIs<TV>(TV slope)
        where TV : struct, ILanes<TV> => 1.0 / TV.Max(-slope, Floats.Tiny);
}

/// <summary>h(x) = −x^(1−α)/(1−α).</summary>
internal readonly struct PowerProfile(double alpha) : ISeparableProfile
{
    // Stands for infinity where h never has the slope. It is finite, so that arithmetic on it gives no NaN.
    private const double Nowhere = 1e260;

    // This gives |h|, or near α = 1, where h is mostly a constant, what the logarithm has.
    public double SizeFactor => 1 / (alpha * Math.Max(1, Math.Abs(alpha - 1)));

    public bool IsSteep => alpha > 1;

    [MethodImpl(Jit.Inline)]
    public TV Evaluate<TV>(TV x, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>
    {
        TV power = TV.Exp((1 - alpha) * TV.Log(x));
        TV inverse = 1.0 / x;
        slope = -(power * inverse);
        curvature = alpha * power * inverse * inverse;
        return power * (1 / (alpha - 1));
    }

    [MethodImpl(Jit.Inline)]
    public TV WhereSlopeIs<TV>(TV slope)
        where TV : struct, ILanes<TV>
    {
        TV exponent = TV.Min(TV.Log(TV.Abs(slope)) * (-1 / alpha), Floats.LargestExponent);
        return TV.IfLess(slope, 0.0, TV.Exp(exponent), Nowhere);
    }
}
