using System.Numerics;

namespace Ipld.Modeling;

/// <summary>The last link of one route. The source is node 0, and variable j ends at node j + 1.</summary>
internal readonly struct TreeEdge<TIndex>(int parent, int row)
    where TIndex : unmanaged, IBinaryInteger<TIndex>
{
    private readonly TIndex _parent = TIndex.CreateTruncating(parent);
    private readonly TIndex _row = TIndex.CreateTruncating(row);

    public nint Parent
    {
        [MethodImpl(Jit.Inline)]
        get => Widen(_parent);
    }

    public nint Row
    {
        [MethodImpl(Jit.Inline)]
        get => Widen(_row);
    }

    [MethodImpl(Jit.Inline)]
    private static nint Widen(TIndex index) =>
        typeof(TIndex) == typeof(ushort) ? Unsafe.BitCast<TIndex, ushort>(index) : (nint)Unsafe.BitCast<TIndex, uint>(index);
}
