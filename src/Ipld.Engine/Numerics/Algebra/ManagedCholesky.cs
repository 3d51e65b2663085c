using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>Up-looking sparse Cholesky, a row at a time, for machines without CHOLMOD. Its memory belongs to the pool.</summary>
internal sealed class ManagedCholesky(BufferPool pool) : ISparseCholesky
{
    private readonly MinimumDegree _ordering = new(pool);
    private int _size;
    private Buffer<double> _work;

    // The fill-reducing permutation and its inverse.
    private Buffer<int> _order, _place;

    // The elimination tree, the last row whose search reached each node, and that search's stack.
    private Buffer<int> _parent, _seen, _path;

    // For each column: its count of entries while they are counted, and its next free position while they are written.
    private Buffer<int> _filled;

    // The reordered upper triangle, each entry with its position in the caller's values.
    private Buffer<int> _starts, _rows, _sources;

    // L by columns, the diagonal first.
    private Buffer<int> _factorStarts, _factorRows;
    private Buffer<double> _factor;

    public FactorCost Analyze(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
    {
        _size = starts.Length - 1;
        Reserve(rows.Length);
        _ordering.Order(starts, rows, _order.First(_size));
        Reorder(starts, rows);

        for (int k = 0; k < _size; k++)
        {
            _parent[k] = -1;
            _filled[k] = 1;
            foreach (int j in RowPattern(k).Span)
                _filled[j]++;
        }

        long entries = 0;
        double flops = 0;
        for (int k = 0; k < _size; k++)
        {
            _factorStarts[k] = (int)entries;
            entries += _filled[k];
            flops += (double)_filled[k] * _filled[k];
        }

        _factorStarts[_size] = (int)entries;
        return new(entries, flops);
    }

    [MethodImpl(Jit.Hot)]
    public bool TryFactor(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        long entries = 0;
        for (int k = 0; k < _size; k++)
            entries += _factorStarts[k + 1] - _factorStarts[k];
        pool.Reserve(ref _factor, entries);
        pool.Reserve(ref _factorRows, entries);
        Buffer<double> work = _work;
        Buffer<double> factor = _factor;
        Buffer<int> factorRows = _factorRows;
        work.Clear();
        for (int k = 0; k < _size; k++)
        {
            for (int p = _starts[k]; p < _starts[k + 1]; p++)
                work[_rows[p]] = values[_sources[p]];

            double pivot = work[k];
            work[k] = 0;
            foreach (int j in RowPattern(k).Span)
            {
                int first = _factorStarts[j];
                int end = _filled[j]++;
                double entry = work[j] / factor[first];
                work[j] = 0;
                for (int p = first + 1; p < end; p++)
                    work[factorRows[p]] -= factor[p] * entry;
                factorRows[end] = k;
                factor[end] = entry;
                pivot -= entry * entry;
            }

            if (!(pivot > 0))
                return false;
            factor[_factorStarts[k]] = Math.Sqrt(pivot);
            _filled[k] = _factorStarts[k] + 1;
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    public void Solve(Span<double> vector)
    {
        Buffer<double> work = _work;
        Buffer<double> factor = _factor;
        Buffer<int> rows = _factorRows;
        Buffer<int> starts = _factorStarts;
        for (int k = 0; k < _size; k++)
            work[k] = vector[_order[k]];

        // Forward substitution with L.
        for (int k = 0; k < _size; k++)
        {
            double value = work[k] / factor[starts[k]];
            work[k] = value;
            for (int p = starts[k] + 1, end = starts[k + 1]; p < end; p++)
                work[rows[p]] -= factor[p] * value;
        }

        // Back substitution with Lᵀ.
        for (int k = _size - 1; k >= 0; k--)
        {
            double value = work[k];
            for (int p = starts[k] + 1, end = starts[k + 1]; p < end; p++)
                value -= factor[p] * work[rows[p]];
            value /= factor[starts[k]];
            work[k] = value;
            vector[_order[k]] = value;
        }
    }

    public void Dispose()
    {
    }

    private void Reserve(int entries)
    {
        pool.Reserve(ref _order, _size);
        pool.Reserve(ref _place, _size);
        pool.Reserve(ref _parent, _size);
        pool.Reserve(ref _seen, _size);
        pool.Reserve(ref _path, _size);
        pool.Reserve(ref _filled, _size);
        pool.Reserve(ref _work, _size);
        pool.Reserve(ref _starts, _size + 1);
        pool.Reserve(ref _factorStarts, _size + 1);
        pool.Reserve(ref _rows, entries);
        pool.Reserve(ref _sources, entries);
    }

    private void Reorder(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
    {
        _starts.Clear();
        for (int k = 0; k < _size; k++)
            _place[_order[k]] = k;
        for (int j = 0; j < _size; j++)
        {
            foreach (int i in rows[starts[j]..starts[j + 1]])
                _starts[Math.Max(_place[i], _place[j]) + 1]++;
        }

        for (int k = 0; k < _size; k++)
        {
            _filled[k] = _starts[k];
            _starts[k + 1] += _starts[k];
        }

        for (int j = 0; j < _size; j++)
        {
            for (int p = starts[j]; p < starts[j + 1]; p++)
            {
                int position = _filled[Math.Max(_place[rows[p]], _place[j])]++;
                _rows[position] = Math.Min(_place[rows[p]], _place[j]);
                _sources[position] = p;
            }
        }
    }

    /// <summary>
    /// The columns in row k of L, children before parents. Rows must be visited in order; the first visit grows the elimination tree.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private Buffer<int> RowPattern(int k)
    {
        int top = _size;
        _seen[k] = k;
        for (int p = _starts[k]; p < _starts[k + 1]; p++)
        {
            int length = 0;
            for (int j = _rows[p]; _seen[j] != k; j = _parent[j])
            {
                _path[length++] = j;
                _seen[j] = k;
                if (_parent[j] < 0)
                    _parent[j] = k;
            }

            while (length > 0)
                _path[--top] = _path[--length];
        }

        return _path.Slice(top, _size - top);
    }
}
