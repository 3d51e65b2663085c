using System.Runtime.Intrinsics.X86;

namespace Ipld.Numerics;

/// <summary>Hints to the processor's cache.</summary>
internal static unsafe class Cache
{
    /// <summary>Asks for the line at this address, which need not be valid. It does nothing where .NET has no such instruction.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }
}
