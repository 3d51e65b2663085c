using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>−Σ weightₖ·ln(aₖᵀx + offsetₖ)</c>: logarithmic utility, as a cost.</summary>
/// <param name="forms">One row aₖ for each logarithm.</param>
/// <param name="offsets">The constant inside each logarithm.</param>
/// <param name="weights">Not negative. A form must stay positive even if its weight is 0, unless it has no offset and its block's
/// set holds all of its variables at 0. It is then left out.</param>
public sealed class LogAffine(Matrix forms, Values offsets, Values weights) : AffineObjective(forms, offsets, weights)
{
    internal override bool AllowsProjectedNewton => true;

    internal override AffineObjective PositiveForms => this;

    // −w·ln u has the constant 2/√w. At w = 0 the term still requires u > 0, but is no barrier for it.
    internal override double SelfConcordance(Block block) =>
        Weights.Min > 0 ? 2 / Math.Sqrt(Weights.Min) : throw NotSelfConcordant(block, "one of its weights is 0");
}
