using Ipld.Columns.Pairs;

namespace Ipld.Columns.Rows;

/// <summary>One of a row's own variables x ≥ 0, with the Newton steps of x and of its multiplier z. The caller keeps z itself.</summary>
internal struct RowPair
{
    public double X;

    /// <summary>What the direction aims x·z at.</summary>
    public double Target;

    private double _step, _dualStep;

    public void Aim(in Correction correction, double weight, double z) => Target = correction.Target(weight, X, _step, z, _dualStep);

    /// <summary>Finds Δx from <c>z·Δx + x·Δz = target − x·z</c>, and adds the pair to the outlook.</summary>
    public void Complete(double z, double dualStep, double costOfX, double costOfZ, ref StepOutlook outlook)
    {
        (_step, _dualStep) = (((Target - (X * dualStep)) / z) - X, dualStep);
        outlook.AddPair(X, _step, z, dualStep, costOfX, costOfZ);
    }

    public readonly double Ratio(double z) => -Math.Min(_step / X, _dualStep / z);

    public void Advance(in Move move, ref double z, double weight) => move.Apply(ref X, _step, ref z, _dualStep, weight);
}
