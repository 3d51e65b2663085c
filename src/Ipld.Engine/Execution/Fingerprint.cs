using System.Runtime.InteropServices;

namespace Ipld.Execution;

/// <summary>A hash that every process computes alike, by which ranks check that they hold the same numbers.</summary>
internal static class Fingerprint
{
    // A product carries bits only upwards, and this rotation brings the high ones back down.
    private const int Rotation = 29;

    // It is odd, so that multiplying by it loses no bit.
    private const long Multiplier = 0x2545F4914F6CDD1D;

    /// <summary>Continues a hash over items that are made of doubles.</summary>
    [MethodImpl(Jit.Hot)]
    public static long Of<T>(ReadOnlySpan<T> items, long hash = 0)
        where T : unmanaged
    {
        foreach (long word in MemoryMarshal.Cast<T, long>(items))
            hash = (long.RotateLeft(hash, Rotation) + word + 1) * Multiplier;
        return hash;
    }
}
