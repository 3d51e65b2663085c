using Ipld.Columns.Groups;

namespace Ipld.Columns.Detours;

/// <summary>
/// A column less its group's heaviest, so that the rows which they share cancel. A unit along it moves a unit of rate from each
/// member's one column to its other.
/// </summary>
internal struct Detour
{
    /// <summary>Where its entries are among the set's.</summary>
    public int First, End;

    /// <summary>Where its members are.</summary>
    public int FirstMember, EndMember;

    /// <summary>What a unit along it costs, apart from the rows.</summary>
    public double Cost;
}

/// <summary>Two columns of one group whose difference is a detour, as places among the set's rates.</summary>
internal readonly record struct DetourMember(int Gaining, int Losing);

/// <summary>
/// The detours of this rank's groups, with a copy of their columns' rates. Very many groups have the same detour, so each is stored once.
/// It serves columns whose entries are all 1. An entry of a detour is <c>2·row</c> for +1, and <c>2·row + 1</c> for −1.
/// </summary>
/// <remarks>
/// Detours are told apart by a 64-bit hash alone. A collision would only slow the steps, since every review starts from the true columns.
/// </remarks>
internal sealed class DetourSet(int rows, BufferPool pool)
{
    /// <summary>A detour's length is a multiple of this. It is filled up with a spare row, which follows the real ones.</summary>
    public const int Stride = 4;

    private readonly Buffer<int> _counts = pool.TakeCleared<int>(rows);
    private Buffer<Detour> _detours;
    private Buffer<(int Detour, DetourMember Member)> _unsorted;
    private Buffer<DetourMember> _members;
    private Buffer<double> _rates;
    private Buffer<int> _entries;
    private Buffer<Cell> _cells;
    private int _count, _memberCount, _rateCount, _entryCount, _mask;

    public Buffer<Detour> Detours => _detours.First(_count);

    public Buffer<int> Entries => _entries.First(_entryCount);

    public Buffer<double> Rates => _rates.First(_rateCount);

    public void Clear()
    {
        (_memberCount, _rateCount, _entryCount) = (0, 0, 0);
        ClearCells(room: _count);
        _count = 0;
    }

    /// <summary>
    /// Adds the detours of a batch whose columns have been priced: those of the columns that have a rate, or are cheaper than all that
    /// do. Each column's <see cref="Column.Position"/> becomes its place among the rates, or −1.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Add(GroupBatch batch, ColumnScratch scratch)
    {
        Buffer<long> hashes = HashNodes(batch.Tree, scratch);
        pool.Reserve(ref _rates, (long)_rateCount + batch.Columns.Length, keep: _rateCount);
        pool.Reserve(ref _unsorted, (long)_memberCount + batch.Columns.Length, keep: _memberCount);
        foreach (ref Group group in batch.Groups.Span)
        {
            Span<Column> columns = batch.ColumnsOf(group)[1..];
            double least = double.PositiveInfinity;
            foreach (ref Column column in columns)
                (column.Position, least) = (-1, column.X > 0 ? double.MinNative(least, column.Price) : least);
            if (group.Width == 0 || columns.Length < 2)
                continue;

            ref Column heaviest = ref Simplex.Largest(columns);
            foreach (ref Column column in columns)
            {
                if (!Unsafe.AreSame(ref column, ref heaviest) && (column.X > 0 || column.Price < least))
                    AddMember(batch.Tree, ref column, ref heaviest, HashOf(column, hashes) - HashOf(heaviest, hashes));
            }
        }
    }

    /// <summary>Sorts the members by their detours, after the last batch.</summary>
    [MethodImpl(Jit.Hot)]
    public void Close()
    {
        pool.Reserve(ref _members, _memberCount);
        int next = 0;
        foreach (ref Detour detour in Detours.Span)
            (detour.FirstMember, detour.EndMember, next) = (next, next, next + detour.EndMember);
        foreach ((int detour, DetourMember member) in _unsorted.First(_memberCount).Span)
            _members[_detours[detour].EndMember++] = member;
    }

    /// <summary>How far its members let a detour go forward, and how far back.</summary>
    [MethodImpl(Jit.Inline)]
    public (double Ahead, double Back) RoomOf(in Detour detour)
    {
        (Buffer<double> rates, Buffer<DetourMember> members, double ahead, double back) = (_rates, _members, 0, 0);
        for (nint k = detour.FirstMember; k < detour.EndMember; k++)
            (ahead, back) = (ahead + rates[members[k].Losing], back + rates[members[k].Gaining]);
        return (ahead, back);
    }

    /// <summary>Moves a share of what each member has: forward if the share is positive, and otherwise back.</summary>
    [MethodImpl(Jit.Inline)]
    public void Shift(in Detour detour, double share)
    {
        (Buffer<double> rates, Buffer<DetourMember> members) = (_rates, _members);
        for (nint k = detour.FirstMember; k < detour.EndMember; k++)
        {
            ref double gaining = ref rates[members[k].Gaining], losing = ref rates[members[k].Losing];
            double moved = share * (share > 0 ? losing : gaining);
            (gaining, losing) = (gaining + moved, losing - moved);
        }
    }

