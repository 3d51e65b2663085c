namespace Ipld.Numerics;

/// <summary>Short names for the two things asked of the compiler.</summary>
internal static class Jit
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>For loops that must be fast on their first call, without waiting to be promoted through the tiers.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
