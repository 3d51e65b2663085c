namespace Ipld.Numerics;

/// <summary>Constants of floating-point arithmetic.</summary>
internal static class Floats
{
    /// <summary>Added to a denominator that may be 0. Its reciprocal still has room to be multiplied by ordinary numbers.</summary>
    public const double Tiny = 1e-290;

    /// <summary>The largest exponent worth taking: e to this power, about 1e260, can still be multiplied by ordinary numbers.</summary>
    public const double LargestExponent = 600;

    /// <summary>The error of a sum, as a share of its terms in magnitude: a few units in their last place.</summary>
    public const double Rounding = 4e-16;

    /// <summary>A bound or a distance of this size counts as infinite.</summary>
    public const double Huge = 1e100;

    /// <summary>log₂|value| to within 0.09, read off its bits. It is exact at powers of 2.</summary>
    [MethodImpl(Jit.Inline)]
    public static double RoughLog2(double value) => (BitConverter.DoubleToInt64Bits(Math.Abs(value)) - BitsOfOne) / BitsADoubling;

    /// <summary>The inverse of <see cref="RoughLog2"/>, kept within the range of a double.</summary>
    [MethodImpl(Jit.Inline)]
    public static double RoughExp2(double exponent) =>
        BitConverter.Int64BitsToDouble(
            double.ConvertToIntegerNative<long>(double.ClampNative(exponent, -1000, 1000) * BitsADoubling) + BitsOfOne);

    /// <summary>worst = Math.Max(worst, value), which keeps a NaN. It is faster where the value is seldom the larger.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Raise(ref double worst, double value)
    {
        if (!(value <= worst))
            worst = Math.Max(worst, value);
    }

    /// <summary>A limit as it looks from infinitely far: 0, unless it is infinite.</summary>
    public static double Recede(double limit) => double.IsFinite(limit) ? 0 : limit;

    // The bits of the double 1.
    private const long BitsOfOne = 0x3FF0000000000000;

    // Doubling a double adds this to its bits, so the bits are a rough logarithm.
    private const double BitsADoubling = 1L << 52;
}
