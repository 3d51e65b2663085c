using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>½ Σ weightⱼ·(xⱼ − targetⱼ)²</c>.</summary>
public sealed class Quadratic : Objective
{
    /// <param name="weights">Not negative.</param>
    /// <param name="targets">By default 0.</param>
    public Quadratic(Values weights, Values targets = default)
    {
        Weights = Accept(weights, Rule.NonNegative);
        Targets = Accept(targets, Rule.Finite);
    }

    private Quadratic(Parameter weights, Parameter targets) => (Weights, Targets) = (weights, targets);

    internal Parameter Weights { get; }

    internal Parameter Targets { get; }

    internal override double StrongConvexity => Weights.Min;

    internal override bool IsCurved => StrongConvexity > 0;

    internal override int? PolynomialDegree => 2;

    internal override bool AllowsProjectedNewton => true;

    /// <summary>Changes the weights.</summary>
    public void UpdateWeights(Values weights) => Update(Weights, weights, Rule.NonNegative);

    /// <summary>Changes the targets.</summary>
    public void UpdateTargets(Values targets) => Update(Targets, targets, Rule.Finite);

    internal override double SelfConcordance(Block block) => 0;

    internal override Objective Cut(Piece piece) => new Quadratic(Weights.Slice(piece.Variables), Targets.Slice(piece.Variables));
}
