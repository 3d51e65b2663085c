using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>Σ weightⱼ·xⱼ·ln xⱼ</c>, on x ≥ 0 whatever the set allows.</summary>
public sealed class Entropy : Objective
{
    private readonly Parameter _weights;

    /// <param name="weights">Positive.</param>
    public Entropy(Values weights) => _weights = Accept(weights, Rule.Positive);

    internal override bool NeedsNonNegative => true;

    /// <summary>Changes the weights.</summary>
    public void UpdateWeights(Values weights) => Update(_weights, weights, Rule.Positive);

    // |h‴| ≤ 3h″/x, so adding the barrier of x ≥ 0 makes any multiple of it standard self-concordant.
    internal override double SelfConcordance(Block block) => 0;

    internal override Term Bind(BatchParts run, int position) =>
        new SeparableTerm<EntropyProfile>(run, run.Gather<Entropy>(position, term => term._weights), default);
}
