using Ipld.Blocks;
using Ipld.Modeling;
using Ipld.Rows;

namespace Ipld.Termination;

/// <summary>Turns what a sweep found into an <see cref="Assessment"/>.</summary>
internal sealed class Judge(RowTerms terms)
{
    private double _largestResidual;

    public double Constant { get; set; }

    public void Forget() => _largestResidual = 0;

    public Assessment Assess(in Tally tally, Buffer<double> loads, Buffer<double> prices)
    {
        RowAssessment rows = terms.Judge(loads, prices);
        double objective = tally.Objective + rows.Cost + Constant;

        // A residual is compared with the prices' pull. Where there is none, it must have shrunk from what it once was.
        _largestResidual = Math.Max(_largestResidual, tally.Residual);
        double scale = Math.Max(tally.ResidualScale, Math.Clamp(_largestResidual, 1e-6, 1));
        return new(
            objective,
            Bound: tally.Objective + rows.Dual - tally.Slack + Constant,
            Math.Max(rows.Violation, tally.Violation),
            DualResidual: Math.Max(tally.Residual / scale, tally.OwnResidual),
            Parts: (Math.Abs(tally.Slack) + rows.Mismatch) / Math.Max(1, Math.Abs(objective)));
    }
}
