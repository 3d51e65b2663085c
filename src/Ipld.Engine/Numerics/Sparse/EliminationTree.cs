using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>
/// A symmetric pattern in the order of its elimination, with its tree and the number of entries in each column of its factor.
/// </summary>
internal sealed class EliminationTree(BufferPool pool)
{
    public const int NoParent = -1;

    private Buffer<int> _order, _place, _parents, _counts, _starts, _rows, _sources;
    private Buffer<int> _work, _sizes, _heaviest;

    public int Size { get; private set; }

    /// <summary>How many unknowns are eliminated. The others are the border, and keep their places at the end.</summary>
    public int Pivots { get; private set; }

    /// <summary>The unknown at each place.</summary>
    public Buffer<int> Order => _order.First(Size);

    public Buffer<int> Parents => _parents.First(Size);

    /// <summary>The entries in each column of the factor, its diagonal included.</summary>
    public Buffer<int> Counts => _counts.First(Size);

    public int Entries => _starts[Size];

    /// <summary>The rows of a column of the reordered upper triangle.</summary>
    public Buffer<int> RowsOf(int column) => _rows.Slice(_starts[column], _starts[column + 1] - _starts[column]);

    /// <summary>Where those entries are among the caller's values.</summary>
    public Buffer<int> SourcesOf(int column) => _sources.Slice(_starts[column], _starts[column + 1] - _starts[column]);

    /// <summary>
    /// Takes an upper triangle, and the order of its first unknowns. It changes that only so that each subtree is consecutive.
    /// </summary>
    public FactorCost Build(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<int> order)
    {
        Reserve(starts.Length - 1, rows.Length);
        Pivots = order.Length;
        for (int k = 0; k < Size; k++)
            _order[k] = k < Pivots ? order[k] : k;
        Reorder(starts, rows);
        FindParentsAndCounts();
        PutInPostorder();
        Reorder(starts, rows);

        double entries = 0, flops = 0;
        for (int k = 0; k < Size; k++)
        {
            entries += _counts[k];
            flops += k < Pivots ? (double)_counts[k] * _counts[k] : 0;
        }

        return new(entries, flops);
    }

    private void Reserve(int size, int entries)
    {
        pool.Reserve(ref _order, size);
        pool.Reserve(ref _place, size);
        pool.Reserve(ref _parents, size);
        pool.Reserve(ref _counts, size);
        pool.Reserve(ref _work, size);
        pool.Reserve(ref _sizes, size);
        pool.Reserve(ref _heaviest, size);
        pool.Reserve(ref _starts, size + 1L);
        pool.Reserve(ref _rows, entries);
        pool.Reserve(ref _sources, entries);
        Size = size;
    }

    [MethodImpl(Jit.Hot)]
    private void Reorder(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
    {
        Buffer<int> place = _place, next = _work;
        _starts.First(Size + 1).Clear();
        for (int k = 0; k < Size; k++)
            place[_order[k]] = k;
        for (int j = 0; j < Size; j++)
        {
            foreach (int i in rows[starts[j]..starts[j + 1]])
                _starts[Math.Max(place[i], place[j]) + 1]++;
        }

        for (int k = 0; k < Size; k++)
        {
            next[k] = _starts[k];
            _starts[k + 1] += _starts[k];
        }

        for (int j = 0; j < Size; j++)
        {
            for (int source = starts[j]; source < starts[j + 1]; source++)
            {
                int position = next[Math.Max(place[rows[source]], place[j])]++;
                _rows[position] = Math.Min(place[rows[source]], place[j]);
                _sources[position] = source;
            }
        }
    }

    /// <summary>Row k of the factor is the union of the paths from its entries in the matrix up to k.</summary>
    [MethodImpl(Jit.Hot)]
    private void FindParentsAndCounts()
    {
        Buffer<int> parents = _parents, counts = _counts, lastRow = _work;
        for (int k = 0; k < Size; k++)
        {
            parents[k] = NoParent;
            counts[k] = 1;
            lastRow[k] = k;
            foreach (int entry in RowsOf(k).Span)
            {
                for (int j = entry; lastRow[j] != k; j = parents[j])
                {
                    lastRow[j] = k;
                    counts[j]++;
                    if (parents[j] == NoParent)
                        parents[j] = k;
                }
            }
        }
    }

    /// <summary>Each node comes straight after the child with the longest column, so that the two can share a supernode.</summary>
    [MethodImpl(Jit.Hot)]
    private void PutInPostorder()
    {
        FindSubtrees();

        // Parents are placed before their children, who fill the parent's range from its start.
        Buffer<int> place = _place, nextFree = _work;
        int nextRoot = Pivots;
        for (int k = Size - 1; k >= Pivots; k--)
            place[k] = k;
        for (int k = Pivots - 1; k >= 0; k--)
        {
            int parent = _parents[k];
            if (!IsPivot(parent))
            {
                place[k] = nextRoot - 1;
                nextRoot -= _sizes[k];
            }
            else if (_heaviest[parent] == k)
            {
                place[k] = place[parent] - 1;
            }
            else
            {
                nextFree[parent] += _sizes[k];
                place[k] = nextFree[parent] - 1;
            }

            nextFree[k] = place[k] + 1 - _sizes[k];
        }

        foreach (ref int parent in Parents.Span)
            parent = parent == NoParent ? NoParent : place[parent];
        MoveToPlaces(_order);
        MoveToPlaces(_parents);
        MoveToPlaces(_counts);
    }

    [MethodImpl(Jit.Hot)]
    private void FindSubtrees()
    {
        _sizes.First(Size).Span.Fill(1);
        _heaviest.First(Size).Span.Fill(-1);
        for (int k = 0; k < Pivots; k++)
        {
            int parent = _parents[k];
            if (!IsPivot(parent))
                continue;
            _sizes[parent] += _sizes[k];
            if (_heaviest[parent] < 0 || _counts[k] >= _counts[_heaviest[parent]])
                _heaviest[parent] = k;
        }
    }

    private bool IsPivot(int node) => node != NoParent && node < Pivots;

    [MethodImpl(Jit.Hot)]
    private void MoveToPlaces(Buffer<int> byNode)
    {
        byNode.First(Size).CopyTo(_work);
        for (int k = 0; k < Size; k++)
            byNode[_place[k]] = _work[k];
    }
}
