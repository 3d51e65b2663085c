using System.Runtime.InteropServices;
using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>One solver's native memory, aligned to cache lines and freed all at once. Its buffers allocate nothing managed.</summary>
internal sealed unsafe class BufferPool(long limit = long.MaxValue) : IDisposable
{
    private const int Alignment = 64, HugePage = 2 << 20;
    private const long SmallestSlab = 32 << 10;
    private const long LargestSlab = 64 << 20;

    private readonly Lock _lock = new();
    private readonly List<IDisposable> _owned = [];
    private Header* _newest;

    // Small buffers are written at set-up, and would fault in the huge pages of any large ones beside them.
    private Slab _small, _large, _reserve;

    ~BufferPool() => FreeAll();

    public long Bytes { get; private set; }

    /// <summary>A buffer that lasts as long as the pool. It is not cleared, so its pages are first touched by the thread that uses it.</summary>
    public Buffer<T> Take<T>(long count)
        where T : unmanaged => Take<T>(count, ref BytesFor<T>(count) < 1024 ? ref _small : ref _large);

    /// <summary>The same, for a buffer that may never be used. It shares no page with the others, and so costs no real memory until it is.</summary>
    public Buffer<T> TakeReserve<T>(long count)
        where T : unmanaged => Take<T>(count, ref _reserve);

    public Buffer<T> TakeCleared<T>(long count)
        where T : unmanaged
    {
        Buffer<T> buffer = Take<T>(count);
        buffer.Clear();
        return buffer;
    }

    /// <summary>
    /// Makes a buffer hold at least <paramref name="count"/> items, keeping the first <paramref name="keep"/>.
    /// It must be empty or have come from this method.
    /// </summary>
    public void Reserve<T>(ref Buffer<T> buffer, long count, int keep = 0)
        where T : unmanaged
    {
        if (count <= buffer.Length)
            return;

        // Room that is never touched costs nothing, and a buffer that has to move is faulted in all over again.
        long capacity = Math.Max(count, Math.Min(Math.Max(count + (count / 8), buffer.Length * 3L / 2), int.MaxValue));
        lock (_lock)
        {
            Buffer<T> larger = new((T*)Allocate(BytesFor<T>(capacity)), (int)capacity);
            buffer.First(keep).CopyTo(larger);
            Release(ref buffer);
            buffer = larger;
        }
    }

    /// <summary>Frees a buffer that came from <see cref="Reserve"/>.</summary>
    public void Release<T>(ref Buffer<T> buffer)
        where T : unmanaged
    {
        lock (_lock)
        {
            if (buffer.Pointer is not null)
                Free((Header*)((byte*)buffer.Pointer - Alignment));
            buffer = default;
        }
    }

    /// <summary>Makes something that holds native memory of its own last as long as the pool.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    public void Dispose()
    {
        _owned.ForEach(resource => resource.Dispose());
        FreeAll();
        GC.SuppressFinalize(this);
    }

    private static long BytesFor<T>(long count)
        where T : unmanaged =>
        count <= int.MaxValue
            ? ((count * sizeof(T)) + Alignment - 1) / Alignment * Alignment
            : throw new InsufficientMemoryException($"The problem needs an array of {count} items, and {int.MaxValue} is the most there can be.");

    private Buffer<T> Take<T>(long count, ref Slab slab)
        where T : unmanaged
    {
        long bytes = BytesFor<T>(count);
        lock (_lock)
        {
            if (bytes > slab.FreeBytes)
            {
                long size = Math.Clamp(slab.Taken, SmallestSlab, LargestSlab);
                if (bytes > LargestSlab / 16)
                    return new((T*)Allocate(bytes), (int)count);
                slab.Free = Allocate(Math.Max(size, bytes));
                slab.FreeBytes = Math.Max(size, bytes);
            }

            Buffer<T> buffer = new((T*)slab.Free, (int)count);
            slab.Free += bytes;
            (slab.FreeBytes, slab.Taken) = (slab.FreeBytes - bytes, slab.Taken + bytes);
            return buffer;
        }
    }

    private byte* Allocate(long bytes)
    {
        // Linux grants memory that it does not have, and kills the process on first touch. So the refusal must come from here.
        if (bytes > limit - Bytes)
            throw new InsufficientMemoryException($"The solver needs over {(Bytes + bytes) >> 20} MB, and may use {limit >> 20} MB.");

        // A huge page is faulted in at the cost of a few dozen small ones, so a large allocation is made of whole huge pages.
        long unit = bytes >= HugePage / 4 ? HugePage : Alignment;
        nuint total = (nuint)((bytes + Alignment + unit - 1) / unit * unit);
        Header* header = (Header*)NativeMemory.AlignedAlloc(total, (nuint)unit);
        PageAdvice.PreferHugePages(header, total);
        *header = new() { Older = _newest, Bytes = bytes };
        if (_newest is not null)
            _newest->Newer = header;
        _newest = header;
        Bytes += bytes;
        return (byte*)header + Alignment;
    }

    private void Free(Header* header)
    {
        if (header->Older is not null)
            header->Older->Newer = header->Newer;
        if (header->Newer is not null)
            header->Newer->Older = header->Older;
        else
            _newest = header->Older;
        Bytes -= header->Bytes;
        NativeMemory.AlignedFree(header);
    }

    private void FreeAll()
    {
        while (_newest is not null)
            Free(_newest);
        _small = _large = _reserve = default;
    }

    private struct Slab
    {
        public byte* Free;
        public long FreeBytes, Taken;
    }

    private struct Header
    {
        public Header* Older;
        public Header* Newer;
        public long Bytes;
    }
}
