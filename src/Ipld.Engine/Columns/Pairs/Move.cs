using Ipld.Modeling;

namespace Ipld.Columns.Pairs;

/// <summary>A step that is to be taken.</summary>
/// <param name="Primal">The part of Δx that is taken.</param>
/// <param name="Dual">The part of Δz.</param>
/// <param name="Aim">The t that the direction was aimed at.</param>
/// <param name="Barrier">The t that this much of it leads to.</param>
/// <param name="Tuning">Says how far from that t a pair may be left.</param>
internal readonly record struct Move(double Primal, double Dual, double Aim, double Barrier, ColumnTuning Tuning)
{
    public double Length => Math.Min(Primal, Dual);

    /// <summary>
    /// Moves a pair. If that makes a member negative, or leaves <c>x·z</c> below the least product allowed, then the member that fell by
    /// the larger factor is set to that product divided by the other member.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public void Apply(ref double x, double step, ref double z, double dualStep, double barrierWeight)
    {
        double least = Tuning.LeastCentrality * Barrier * barrierWeight;
        double primal = x + (Primal * step), dual = z + (Dual * dualStep);
        if (!(primal * dual >= least && primal > 0))
        {
            if (primal * z < dual * x)
                Restore(ref primal, x, ref dual, z, least);
            else
                Restore(ref dual, z, ref primal, x, least);
        }

        (x, z) = (primal, dual);
    }

    [MethodImpl(Jit.Inline)]
    private void Restore(ref double fallen, double fallenBefore, ref double other, double otherBefore, double product)
    {
        other = double.MaxNative(other, Tuning.Kept * otherBefore);
        fallen = double.MinNative(product / other, double.MaxNative(fallen, fallenBefore));
        other = double.MaxNative(other, product / fallen);
    }
}
