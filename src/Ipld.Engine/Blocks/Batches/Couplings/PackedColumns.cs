namespace Ipld.Blocks.Batches;

/// <summary>
/// A batch's entries in some of the rows, laid out for many products in a row. The columns are sorted by length, so that the
/// processor foresees where each ends.
/// </summary>
internal sealed class PackedColumns
{
    private readonly SparseCoupling _source;

    // The columns from the shortest up, and where in that order each length starts.
    private readonly Buffer<int> _order, _firstOfLength, _lengths;
    private readonly Buffer<int> _slots;

    // Empty if every entry is 1.
    private readonly Buffer<double> _values;

    public PackedColumns(SparseCoupling source, BufferPool pool)
    {
        _source = source;
        Buffer<int> starts = source.Starts;
        int columns = starts.Length - 1, longest = 0;
        for (int j = 0; j < columns; j++)
            longest = Math.Max(longest, starts[j + 1] - starts[j]);
        _order = pool.Take<int>(columns);
        _lengths = pool.Take<int>(columns);
        _firstOfLength = pool.Take<int>(longest + 3);
        _slots = pool.Take<int>(source.RowCount + 1);
        _values = pool.Take<double>(source.HasOnlyOnes ? 0 : source.RowCount + 1);
    }

    private int Lengths => _firstOfLength.Length - 2;

    /// <summary>Takes the entries of the rows whose slots are not negative.</summary>
    [MethodImpl(Jit.Hot)]
    public void Pack(Buffer<int> slotsByRow)
    {
        Buffer<int> starts = _source.Starts, rows = _source.Rows, slots = _slots;
        slotsByRow = slotsByRow.Slice(_source.FirstRow, slotsByRow.Length - _source.FirstRow);
        SortByLength(slotsByRow);

        // To avoid a branch, every entry is written, and one that is left out is overwritten by the next.
        int kept = 0;
        foreach (int j in _order.Span[_firstOfLength[1]..])
        {
            for (nint k = starts[j], end = starts[j + 1]; k < end; k++)
            {
                int slot = slotsByRow[rows[k]];
                slots[kept] = slot;
                if (!_values.IsEmpty)
                    _values[kept] = _source.Values[k];
                kept += ~slot >>> 31;
            }
        }
    }

    /// <summary>result = Aᵀ·prices, for prices by slot.</summary>
    [MethodImpl(Jit.Hot)]
    public void MultiplyTransposed(Buffer<double> prices, Buffer<double> result)
    {
        Buffer<int> order = _order, slots = _slots;
        Buffer<double> values = _values;
        nint k = 0;
        for (nint length = 0; length < Lengths; length++)
        {
            for (nint place = _firstOfLength[length], last = _firstOfLength[length + 1]; place < last; place++)
            {
                double sum = 0;
                nint end = k + length;
                if (values.IsEmpty)
                {
                    for (; k < end; k++)
                        sum += prices[slots[k]];
                }

                for (; k < end; k++)
                    sum += values[k] * prices[slots[k]];
                result[order[place]] = sum;
            }
        }
    }

    /// <summary>loads += A·vector, for loads by slot.</summary>
    [MethodImpl(Jit.Hot)]
    public void Multiply(Buffer<double> vector, Buffer<double> loads)
    {
        Buffer<int> order = _order, slots = _slots;
        Buffer<double> values = _values;
        nint k = 0;
        for (nint length = 1; length < Lengths; length++)
        {
            for (nint place = _firstOfLength[length], last = _firstOfLength[length + 1]; place < last; place++)
            {
                double own = vector[order[place]];
                nint end = k + length;
                if (values.IsEmpty)
                {
                    for (; k < end; k++)
                        loads[slots[k]] += own;
                }

                for (; k < end; k++)
                    loads[slots[k]] += values[k] * own;
            }
        }
    }

    /// <summary>A counting sort. Lengths are counted two places on, so that each one's cursor ends as the start of the next.</summary>
    [MethodImpl(Jit.Hot)]
    private void SortByLength(Buffer<int> slotsByRow)
    {
        Buffer<int> starts = _source.Starts, rows = _source.Rows, first = _firstOfLength;
        first.Clear();
        nint k = starts[0];
        for (nint j = 0; j < _lengths.Length; j++)
        {
            int length = 0;
            for (nint end = starts[j + 1]; k < end; k++)
                length += ~slotsByRow[rows[k]] >>> 31;
            _lengths[j] = length;
            first[length + 2]++;
        }

        for (int length = 2; length < first.Length; length++)
            first[length] += first[length - 1];
        for (int j = 0; j < _lengths.Length; j++)
            _order[first[_lengths[j] + 1]++] = j;
    }
}
