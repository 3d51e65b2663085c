using System.Runtime.InteropServices;
using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>One solver's native memory, aligned to cache lines and freed all at once. Its buffers allocate nothing managed.</summary>
internal sealed unsafe class BufferPool : IDisposable
{
    // Each buffer starts on a cache line, which is also the size of the widest vector.
    private const int Alignment = 64;

    // The size of a transparent huge page on x86-64 and Arm64 Linux.
    private const int HugePage = 2 << 20;

    // A huge page is faulted in at the cost of a few dozen small ones, so from this size an allocation is made of whole huge pages.
    private const int LeastForHugePages = HugePage / 4;

    // Each new slab is as large as all that was taken before it, and at least this many bytes. So a small problem takes little memory.
    private const long SmallestSlab = 32 << 10;

    // A slab has at most this many bytes, which bounds the memory that is reserved and never used.
    private const long LargestSlab = 64 << 20;

    // A larger buffer that does not fit gets its own allocation, which bounds what is wasted at the end of a slab.
    private const long LargestForNewSlab = LargestSlab / 16;

    // Buffers under this many bytes have slabs of their own. They are written at set-up, and would fault in the huge pages of any
    // large ones beside them.
    private const int SmallBuffer = 1024;

    private static readonly long MachineMemory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private readonly Lock _lock = new();
    private readonly List<IDisposable> _owned = [];
    private readonly Budget _budget;
    private Header* _newest;
    private Slab _small, _large, _reserve;

    public BufferPool(long limit = long.MaxValue) => _budget = new(limit);

    /// <summary>A pool that shares another's limit, and is freed by itself.</summary>
    public BufferPool(BufferPool other) => _budget = other._budget;

    ~BufferPool() => FreeAll();

    /// <summary>What it has taken, together with the pools that share its limit.</summary>
    public long Bytes => _budget.Bytes;

    /// <summary>A pool of at most so many bytes: by default, what the managed heap leaves of the machine or container.</summary>
    public static BufferPool Within(long? bytes) => new(bytes ?? (MachineMemory - GC.GetTotalMemory(forceFullCollection: false)));

    public bool HasRoomFor(long bytes) => bytes <= _budget.Limit - Bytes;

    /// <summary>A buffer that lasts as long as the pool. It is not cleared, so the thread that uses it touches its pages first.</summary>
    public Buffer<T> Take<T>(long count)
        where T : unmanaged => Take<T>(count, ref BytesFor<T>(count) < SmallBuffer ? ref _small : ref _large);

    /// <summary>The same, for a buffer that may never be used. It shares no page with the others, so until then it is free.</summary>
    public Buffer<T> TakeRarelyUsed<T>(long count)
        where T : unmanaged => Take<T>(count, ref _reserve, isRarelyUsed: true);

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

        long capacity = GrownCapacity(buffer.Length, count);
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

    /// <summary>An eighth more than is needed, and at least half as much again as before.</summary>
    private static long GrownCapacity(int present, long needed)
    {
        // Room that is never touched costs nothing, and a buffer that has to move is faulted in all over again.
        long generous = Math.Max(needed + (needed / 8), present * 3L / 2);
        return Math.Max(needed, Math.Min(generous, int.MaxValue));
    }

    private static long RoundUp(long bytes, long multiple) => (bytes + multiple - 1) / multiple * multiple;

    private static long BytesFor<T>(long count)
        where T : unmanaged
    {
        if (count > int.MaxValue)
        {
            throw new InsufficientMemoryException(
                $"The problem needs an array of {count} items, and {int.MaxValue} is the most there can be.");
        }

        return RoundUp(count * sizeof(T), Alignment);
    }

    private Buffer<T> Take<T>(long count, ref Slab slab, bool isRarelyUsed = false)
        where T : unmanaged
    {
        long bytes = BytesFor<T>(count);
        lock (_lock)
        {
            if (bytes > slab.FreeBytes)
            {
                if (bytes > LargestForNewSlab)
                    return new((T*)Allocate(bytes, isRarelyUsed), (int)count);
                long size = Math.Max(Math.Clamp(slab.Taken, SmallestSlab, LargestSlab), bytes);
                slab.Free = Allocate(size, isRarelyUsed);
                slab.FreeBytes = size;
            }

            Buffer<T> buffer = new((T*)slab.Free, (int)count);
            slab.Free += bytes;
            slab.FreeBytes -= bytes;
            slab.Taken += bytes;
            return buffer;
        }
    }

    private byte* Allocate(long bytes, bool isRarelyUsed = false)
    {
        // Linux grants memory that it does not have, and kills the process on first touch. So the refusal must come from here.
        if (!HasRoomFor(bytes))
            throw new InsufficientMemoryException(
                $"The solver needs over {(Bytes + bytes) >> 20} MB, and may use {_budget.Limit >> 20} MB.");

        // The header takes the first cache line.
        long alignment = bytes >= LeastForHugePages ? HugePage : Alignment;
        nuint total = (nuint)RoundUp(bytes + Alignment, alignment);
        Header* header = (Header*)NativeMemory.AlignedAlloc(total, (nuint)alignment);

        // The header alone would fault in a whole huge page of memory that may never be used.
        nuint plain = isRarelyUsed && total > HugePage ? (nuint)HugePage : 0;
        PageAdvice.PreferHugePages((byte*)header + plain, total - plain);
        *header = new() { Older = _newest, Bytes = bytes };
        if (_newest is not null)
            _newest->Newer = header;
        _newest = header;
        Interlocked.Add(ref _budget.Bytes, bytes);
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
        Interlocked.Add(ref _budget.Bytes, -header->Bytes);
        NativeMemory.AlignedFree(header);
    }

    private void FreeAll()
    {
        while (_newest is not null)
            Free(_newest);
        _small = default;
        _large = default;
        _reserve = default;
    }

    private sealed class Budget(long limit)
    {
        public long Bytes;

        public long Limit => limit;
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
