namespace Ipld.Columns.Groups;

/// <summary>One entry of some columns, and the node that stands for the entries before it.</summary>
internal readonly record struct TreeNode(int Parent, int Row);

/// <summary>
/// Columns as a prefix tree: a column is the entries from the root, node 0, to its leaf. Paths from one source share most of theirs,
/// so a product takes a few nodes a column however long the columns are, and has no branch. Parents come first.
/// </summary>
internal sealed class ColumnTree(BufferPool pool)
{
    private Buffer<TreeNode> _nodes;

    // Empty for as long as every entry is 1.
    private Buffer<double> _entries;
    private int _sortedCount;

    public int Count { get; private set; } = 1;

    /// <summary>Whether its size has changed by an eighth since it was sorted.</summary>
    public bool NeedsSorting => Math.Abs(Count - _sortedCount) > _sortedCount / 8;

    /// <summary>The nodes, of which the root's is meaningless.</summary>
    public Buffer<TreeNode> Nodes => _nodes;

    public Operand Entries => _entries.IsEmpty ? Operand.One : _entries;

    public bool HasOnlyOnes => _entries.IsEmpty;

    /// <summary>Leaves only the root.</summary>
    public void Clear() => (Count, _sortedCount) = (1, 0);

    [MethodImpl(Jit.Inline)]
    public int Append(TreeNode node, double entry)
    {
        if (Count >= _nodes.Length || entry != 1 || !_entries.IsEmpty)
            MakeRoom(entry);
        _nodes[Count] = node;
        return Count++;
    }

    /// <summary>Writes, for each node, the sum of <c>entry·byRow</c> from the root to it.</summary>
    [MethodImpl(Jit.Hot)]
    public void Sum(Buffer<double> byRow, Buffer<double> byNode)
    {
        Buffer<TreeNode> nodes = _nodes;
        Buffer<double> entries = _entries;
        nint node = 1, count = Count;
        byNode[0] = 0;
        if (entries.IsEmpty)
        {
            for (; node < count; node++)
                byNode[node] = byNode[nodes[node].Parent] + byRow[nodes[node].Row];
        }

        for (; node < count; node++)
            byNode[node] = byNode[nodes[node].Parent] + (entries[node] * byRow[nodes[node].Row]);
    }

    /// <summary>Writes, for each node, the least of <c>byRow</c> from the root to it, each over its entry if so asked.</summary>
    [MethodImpl(Jit.Hot)]
    public void Least(Buffer<double> byRow, bool overEntries, Buffer<double> byNode)
    {
        Buffer<TreeNode> nodes = _nodes;
        Operand entries = overEntries ? Entries : Operand.One;
        byNode[0] = double.PositiveInfinity;
        for (nint node = 1; node < Count; node++)
            byNode[node] = double.MinNative(byNode[nodes[node].Parent], byRow[nodes[node].Row] / entries[node]);
    }

    /// <summary>Adds to the loads those of the rates at the nodes, which it overwrites. It may take the entries' squares.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddLoads(Buffer<double> byNode, Buffer<double> loads, bool squared = false)
    {
        Buffer<TreeNode> nodes = _nodes;
        Buffer<double> entries = _entries;
        nint node = Count - 1;
        if (entries.IsEmpty)
        {
            for (; node > 0; node--)
            {
                double below = byNode[node];
                byNode[nodes[node].Parent] += below;
                loads[nodes[node].Row] += below;
            }
        }

        for (; node > 0; node--)
        {
            byNode[nodes[node].Parent] += byNode[node];
            loads[nodes[node].Row] += byNode[node] * entries[node] * (squared ? entries[node] : 1);
        }
    }

    /// <summary>Adds to the loads those of a rate on one column.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddColumn(int leaf, double rate, Buffer<double> loads)
    {
        (Buffer<TreeNode> nodes, Operand entries) = (_nodes, Entries);
        for (int node = leaf; node > 0; node = nodes[node].Parent)
            loads[nodes[node].Row] += rate * entries[node];
    }

    /// <summary>Writes a column at the end of two spans of one length, and returns where it starts.</summary>
    [MethodImpl(Jit.Inline)]
    public int Read(int leaf, Span<int> rows, Span<double> entries)
    {
        int start = rows.Length;
        Operand own = Entries;
        for (int node = leaf; node > 0; node = _nodes[node].Parent)
            (rows[--start], entries[start]) = (_nodes[node].Row, own[node]);
        return start;
    }

    /// <summary>Becomes the part of a tree, which may be itself, that leads to some leaves.</summary>
    /// <param name="source">The tree.</param>
    /// <param name="marks">1 for each leaf to keep, and 0 for the other nodes. It is left holding each kept node's new number.</param>
    [MethodImpl(Jit.Hot)]
    public void Extract(ColumnTree source, Buffer<int> marks)
    {
        Buffer<TreeNode> from = source._nodes;
        int count = source.Count, kept = 1;
        for (nint node = count - 1; node > 0; node--)
        {
            marks[from[node].Parent] |= marks[node];
            kept += marks[node];
        }

        if (source != this)
            pool.Reserve(ref _nodes, kept + 1);
        if (source != this && !source.HasOnlyOnes)
            pool.Reserve(ref _entries, kept + 1);

        // To avoid a branch, every node is written, and one that is left out is overwritten by the next.
        (Buffer<TreeNode> to, Buffer<double> entries) = (_nodes, _entries);
        Count = kept;
        marks[0] = 0;
        for (int node = 1, next = 1; node < count; node++)
        {
            int isKept = marks[node];
            to[next] = from[node] with { Parent = marks[from[node].Parent] };
            if (!entries.IsEmpty)
                entries[next] = source._entries[node];
            marks[node] = next;
            next += isKept;
        }
    }

    /// <summary>Orders the nodes by depth, so that a product seldom waits for the node before. It writes each node's new number.</summary>
    [MethodImpl(Jit.Hot)]
    public void SortByDepth(Buffer<int> numbers, ColumnScratch scratch)
    {
        Buffer<TreeNode> nodes = _nodes;
        int deepest = numbers[0] = 0;
        for (int node = 1; node < Count; node++)
            deepest = Math.Max(deepest, numbers[node] = numbers[nodes[node].Parent] + 1);
        Buffer<int> next = scratch.ClearedCounts(deepest + 2);
        for (int node = 0; node < Count; node++)
            next[numbers[node] + 1]++;
        for (int depth = 0; depth < deepest; depth++)
            next[depth + 1] += next[depth];

        Buffer<TreeNode> sorted = scratch.Nodes(Count);
        Buffer<double> entries = scratch.ByNode(Count);
        for (int node = 1; node < Count; node++)
        {
            int number = numbers[node] = next[numbers[node]]++;
            sorted[number] = nodes[node] with { Parent = numbers[nodes[node].Parent] };
            if (!HasOnlyOnes)
                entries[number] = _entries[node];
        }

        if (Count > 1)
            sorted.CopyTo(nodes);
        if (!HasOnlyOnes)
            entries.CopyTo(_entries);
        _sortedCount = Count;
    }

    private void MakeRoom(double entry)
    {
        pool.Reserve(ref _nodes, Count + 1, keep: Math.Min(Count, _nodes.Length));
        if (entry == 1 && _entries.IsEmpty)
            return;
        int known = Math.Min(Count, _entries.Length);
        pool.Reserve(ref _entries, Count + 1, keep: known);
        _entries.Span[known..Count].Fill(1);
        _entries[Count] = entry;
    }
}
