using System.Numerics;

namespace Ipld.Blocks.Schur;

/// <summary>A sum at one place above the diagonal. The column is never 0 there, so a key of 0 marks an empty cell.</summary>
internal struct Entry
{
    public ulong Key;
    public double Value;

    public readonly int Row => (int)Key;

    public readonly int Column => (int)(Key >> 32);
}

/// <summary>An open-addressed table of a symmetric matrix's entries. Keys are kept, so later iterations only look up and add.</summary>
internal unsafe struct EntryTable(BufferPool pool)
{
    // The cells of a new table, which are enough for the smallest problems.
    private const int SmallestSize = 64;

    // Long enough for a prefetch to arrive before its addition is made, and short enough for the cells to stay in cache until then.
    private const int QueueLength = 256;

    // Growing rehashes every key, so a table quadruples. From this many cells it only doubles, to spare memory.
    private const int LargeSize = 1 << 18;

    // 2⁶⁴ over the golden ratio, for Fibonacci hashing.
    private const ulong HashMultiplier = 0x9E3779B97F4A7C15;

    private readonly Buffer<Entry> _queue = pool.Take<Entry>(QueueLength);
    private int _shift, _queued;

    public Buffer<Entry> Cells { get; private set; }

    public int Count { get; private set; }

    /// <summary>Whether cells have been added or moved since this was last set to false.</summary>
    public bool HasChanged { get; set; }

    /// <summary>Counts the times that keys have been dropped or moved to other cells.</summary>
    public int Layout { get; private set; }

    public readonly bool HasQueued => _queued > 0;

    /// <summary>Drops the keys as well as the values.</summary>
    public void Clear()
    {
        UseEmptyCells(Math.Max(SmallestSize, Cells.Length));
        Count = 0;
        _queued = 0;
    }

    /// <summary>Frees the cells. It must be cleared before it is used again.</summary>
    public void Release()
    {
        Buffer<Entry> cells = Cells;
        Cells = default;
        pool.Release(ref cells);
    }

    /// <summary>Queues an addition. A large table misses the cache at every cell, and only a queue lets the misses overlap.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(int slot, int other, double value)
    {
        ulong key = KeyOf(slot, other);
        _queue[_queued++] = new() { Key = key, Value = value };
        Fetch(Home(key));
        if (_queued == QueueLength)
            Flush();
    }

    /// <summary>Asks for a cell that will soon be needed.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly void Fetch(nint cell) => Cache.Prefetch(Cells.Pointer + cell);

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

    /// <summary>Where the entry that joins two different slots is in <see cref="Cells"/>, or −1.</summary>
    [MethodImpl(Jit.Inline)]
    public readonly int CellOf(int slot, int other)
    {
        Entry* cell = (Entry*)Unsafe.AsPointer(ref Find(KeyOf(slot, other)));
        return cell->Key == 0 ? -1 : (int)(cell - Cells.Pointer);
    }

    [MethodImpl(Jit.Inline)]
    private static ulong KeyOf(int slot, int other)
    {
        // The larger slot is the column. To swap without a branch, the mask is slot ^ other if slot < other, and otherwise 0.
        int swap = (slot ^ other) & ((slot - other) >> 31);
        int column = slot ^ swap;
        int row = other ^ swap;
        return ((ulong)(uint)column << 32) | (uint)row;
    }

    [MethodImpl(Jit.Inline)]
    private readonly nint Home(ulong key) => (nint)((key * HashMultiplier) >> _shift);

    /// <summary>The cell with this key, or the empty one where it belongs, by linear probing.</summary>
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
        // At most half the cells are used, which keeps the probes short.
        if (2L * (Count + 1) > Cells.Length)
        {
            Buffer<Entry> old = Cells;
            UseEmptyCells((old.Length < LargeSize ? 4L : 2L) * old.Length);
            foreach (ref Entry cell in old.Span)
            {
                if (cell.Key != 0)
                    Find(cell.Key) = cell;
            }

            pool.Release(ref old);
        }

        Find(key) = new() { Key = key, Value = value };
        Count++;
        HasChanged = true;
    }

    private void UseEmptyCells(long size)
    {
        Buffer<Entry> cells = size == Cells.Length ? Cells : default;
        pool.Reserve(ref cells, size);
        Cells = cells.First((int)size);
        Cells.Clear();
        _shift = 64 - BitOperations.Log2((ulong)size);
        Layout++;
        HasChanged = true;
    }
}
