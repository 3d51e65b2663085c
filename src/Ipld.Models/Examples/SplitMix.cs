namespace Ipld.Models.Examples;

/// <summary>SplitMix64, addressed by position, so that any program can draw the same numbers in any order.</summary>
internal static class SplitMix
{
    /// <summary>Number k of a stream, in [0, 1).</summary>
    public static double Uniform(ulong seed, int stream, long k)
    {
        ulong z = (seed << 48) + ((ulong)stream << 40) + ((ulong)(k + 1) * 0x9E3779B97F4A7C15);
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return (long)((z ^ (z >> 31)) >> 11) * (1.0 / (1L << 53));
    }
}
