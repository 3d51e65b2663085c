using System.Runtime.InteropServices;
using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>Arrays that the collector owns but never moves: for data that the caller and the kernels both see.</summary>
internal static unsafe class Pinned
{
    /// <summary>A new array, not cleared.</summary>
    public static T[] Allocate<T>(int length)
        where T : unmanaged
    {
        T[] array = GC.AllocateUninitializedArray<T>(length, pinned: true);
        PageAdvice.PreferHugePages(View(array).Pointer, (nuint)length * (nuint)sizeof(T));
        return array;
    }

    public static T[] Copy<T>(ReadOnlySpan<T> source)
        where T : unmanaged
    {
        T[] array = Allocate<T>(source.Length);
        source.CopyTo(array);
        return array;
    }

    /// <summary>Views an array that came from this class. The caller keeps it alive.</summary>
    public static Buffer<T> View<T>(T[] array)
        where T : unmanaged =>
        new((T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array)), array.Length);

    /// <summary>The same for a part of one.</summary>
    public static Buffer<T> View<T>(ArraySegment<T> part)
        where T : unmanaged => View(part.Array!).Slice(part.Offset, part.Count);
}
