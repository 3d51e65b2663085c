using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// Weighted α-fair utility, as a cost: <c>−Σ weightⱼ·xⱼ^(1−α)/(1−α)</c>, or <c>−Σ weightⱼ·ln xⱼ</c> at α = 1.
/// It holds x ≥ 0 whatever the set allows.
/// </summary>
public sealed class AlphaFair : Objective
{
    private readonly Parameter _weights;

    /// <param name="alpha">0 is throughput, 1 is proportional fairness, and larger is nearer to max-min fairness.</param>
    /// <param name="weights">Positive.</param>
    public AlphaFair(double alpha, Values weights)
    {
        Rule.NonNegative.Check(alpha, nameof(alpha));
        (Alpha, _weights) = (alpha, Accept(weights, Rule.Positive));
    }

    /// <summary>The degree of fairness.</summary>
    public double Alpha { get; }

    internal override bool NeedsNonNegative => true;

    internal override bool IsCurved => Alpha > 0;

    /// <summary>Changes the weights.</summary>
    public void UpdateWeights(Values weights) => Update(_weights, weights, Rule.Positive);

    // Up to α = 2, |h‴| ≤ 3h″/x, and the barrier of x ≥ 0 does the rest. Beyond, |h‴|/h″^(3/2) grows with x.
    internal override double SelfConcordance(Block block)
    {
        double constant = 0;
        for (int j = 0; j < block.Size && Alpha > 2; j++)
            constant = Math.Max(constant, (Alpha + 1) * Math.Pow(block.Set.Bounds.Upper[j], (Alpha - 1) / 2) / Math.Sqrt(Alpha * _weights[j]));
        return double.IsFinite(constant) ? constant : throw NotSelfConcordant(block, "above α = 2 it needs a finite upper bound on every variable");
    }

    internal override bool SharesRunWith(Objective other) => other is AlphaFair fair && fair.Alpha == Alpha;

    internal override Term Bind(BatchParts run, int position)
    {
        BatchParameter weights = run.Gather<AlphaFair>(position, term => term._weights);
        return Alpha == 0 ? new LinearTerm(weights, sign: -1)
            : Alpha == 1 ? new SeparableTerm<LogUtilityProfile>(run, weights, default)
            : new SeparableTerm<PowerProfile>(run, weights, new(Alpha));
    }
}
