namespace Ipld.Numerics;

/// <summary>Groups a factor's columns into supernodes, finds their rows, and takes the memory for them.</summary>
/// <param name="pool">Where the memory comes from.</param>
/// <param name="slabLength">
/// The most numbers in one piece of it. A factor is in as many as it needs, so only a supernode's own offsets must fit 32 bits.
/// </param>
internal sealed class Supernodes(BufferPool pool, int slabLength = 1 << 27)
{
    // A column joins the supernode before it if at most this fraction of the supernode's stored entries are then zeros. Wider supernodes
    // run faster, which pays for those.
    private const double MostZeros = 0.12;

    // It also joins if that stores at most this many zeros, since a tiny supernode costs more than they do.
    private const int FreeZeros = 6;

    private Buffer<Supernode> _nodes;
    private Buffer<Buffer<double>> _slabs;
    private Buffer<(int Source, int Offset)> _entries;
    private Buffer<int> _owners, _rows, _rowCounts, _entryCounts;
    private int _count, _slabCount;

    public Buffer<Supernode> All => _nodes.First(_count);

    /// <summary>How many of them are eliminated. The rest hold the border.</summary>
    public int Pivotal { get; private set; }

    /// <summary>The supernode of each column.</summary>
    public Buffer<int> Owners => _owners;

    public void Build(EliminationTree tree)
    {
        pool.Reserve(ref _owners, tree.Size);
        Group(tree);
        pool.Reserve(ref _nodes, _count);
        pool.Reserve(ref _rowCounts, _count);
        pool.Reserve(ref _entryCounts, _count);
        Describe(tree);
        TakeValues();
        TakeLists(tree);
        FillLists(tree);
    }

    private static int StrideOf(int width) => 2 * width > Kernel.Lanes ? (width + Kernel.Lanes - 1) / Kernel.Lanes * Kernel.Lanes : width;

    [MethodImpl(Jit.Hot)]
    private void Group(EliminationTree tree)
    {
        Buffer<int> parents = tree.Parents, counts = tree.Counts;
        long width = 0, zeros = 0;
        _count = 0;
        for (int j = 0; j < tree.Size; j++)
        {
            bool mayJoin = j > 0 && parents[j - 1] == j && j != tree.Pivots && width < Supernode.MostColumns;
            long added = mayJoin ? width * (counts[j] + 1 - counts[j - 1]) : 0;
            double stored = (width + 1) * (counts[j] + (width / 2.0));
            bool joins = mayJoin && (added == 0 || zeros + added <= FreeZeros + (MostZeros * stored));
            (width, zeros) = joins ? (width + 1, zeros + added) : (1, 0);
            _count += joins ? 0 : 1;
            _owners[j] = _count - 1;
        }

        Pivotal = tree.Pivots < tree.Size ? _owners[tree.Pivots] : _count;
    }

    [MethodImpl(Jit.Hot)]
    private void Describe(EliminationTree tree)
    {
        All.Clear();
        for (int j = 0; j < tree.Size; j++)
        {
            ref Supernode node = ref _nodes[_owners[j]];
            node.First = j - node.Width;
            node.Height = node.Width + tree.Counts[j];
            node.Width++;
            node.Stride = StrideOf(node.Width);
            node.Parent = tree.Parents[j] == EliminationTree.NoParent ? EliminationTree.NoParent : _owners[tree.Parents[j]];
        }
    }

    [MethodImpl(Jit.Hot)]
    private void TakeValues()
    {
        // Whole vectors start at a multiple of their length.
        static long Length(in Supernode node) => (((long)node.Height * node.Stride) + Kernel.Lanes - 1) / Kernel.Lanes * Kernel.Lanes;

        for (int slab = 0, first = 0, end = 0; first < _count; slab++, first = end)
        {
            long length = 0;
            while (end < _count && (end == first || length + Length(_nodes[end]) <= slabLength))
                length += Length(_nodes[end++]);
            if (slab == _slabCount)
            {
                pool.Reserve(ref _slabs, slab + 1, keep: slab);
                _slabs[_slabCount++] = default;
            }

            pool.Reserve(ref _slabs[slab], length);
            int used = 0;
            foreach (ref Supernode node in _nodes.Slice(first, end - first).Span)
            {
                node.Values = _slabs[slab].Slice(used, node.Height * node.Stride);
                used += (int)Length(node);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void TakeLists(EliminationTree tree)
    {
        long allRows = 0;
        foreach (ref Supernode node in All.Span)
            allRows += node.Height;
        pool.Reserve(ref _rows, allRows);
        pool.Reserve(ref _entries, tree.Entries);
        _entryCounts.Clear();
        for (int k = 0; k < tree.Size; k++)
        {
            foreach (int column in tree.RowsOf(k).Span)
                _entryCounts[_owners[column]]++;
        }

        for (int s = 0, rows = 0, entries = 0; s < _count; s++)
        {
            _nodes[s].Rows = _rows.Slice(rows, _nodes[s].Height);
            _nodes[s].Entries = _entries.Slice(entries, _entryCounts[s]);
            rows += _nodes[s].Height;
            entries += _entryCounts[s];
        }
    }

    /// <summary>Appends each row to the supernodes on the paths from its entries up to its own, so that their lists ascend.</summary>
    [MethodImpl(Jit.Hot)]
    private void FillLists(EliminationTree tree)
    {
        _rowCounts.Clear();
        _entryCounts.Clear();
        for (int k = 0; k < tree.Size; k++)
        {
            _nodes[_owners[k]].Rows[_rowCounts[_owners[k]]++] = k;
            Buffer<int> columns = tree.RowsOf(k), sources = tree.SourcesOf(k);
            for (int entry = 0; entry < columns.Length; entry++)
            {
                int owner = _owners[columns[entry]];
                for (int s = owner; _nodes[s].Rows[_rowCounts[s] - 1] != k; s = _nodes[s].Parent)
                    _nodes[s].Rows[_rowCounts[s]++] = k;

                ref Supernode node = ref _nodes[owner];
                int offset = ((_rowCounts[owner] - 1) * node.Stride) + columns[entry] - node.First;
                node.Entries[_entryCounts[owner]++] = (sources[entry], offset);
            }
        }
    }
}
