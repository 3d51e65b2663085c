namespace Ipld.Schur;

/// <summary>The union of the ranks' patterns of S. Every rank forms it in the same order, so that their values can be added.</summary>
internal sealed class CommonPattern(Ranks ranks, BufferPool pool)
{
    private readonly int[] _counts = new int[ranks.Count];
    private Buffer<int> _allStarts, _allRows, _lastPosition, _moved;

    /// <summary>Replaces this rank's pattern, in which each column ends with its diagonal entry, by the union.</summary>
    public void Widen(int size, ref Buffer<int> starts, ref Buffer<int> rows)
    {
        pool.Reserve(ref _allStarts, (size + 1L) * ranks.Count);
        ranks.Gather<int>(starts.First(size + 1), _allStarts.First((size + 1) * ranks.Count));
        long total = 0;
        for (int rank = 0; rank < ranks.Count; rank++)
            total += _counts[rank] = _allStarts[(rank * (size + 1)) + size];
        if (total > int.MaxValue / sizeof(int))
            throw new InsufficientMemoryException($"The ranks' patterns of the dual Hessian have {total} entries in all, which is too many to exchange.");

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
        (Buffer<int> lastPosition, int count) = (_lastPosition, 0);
        lastPosition.Span.Fill(-1);
        for (int j = 0; j < size; rows[count++] = j++)
        {
            int first = starts[j] = count;
            for (int rank = 0, offset = 0; rank < ranks.Count; offset += _counts[rank++])
            {
                (int start, int last) = (_allStarts[(rank * (size + 1)) + j], _allStarts[(rank * (size + 1)) + j + 1] - 1);
                foreach (int row in _allRows.Slice(offset + start, last - start).Span)
                {
                    int isNew = (lastPosition[rows[count] = row] - first) >> 31;
                    lastPosition[row] ^= (lastPosition[row] ^ count) & isNew;
                    count -= isNew;
                }

                for (int k = start; k < last && rank == ranks.Rank; k++)
                    _moved[k] = lastPosition[_allRows[offset + k]];
            }
        }

        starts[size] = count;
    }
}
