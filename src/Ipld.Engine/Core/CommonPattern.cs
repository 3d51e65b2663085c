namespace Ipld.Core;

/// <summary>
/// The union of the ranks' patterns of a symmetric matrix. Every rank forms it in the same order, so that their values can be added.
/// </summary>
internal sealed class CommonPattern(Ranks ranks, BufferPool pool)
{
    private readonly int[] _counts = new int[ranks.Count];
    private Buffer<int> _allStarts, _allRows, _lastPosition;

    // Where each of this rank's entries above the diagonal is in the union.
    private Buffer<int> _moved;

    /// <summary>Replaces this rank's pattern, in which each column ends with its diagonal entry, by the union.</summary>
    public void Widen(int size, ref Buffer<int> starts, ref Buffer<int> rows)
    {
        pool.Reserve(ref _allStarts, (size + 1L) * ranks.Count);
        ranks.Gather<int>(starts.First(size + 1), _allStarts.First((size + 1) * ranks.Count));
        long total = 0;
        for (int rank = 0; rank < ranks.Count; rank++)
        {
            _counts[rank] = _allStarts[(rank * (size + 1)) + size];
            total += _counts[rank];
        }

        if (total > int.MaxValue / sizeof(int))
        {
            throw new InsufficientMemoryException(
                $"The ranks' patterns of the dual Hessian have {total} entries in all, which is too many to exchange.");
        }

        pool.Reserve(ref _allRows, total);
        ranks.Gather<int>(rows.First(starts[size]), _allRows.First((int)total), _counts);
        pool.Reserve(ref _moved, starts[size]);
        pool.Reserve(ref _lastPosition, size);
        pool.Reserve(ref rows, total);
        Merge(size, starts, rows);
    }

    /// <summary>Turns positions in the pattern that this rank had into positions in the union.</summary>
    [MethodImpl(Jit.Hot)]
    public void Translate(Buffer<int> positions)
    {
        foreach (ref int position in positions.Span)
            position = _moved[position];
    }

    [MethodImpl(Jit.Hot)]
    private void Merge(int size, Buffer<int> starts, Buffer<int> rows)
    {
        Buffer<int> lastPosition = _lastPosition;
        lastPosition.Span.Fill(-1);
        int count = 0;
        for (int j = 0; j < size; j++)
        {
            int first = count;
            starts[j] = first;
            int offset = 0;
            for (int rank = 0; rank < ranks.Count; rank++)
            {
                int column = (rank * (size + 1)) + j;
                int start = _allStarts[column];
                int diagonal = _allStarts[column + 1] - 1;
                foreach (int row in _allRows.Slice(offset + start, diagonal - start).Span)
                    count = PatternUnion.Include(row, rows, lastPosition, first, count);

                if (rank == ranks.Rank)
                {
                    for (int k = start; k < diagonal; k++)
                        _moved[k] = lastPosition[_allRows[offset + k]];
                }

                offset += _counts[rank];
            }

            rows[count++] = j;
        }

        starts[size] = count;
    }
}
