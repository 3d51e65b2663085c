using Ipld.Blocks;
using Ipld.Modeling;
using Ipld.Passes;
using Ipld.Rows;

namespace Ipld.Termination;

/// <summary>Turns what the blocks found into an <see cref="Assessment"/>.</summary>
internal sealed class TerminationCheck(RowTerms terms)
{
    // The least scale of a dual residual, where the prices give it none.
    private const double LeastResidualScale = 1e-6;

    private double _largestResidual;

    /// <summary>The objective's constant.</summary>
    public double Constant { get; set; }

    public void Forget() => _largestResidual = 0;

    public Assessment Assess(in Evaluation blocks, Buffer<double> loads, Buffer<double> prices)
    {
        RowAssessment rows = terms.Assess(loads, prices);
        DualBoundTerms bound = blocks.Bound;
        double objective = blocks.Objective + rows.Cost + Constant;

        // A residual is compared with Aᵀp. Where that is 0, it must have shrunk from what it once was.
        _largestResidual = Math.Max(_largestResidual, bound.Residual);
        double scale = Math.Max(bound.ResidualScale, Math.Clamp(_largestResidual, LeastResidualScale, 1));
        return new(
            objective,
            Bound: blocks.Objective + rows.Dual - bound.Descent + Constant,
            Math.Max(rows.Violation, blocks.Barriers.Violation),
            DualResidual: Math.Max(bound.Residual / scale, bound.RelativeResidual),
            Parts: (Math.Abs(bound.Descent) + rows.Mismatch) / Math.Max(1, Math.Abs(objective)));
    }
}
