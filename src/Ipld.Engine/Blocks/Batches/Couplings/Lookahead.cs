using System.Runtime.Intrinsics.X86;

namespace Ipld.Blocks.Batches;

/// <summary>
/// Two arrays that are about to be read. A walk over a tree waits on its own sums and leaves the memory idle, so it fetches them meanwhile.
/// </summary>
internal readonly unsafe struct Lookahead(Operand first, Operand second, int length)
{
    /// <summary>The doubles in a cache line.</summary>
    public const int Line = 8;

    private readonly double* _first = first.Array, _second = second.Array;

    /// <summary>Asks for the lines at this position.</summary>
    [MethodImpl(Jit.Inline)]
    public void Fetch(nint position)
    {
        if (!Sse.IsSupported || position >= length)
            return;
        if (_first is not null)
            Sse.Prefetch1(_first + position);
        if (_second is not null)
            Sse.Prefetch1(_second + position);
    }
}
