namespace Ipld.Modeling;

/// <summary>A <see cref="CurveCost"/> with a smooth curve, as the objective of a block that has one variable for each row.</summary>
internal sealed class CurveObjective(CurveCost term) : Objective
{
    public SmoothCurve Curve { get; } = (SmoothCurve)term.Curve;

    public Parameter Capacities => term.Capacities;

    // A curve may be straight on some rows, and flat at a load of 0.
    internal override bool IsCurved => false;

    /// <summary>The curve on one row. A point on its bounds, which only a start can be, is taken just inside them.</summary>
    public double Evaluate(int row, double load, out double slope, out double curvature)
    {
        double capacity = Capacities[row], most = Curve.IsLimited ? capacity * (1 - Floats.Rounding) : double.PositiveInfinity;
        return Curve.Evaluate(row, Math.Clamp(load, 0, most), capacity, out slope, out curvature);
    }

    internal override double SelfConcordance(Block block) =>
        throw new NotSupportedException("The short-step method needs a self-concordance constant, and a smooth row curve has none.");

    internal override bool SharesBatchWith(Objective other) => false;
}
