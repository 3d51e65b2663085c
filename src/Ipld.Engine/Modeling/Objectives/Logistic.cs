using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// The objective <c>Σ weightₖ·ln(1 + exp(aₖᵀx + offsetₖ))</c>. For regression, aₖ is minus a sample's label times its features.
/// </summary>
/// <param name="forms">One row aₖ for each term.</param>
/// <param name="offsets">The constant in each exponent.</param>
/// <param name="weights">Not negative.</param>
public sealed class Logistic(Matrix forms, Values offsets, Values weights) : AffineObjective(forms, offsets, weights)
{
    // It is generalised self-concordant of order 2, with constant max‖aₖ‖. Strong convexity or a bounded set makes that order 3.
    internal override double SelfConcordance(Block block)
    {
        double convexity = 0;
        foreach (Objective term in block.Terms)
            convexity += term.StrongConvexity;

        double byConvexity = 0;
        double byBounds = 0;
        for (int k = 0; k < Rank; k++)
        {
            Buffer<double> form = Forms.Dense.Slice(k * block.Size, block.Size);
            if (Weights[k] == 0 || Vectors.MaxAbs(form) == 0)
                continue;

            // A bound on |aₖᵀx + offsetₖ| over the set.
            double reach = Math.Abs(Offsets[k]);
            for (int j = 0; j < form.Length; j++)
                reach += form[j] == 0 ? 0 : Math.Abs(form[j]) * block.Set.Extent(j);
            byConvexity = Math.Max(byConvexity, TensorPrimitives.Norm<double>(form) / Math.Sqrt(convexity));
            byBounds = Math.Max(byBounds, 2 * Math.Cosh(reach / 2) / Math.Sqrt(Weights[k]));
        }

        // The block's terms all rely on the same strong convexity, so each may count only its share.
        double constant = Math.Min(byConvexity * Math.Sqrt(block.Terms.Length), byBounds);
        if (!double.IsFinite(constant))
            throw NotSelfConcordant(block, "it needs a Quadratic with positive weights beside it, or a bounded set");
        return constant;
    }
}
