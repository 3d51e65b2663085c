namespace Ipld.Numerics;

/// <summary>Constants of floating-point arithmetic.</summary>
internal static class Floats
{
    /// <summary>Added to a denominator that may be 0. Its reciprocal still has room to be multiplied by ordinary numbers.</summary>
    public const double Tiny = 1e-290;

    /// <summary>The largest exponent worth taking: e to this power, about 1e260, can still be multiplied by ordinary numbers.</summary>
    public const double LargestExponent = 600;
}
