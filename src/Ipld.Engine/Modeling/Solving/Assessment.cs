namespace Ipld.Modeling;

/// <summary>What is known of one point and its prices, on the caller's own data.</summary>
/// <param name="Objective">g(x) + φ(Ax).</param>
/// <param name="Bound">The dual function at the prices.</param>
/// <param name="Violation">The worst relative breach of a constraint.</param>
/// <param name="DualResidual">What the bound leaves unproved; 0 if nothing.</param>
/// <param name="Parts">The relative gap with its parts added in magnitude, so that parts of opposite sign cannot cancel.</param>
internal readonly record struct Assessment(double Objective, double Bound, double Violation, double DualResidual, double Parts)
{
    public static Assessment None { get; } = new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);

    public double Gap => Math.Abs(Objective - Bound) / Math.Max(1, Math.Abs(Objective));

    /// <summary>The least tolerance at which the point is optimal. It is NaN if any number is not finite.</summary>
    public double Error
    {
        get
        {
            double error = Math.Max(Math.Max(Gap, Parts), Math.Max(Violation, DualResidual));
            return double.IsFinite(error) ? error : double.NaN;
        }
    }
}
