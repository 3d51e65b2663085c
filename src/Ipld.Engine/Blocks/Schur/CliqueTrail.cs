namespace Ipld.Blocks.Schur;

/// <summary>An entry of a column, in a working row.</summary>
internal readonly record struct WorkingEntry(int Slot, double Value);

/// <summary>
/// The cells of an <see cref="EntryTable"/> that the first cliques of a pass added to. The next pass mostly brings the same cliques in the
/// same order, and then looks up no key. For a small problem that is all of its cliques.
/// </summary>
internal sealed class CliqueTrail(int rows, BufferPool pool)
{
    // The most numbers, which fit the second-level cache. A longer trail would miss it as the table does, and without a prefetch.
    private const int MostLength = 1 << 16;

    // Few rows get less room: this many numbers for each, which is a clique of 15 entries.
    private const int LengthEachRow = 128;

    // For each clique: its size, its slots, and the cell of each pair.
    private readonly Buffer<int> _trail = pool.TakeRarelyUsed<int>(Math.Min(MostLength, (long)LengthEachRow * rows));
    private int _next, _recorded, _layout;

    public bool HasEnded { get; private set; }

    public void Begin() => (_next, HasEnded) = (0, false);

    /// <summary>
    /// Adds weight·aᵢ·aⱼ for each pair of the entries, to the same bits as the table would. False, with nothing added, if the trail is full
    /// or a pair has no cell yet. It has then ended for this pass.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool TryAdd(ref EntryTable table, Buffer<WorkingEntry> entries, double weight)
    {
        if (table.HasQueued)
            table.Flush();
        if (_layout != table.Layout)
            (_layout, _next, _recorded) = (table.Layout, 0, 0);

        long length = 1 + ((long)entries.Length * (entries.Length + 1) / 2);
        HasEnded = _next + length > _trail.Length || !(IsNext(entries) || TryRecord(table, entries));
        if (HasEnded)
            return false;

        Buffer<Entry> cells = table.Cells;
        Buffer<int> trail = _trail;
        nint pair = _next + 1 + entries.Length;
        for (nint a = 1; a < entries.Length; a++)
        {
            double weighted = entries[a].Value * weight;
            for (nint b = 0; b < a; b++)
                cells[trail[pair++]].Value += weighted * entries[b].Value;
        }

        _next = (int)pair;
        return true;
    }

    [MethodImpl(Jit.Inline)]
    private bool IsNext(Buffer<WorkingEntry> entries)
    {
        if (_next == _recorded || _trail[_next] != entries.Length)
            return false;
        Buffer<int> slots = _trail.Slice(_next + 1, entries.Length);
        int differences = 0;
        for (nint a = 0; a < entries.Length; a++)
            differences |= slots[a] ^ entries[a].Slot;
        return differences == 0;
    }

    /// <summary>Replaces the rest of the trail with this clique.</summary>
    [MethodImpl(Jit.Hot)]
    private bool TryRecord(in EntryTable table, Buffer<WorkingEntry> entries)
    {
        _recorded = _next;
        _trail[_next] = entries.Length;
        int pair = _next + 1 + entries.Length;
        for (int a = 0; a < entries.Length; a++)
        {
            _trail[_next + 1 + a] = entries[a].Slot;
            for (int b = 0; b < a; b++)
            {
                if ((_trail[pair++] = table.CellOf(entries[a].Slot, entries[b].Slot)) < 0)
                    return false;
            }
        }

        _recorded = pair;
        return true;
    }
}
