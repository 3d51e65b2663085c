namespace Ipld.Blocks.Rows;

/// <summary>What may give a scale to a row or variable that has no neighbour with one, from the most trusted to the least.</summary>
internal enum Seed
{
    /// <summary>Limits that keep it away from 0.</summary>
    Floor,

    /// <summary>Limits that it may reach, and the size at which its own objective turns.</summary>
    Ceiling,

    /// <summary>Limits so large that they probably stand for infinity. They count only if there is nothing else.</summary>
    HugeCeiling,

    /// <summary>The size at which it costs as much as the others do.</summary>
    Cost,

    /// <summary>The mean size of the others.</summary>
    Any,
}

/// <summary>What a pair of limits says of a size. Sizes here are logarithms to base 2, and NaN is unknown.</summary>
/// <param name="Floor">The size is at least this, or −∞.</param>
/// <param name="Ceiling">It need be no more than this, or +∞.</param>
internal readonly record struct Anchor(double Floor, double Ceiling)
{
    // The base-2 logarithm of 1e20, the least number in common use as a stand-in for infinity. A limit this large gives a size only if
    // nothing else does.
    private const double Huge = 66;

    /// <summary>The anchor of a row's terms. If they can cancel, a limit is no ceiling on them.</summary>
    [MethodImpl(Jit.Inline)]
    public static Anchor OfRow(double lower, double upper)
    {
        if (lower > 0 || upper < 0)
            return new(Floats.RoughLog2(lower > 0 ? lower : upper), double.PositiveInfinity);
        double nearest = double.MinNative(lower == 0 ? double.PositiveInfinity : -lower, upper == 0 ? double.PositiveInfinity : upper);
        return new(double.NegativeInfinity, double.IsFinite(nearest) ? Floats.RoughLog2(nearest) : double.PositiveInfinity);
    }

    /// <summary>Keeps a size between the least and the largest magnitude of a variable that is not fixed at 0.</summary>
    [MethodImpl(Jit.Inline)]
    public static double ClampVariable(double size, double lower, double upper)
    {
        double least = double.MaxNative(lower, -upper), largest = double.MaxNative(-lower, upper);
        size = least > 0 ? double.MaxNative(size, Floats.RoughLog2(least)) : size;
        return largest < double.PositiveInfinity ? double.MinNative(size, Floats.RoughLog2(largest)) : size;
    }

    /// <summary>The scale of a row with so many terms of this size. With neither terms nor limits its load is 0, so any will do.</summary>
    public static double RowScale(double size, double count) => double.IsNaN(size) ? 1 : Math.Max(1, count) * Floats.RoughExp2(size);

    /// <summary>The size of one term of a row: the mean of the terms that are known, kept to what the limits say of their sum.</summary>
    [MethodImpl(Jit.Inline)]
    public double ResolveRow(double sum, double count, Seed seed) =>
        count > 0 ? double.ClampNative(sum / count, Floor - Floats.RoughLog2(count), Ceiling) : Offer(seed);

    /// <summary>The size that the limits alone give, if they may at this stage.</summary>
    public double Offer(Seed seed)
    {
        if (double.IsFinite(Floor))
            return Floor;
        bool mayUseCeiling = Ceiling < Huge ? seed >= Seed.Ceiling : seed is Seed.HugeCeiling;
        return mayUseCeiling && double.IsFinite(Ceiling) ? Ceiling : double.NaN;
    }
}
