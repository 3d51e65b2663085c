using System.Diagnostics;

namespace Ipld.Numerics;

/// <summary>A view of memory that does not move. Unlike a span it can be a field; its owner must outlive it.</summary>
internal readonly unsafe struct Buffer<T>(T* pointer, int length)
    where T : unmanaged
{
    public T* Pointer { get; } = pointer;

    public int Length { get; } = length;

    public bool IsEmpty => Length == 0;

    public Span<T> Span => new(Pointer, Length);

    public ref T this[nint index]
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            CheckRange(index, 1);
            return ref Pointer[index];
        }
    }

    public static implicit operator Span<T>(Buffer<T> buffer) => buffer.Span;

    public static implicit operator ReadOnlySpan<T>(Buffer<T> buffer) => buffer.Span;

    [MethodImpl(Jit.Inline)]
    public Buffer<T> Slice(int start, int count)
    {
        CheckRange(start, count);
        return new(Pointer + start, count);
    }

    public Buffer<T> First(int count) => Slice(0, count);

    public void Clear() => Span.Clear();

    public void CopyTo(Span<T> destination) => Span.CopyTo(destination);

    /// <summary>Throws unless these items are all inside. A Release build leaves the calls out.</summary>
    [Conditional("BOUNDS_CHECKS")]
    [MethodImpl(Jit.Inline)]
    public void CheckRange(nint start, int count)
    {
        if (start < 0 || count < 0 || start + count > Length)
            ThrowOutside(start, count, Length);
    }

    private static void ThrowOutside(nint start, int count, int length) =>
        throw new UnreachableException($"{count} items from {start} are outside a buffer of {length}.");
}
