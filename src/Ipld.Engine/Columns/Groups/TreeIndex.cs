namespace Ipld.Columns.Groups;

/// <summary>Finds or adds columns in one tree at a time, by an open-addressed table of its nodes.</summary>
internal sealed class TreeIndex(BufferPool pool)
{
    // The table is built with this many cells for each node, and again when half of them are used. Probes then stay short.
    private const int CellsANode = 4;

    // A small tree does not have its table built again every few columns.
    private const int LeastCells = 1024;

    // 2⁶⁴ over the golden ratio, for Fibonacci hashing.
    private const ulong HashMultiplier = 0x9E3779B97F4A7C15;

    private Buffer<int> _cells;
    private ColumnTree? _tree;
    private int _mask, _shift;

    // The rows of the last column and their nodes, if its entries were all 1. The next one often starts with the same.
    private Buffer<int> _lastRows, _lastNodes;
    private int _lastLength;

    /// <summary>Must be called once the last tree has been changed by anything else.</summary>
    public void Forget() => _tree = null;

    /// <summary>Returns the column's leaf.</summary>
    [MethodImpl(Jit.Hot)]
    public int Insert(ColumnTree tree, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries)
    {
        if (tree != _tree || 2L * (tree.Count + rows.Length) > _mask)
            Build(tree, rows.Length);

        Buffer<int> cells = _cells;
        int shared = entries.IsEmpty ? rows.CommonPrefixLength(_lastRows.First(_lastLength)) : 0,
            at = shared > 0 ? _lastNodes[shared - 1] : 0;
        pool.Reserve(ref _lastRows, rows.Length);
        pool.Reserve(ref _lastNodes, rows.Length, keep: shared);
        rows.CopyTo(_lastRows);
        _lastLength = entries.IsEmpty ? rows.Length : 0;
        for (int k = shared; k < rows.Length; k++)
        {
            TreeNode node = new(at, rows[k]);
            double entry = entries.IsEmpty ? 1 : entries[k];
            nint cell = Home(node);
            while ((at = cells[cell]) != 0 && !Matches(tree, at, node, entry))
                cell = (cell + 1) & _mask;
            if (at == 0)
                at = cells[cell] = tree.Append(node, entry);
            _lastNodes[k] = at;
        }

        return at;
    }

    [MethodImpl(Jit.Inline)]
    private static bool Matches(ColumnTree tree, int at, TreeNode node, double entry) =>
        tree.Nodes[at].Parent == node.Parent && tree.Nodes[at].Row == node.Row && (tree.HasOnlyOnes ? 1 : tree.Entries[at]) == entry;

    [MethodImpl(Jit.Inline)]
    private nint Home(TreeNode node) => (nint)(((((ulong)node.Parent << 32) | (uint)node.Row) * HashMultiplier) >> _shift);

    [MethodImpl(Jit.Hot)]
    private void Build(ColumnTree tree, int more)
    {
        long size =
            (long)System.Numerics.BitOperations.RoundUpToPowerOf2((ulong)Math.Max(LeastCells, CellsANode * (tree.Count + (long)more)));
        pool.Reserve(ref _cells, size);
        _cells.First((int)size).Clear();
        (_lastLength, _tree, _mask, _shift) = (0, tree, (int)size - 1, 64 - (int)long.Log2(size));
        for (int node = 1; node < tree.Count; node++)
        {
            nint cell = Home(tree.Nodes[node]);
            while (_cells[cell] != 0)
                cell = (cell + 1) & _mask;
            _cells[cell] = node;
        }
    }
}
