using System.Numerics;

namespace Ipld.Columns.Groups;

/// <summary>
/// One worker's share of the preconditioner: the groups' terms of the dual Hessian on the tight rows. With each column written as its
/// difference b from the heaviest, a term is <c>Σ D·bbᵀ − mmᵀ/ΣD</c>, where <c>m = Σ D·b</c>. Shared rows cancel exactly.
/// </summary>
internal sealed class GroupAssembler(int rows, BufferPool pool)
{
    // A sparse set of the tight rows that this group loads. _slots[place] is a row's slot, and _places[slot] is its place. _places is
    // never cleared, so an entry counts only if _slots points back to it.
    private readonly Buffer<int> _slots = pool.Take<int>(rows + 1), _places = pool.TakeCleared<int>(rows);
    private readonly Buffer<nint> _starts = pool.Take<nint>(rows);
    private Buffer<double> _entries, _differences;
    private Buffer<(int Level, int Place, double Entry)> _found;
    private int _count;

    public PanelMatrix Matrix { get; private set; }

    public void Begin(int size)
    {
        pool.Reserve(ref _entries, PanelMatrix.LengthOf(size));
        Matrix = new(_entries.First((int)PanelMatrix.LengthOf(size)), size);
        Matrix.Entries.Clear();
    }

    /// <summary>Adds each group's term times its multiple.</summary>
    /// <param name="active">The groups.</param>
    /// <param name="multiples">By lane. A group with 0 is skipped.</param>
    /// <param name="slots">The slot of each tight row, and −1 for the others.</param>
    /// <param name="scratch">The worker's temporaries.</param>
    [MethodImpl(Jit.Hot)]
    public void Add(ActiveColumns active, Buffer<double> multiples, Buffer<int> slots, ColumnScratch scratch)
    {
        Buffer<int> nearest = FindNearestTight(active.Tree, slots, scratch);
        pool.Reserve(ref _found, active.Tree.Count);
        foreach (Bucket bucket in active.Buckets.Span)
        {
            for (int lane = 0; lane < bucket.Lanes; lane++)
            {
                double multiple = multiples[bucket.FirstLane + lane];
                if (multiple == 0)
                    continue;
                int found = Collect(active, bucket, lane, nearest, slots);
                if (_count > 0)
                    AddTerm(active.Weights.Slice(bucket.First + lane, ((bucket.Width - 1) * bucket.Lanes) + 1), bucket, found, multiple,
                        active.InverseSums[bucket.FirstLane + lane]);
            }
        }
    }

    /// <summary>For each node, itself if its row is tight, and otherwise the nearest such node above it, or the root.</summary>
    [MethodImpl(Jit.Hot)]
    private static Buffer<int> FindNearestTight(ColumnTree tree, Buffer<int> slots, ColumnScratch scratch)
    {
        Buffer<int> nearest = scratch.Marks(tree.Count);
        Buffer<TreeNode> nodes = tree.Nodes;
        nearest[0] = 0;
        for (int node = 1; node < nearest.Length; node++)
        {
            int isLoose = slots[nodes[node].Row] >> 31;
            nearest[node] = node ^ ((node ^ nearest[nodes[node].Parent]) & isLoose);
        }

        return nearest;
    }

    /// <summary>
    /// Lists the entries of a group's columns in tight rows, and gives those rows their places. Returns how many there are.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private int Collect(ActiveColumns active, in Bucket bucket, int lane, Buffer<int> nearest, Buffer<int> slotOfRow)
    {
        Buffer<TreeNode> nodes = active.Tree.Nodes;
        Operand entries = active.Tree.Entries;
        Buffer<int> slots = _slots, places = _places;
        int found = 0, count = 0;
        for (int level = 0; level < bucket.Width; level++)
        {
            pool.Reserve(ref _found, (long)found + nearest.Length, keep: found);
            int leaf = active.Leaves[bucket.First + (level * bucket.Lanes) + lane];
            for (int node = nearest[leaf]; node > 0; node = nearest[nodes[node].Parent])
            {
                int slot = slotOfRow[nodes[node].Row], place = places[slot];
                if (place >= count || slots[place] != slot)
                {
                    place = places[slot] = count++;
                    slots[place] = slot;
                }

                _found[found++] = (level, place, entries[node]);
            }
        }

        _count = count;
        return found;
    }

    [MethodImpl(Jit.Hot)]
    private unsafe void AddTerm(Buffer<double> weights, in Bucket bucket, int found, double multiple, double inverseSum)
    {
        // A dense row for each column, and then one for a row of the term. The heaviest column's becomes m.
        int width = bucket.Width, stride = _count + Vector<double>.Count;
        pool.Reserve(ref _differences, (width + 1L) * stride);
        Buffer<double> dense = _differences.First((width + 1) * stride);
        dense.Clear();
        foreach ((int level, int place, double entry) in _found.First(found).Span)
            dense[(level * stride) + place] += entry;

        int count = 0;
        for (int place = 0; place < _count; place++)
        {
            double ofHeaviest = dense[place], mean = 0, size = 0;
            for (int level = 1; level < width; level++)
            {
                double difference = dense[(level * stride) + place] - ofHeaviest;
                dense[(level * stride) + count] = difference;
                mean += weights[level * bucket.Lanes] * difference;
                size += Math.Abs(difference);
            }

            (dense[count], _slots[count], _starts[count]) = (mean, _slots[place], PanelMatrix.StartOf(_slots[place]));
            count += size > 0 ? 1 : 0;
        }

        double* row = dense.Pointer + (width * stride);
        for (int a = 0; a < count; a++)
        {
            double ofMean = -multiple * inverseSum * dense[a];
            for (int b = 0; b <= a; b += Vector<double>.Count)
            {
                Vector<double> sum = ofMean * Vector.Load(dense.Pointer + b);
                for (int level = 1; level < width; level++)
                {
                    double* difference = dense.Pointer + (level * stride);
                    sum += multiple * weights[level * bucket.Lanes] * difference[a] * Vector.Load(difference + b);
                }

                sum.Store(row + b);
            }

            Scatter(new(row, a + 1));
        }
    }

    /// <summary>Adds the entries that join the last of these places to each of them.</summary>
    [MethodImpl(Jit.Inline)]
    private void Scatter(Buffer<double> values)
    {
        Buffer<double> entries = _entries;
        Buffer<int> slots = _slots;
        Buffer<nint> starts = _starts;
        nint slot = slots[values.Length - 1], start = starts[values.Length - 1];
        for (nint b = 0; b < values.Length; b++)
        {
            // The larger slot is the entry's row. A mask chooses, since a branch would be a coin toss.
            nint inOwnRow = start + (PanelMatrix.Height * slots[b]), inOtherRow = starts[b] + (PanelMatrix.Height * slot);
            entries[inOwnRow ^ ((inOwnRow ^ inOtherRow) & ((slot - slots[b]) >> 63))] += values[b];
        }
    }
}
