using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>½ Σ weightⱼ·(xⱼ − targetⱼ)²</c>.</summary>
public sealed class Quadratic : Objective
{
    private readonly Parameter _weights, _targets;

    /// <param name="weights">Not negative.</param>
    /// <param name="targets">By default 0.</param>
    public Quadratic(Values weights, Values targets = default) =>
        (_weights, _targets) = (Accept(weights, Rule.NonNegative), Accept(targets, Rule.Finite));

    internal double LeastWeight => _weights.Min;

    internal override bool IsCurved => LeastWeight > 0;

    /// <summary>Changes the weights.</summary>
    public void UpdateWeights(Values weights) => Update(_weights, weights, Rule.NonNegative);

    /// <summary>Changes the targets.</summary>
    public void UpdateTargets(Values targets) => Update(_targets, targets, Rule.Finite);

    internal override double SelfConcordance(Block block) => 0;

    internal override Term Bind(BatchParts run, int position) =>
        new QuadraticTerm(run, run.Gather<Quadratic>(position, term => term._weights), run.Gather<Quadratic>(position, term => term._targets));
}
