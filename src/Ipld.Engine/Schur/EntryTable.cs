using System.Numerics;
using System.Runtime.Intrinsics.X86;

namespace Ipld.Schur;

/// <summary>A sum at one place above the diagonal. The column is never 0 there, so a key of 0 marks an empty cell.</summary>
internal struct Entry
{
    public ulong Key;
    public double Value;

    public readonly int Row => (int)Key;

    public readonly int Column => (int)(Key >> 32);
}

/// <summary>An open-addressed table of a symmetric matrix's entries. Keys outlast values, so later iterations only look up and add.</summary>
internal unsafe struct EntryTable(BufferPool pool)
{
    private const int SmallestSize = 64;
    private const int QueueLength = 256;

    private readonly Buffer<Entry> _queue = pool.Take<Entry>(QueueLength);
    private int _shift, _queued;

    public Buffer<Entry> Cells { get; private set; }

    public int Count { get; private set; }

    /// <summary>Whether cells have been added or moved since this was last set to false.</summary>
    public bool HasChanged { get; set; }

    /// <summary>Drops the keys too.</summary>
    public void Clear()
    {
        Use(Math.Max(SmallestSize, Cells.Length));
        Count = _queued = 0;
    }

    /// <summary>Queues an addition. A large table misses the cache at every cell, and only a queue lets the misses overlap.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(int slot, int other, double value)
    {
        int swap = (slot ^ other) & ((slot - other) >> 31);
        ulong key = ((ulong)(uint)(slot ^ swap) << 32) | (uint)(other ^ swap);
        _queue[_queued++] = new() { Key = key, Value = value };
        if (Sse.IsSupported)
            Sse.Prefetch0(Cells.Pointer + Home(key));
        if (_queued == QueueLength)
            Flush();
    }

    /// <summary>Makes the queued additions.</summary>
    [MethodImpl(Jit.Hot)]
    public void Flush()
    {
        foreach (ref Entry addition in _queue.First(_queued).Span)
        {
            ref Entry cell = ref Find(addition.Key);
            if (cell.Key == addition.Key)
                cell.Value += addition.Value;
            else
                Insert(addition.Key, addition.Value);
        }

        _queued = 0;
    }

    [MethodImpl(Jit.Inline)]
    private readonly nint Home(ulong key) => (nint)((key * 0x9E3779B97F4A7C15) >> _shift);

    [MethodImpl(Jit.Inline)]
    private readonly ref Entry Find(ulong key)
    {
        Buffer<Entry> cells = Cells;
        nint index = Home(key);
        while (cells[index].Key != key && cells[index].Key != 0)
            index = (index + 1) & (cells.Length - 1);
        return ref cells[index];
    }

    [MethodImpl(Jit.Hot)]
    private void Insert(ulong key, double value)
    {
        if (2L * (Count + 1) > Cells.Length)
        {
            Buffer<Entry> old = Cells;
            Use((old.Length < 1 << 18 ? 4L : 2L) * old.Length);
            foreach (ref Entry cell in old.Span)
            {
                if (cell.Key != 0)
                    Find(cell.Key) = cell;
            }

            pool.Release(ref old);
        }

        Find(key) = new() { Key = key, Value = value };
        (Count, HasChanged) = (Count + 1, true);
    }

    private void Use(long size)
    {
        Buffer<Entry> cells = size == Cells.Length ? Cells : default;
        pool.Reserve(ref cells, size);
        Cells = cells.First((int)size);
        Cells.Clear();
        (_shift, HasChanged) = (64 - BitOperations.Log2((ulong)size), true);
    }
}
