namespace Ipld.Columns.Groups;

/// <summary>
/// Which terms a matrix is assembled from. Each is drawn with the chance <c>ChancePerLeverage·leverage</c>, and divided by that.
/// </summary>
/// <param name="Slots">The slot of each tight row, and −1 for the others.</param>
/// <param name="ChancePerLeverage">Infinite if every term is taken.</param>
/// <param name="Seed">The draw depends on nothing else, so a solve can be repeated.</param>
internal readonly record struct Sampling(Buffer<int> Slots, double ChancePerLeverage, ulong Seed)
{
    /// <summary>A number from 0 to 1 that looks random in both arguments.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Uniform(ulong seed, int index)
    {
        const ulong Odd = 0xD6E8FEB86659FD93;
        ulong bits = ((seed << 32) + (uint)index) * Odd;
        bits = (bits ^ (bits >> 32)) * Odd;
        bits = (bits ^ (bits >> 32)) * Odd;
        return (long)(bits >> 11) * (1.0 / (1L << 53));
    }

    /// <summary>A seed for one part of a draw, such as a batch.</summary>
    public static ulong Part(ulong seed, int part) => (ulong)(Uniform(seed, part) * uint.MaxValue);

    /// <summary>1 or −1, in the same way.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Sign(ulong seed, int index) => Math.CopySign(1, Uniform(seed, index) - 0.5);
}