    /// <summary>SplitMix64's finaliser, which leaves 0 as 0.</summary>
    [MethodImpl(Jit.Inline)]
    private static long Mix(long value)
    {
        ulong bits = (ulong)value * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        return (long)(bits ^ (bits >> 27));
    }

    /// <summary>A column's hash is a sum over its rows, so a detour's is a difference.</summary>
    [MethodImpl(Jit.Inline)]
    private static long HashOf(in Column column, Buffer<long> hashes) =>
        hashes[column.Leaf] + Mix(BitConverter.DoubleToInt64Bits(column.Cost));

    [MethodImpl(Jit.Hot)]
    private static unsafe Buffer<long> HashNodes(ColumnTree tree, ColumnScratch scratch)
    {
        Buffer<long> hashes = new((long*)scratch.ByNode(tree.Count).Pointer, tree.Count);
        Buffer<TreeNode> nodes = tree.Nodes;
        hashes[0] = 0;
        for (nint node = 1; node < hashes.Length; node++)
            hashes[node] = hashes[nodes[node].Parent] + Mix(nodes[node].Row + 1L);
        return hashes;
    }

    /// <summary>A detour and its reverse are one, which is stored the way round that has a positive hash.</summary>
    [MethodImpl(Jit.Inline)]
    private void AddMember(ColumnTree tree, ref Column column, ref Column heaviest, long hash)
    {
        if (hash == 0)
            return;
        ref Column gaining = ref hash > 0 ? ref column : ref heaviest, losing = ref hash > 0 ? ref heaviest : ref column;
        ref Cell cell = ref Find(hash > 0 ? hash : -hash);
        int detour = cell.Hash == 0 ? _count : cell.Detour;
        if (cell.Hash == 0)
        {
            cell = new(hash > 0 ? hash : -hash, detour);
            Append(tree, gaining, losing);
        }

        _detours[detour].EndMember++;
        _unsorted[_memberCount++] = (detour, new(PlaceOf(ref gaining), PlaceOf(ref losing)));
    }

    [MethodImpl(Jit.Inline)]
    private int PlaceOf(ref Column column)
    {
        if (column.Position < 0)
            _rates[column.Position = _rateCount++] = column.X;
        return column.Position;
    }

    [MethodImpl(Jit.Hot)]
    private void Append(ColumnTree tree, in Column gaining, in Column losing)
    {
        pool.Reserve(ref _entries, (long)_entryCount + tree.Count + Stride, keep: _entryCount);
        pool.Reserve(ref _detours, _count + 1L, keep: _count);
        (Buffer<TreeNode> nodes, Buffer<int> entries, Buffer<int> counts, int first) = (tree.Nodes, _entries, _counts, _entryCount);

        // Both columns are followed up to the node where they part. Parents come first, so the later node is never that one.
        int end = first;
        for (int plus = gaining.Leaf, minus = losing.Leaf; plus != minus;)
        {
            for (; plus > minus; plus = nodes[plus].Parent)
                (entries[end++], counts[nodes[plus].Row]) = (nodes[plus].Row, counts[nodes[plus].Row] + 1);
            for (; minus > plus; minus = nodes[minus].Parent)
                (entries[end++], counts[nodes[minus].Row]) = (nodes[minus].Row, counts[nodes[minus].Row] - 1);
        }

        // To avoid a branch, every row is written, and one that has cancelled is overwritten by the next.
        int kept = first;
        for (int k = first; k < end; k++)
        {
            int row = entries[k], count = counts[row], sign = (count >> 31) - (-count >> 31);
            (entries[kept], counts[row]) = ((2 * row) - (count >> 31), count - sign);
            kept += sign & 1;
        }

        while (kept % Stride != 0)
            entries[kept++] = 2 * rows;
        (_detours[_count++], _entryCount) = (new() { First = first, End = kept, Cost = gaining.Cost - losing.Cost }, kept);
        if (2 * _count > _mask)
            GrowCells();
    }

    /// <summary>The cell that has a hash, or the empty one where it belongs.</summary>
    [MethodImpl(Jit.Inline)]
    private ref Cell Find(long hash)
    {
        nint at = (nint)hash & _mask;
        while (_cells[at].Hash != hash && _cells[at].Hash != 0)
            at = (at + 1) & _mask;
        return ref _cells[at];
    }

    private void ClearCells(int room)
    {
        const int CellsADetour = 3, Least = 256;
        _mask = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(Least, CellsADetour * room)) - 1;
        pool.Reserve(ref _cells, _mask + 1L);
        _cells.First(_mask + 1).Clear();
    }

    private void GrowCells()
    {
        (Buffer<Cell> old, int oldCount, _cells) = (_cells, _mask + 1, default);
        ClearCells(room: 2 * _count);
        foreach (Cell cell in old.First(oldCount).Span)
        {
            if (cell.Hash != 0)
                Find(cell.Hash) = cell;
        }

        pool.Release(ref old);
    }

    private readonly record struct Cell(long Hash, int Detour);
}
