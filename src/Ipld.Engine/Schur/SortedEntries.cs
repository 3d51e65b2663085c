namespace Ipld.Schur;

/// <summary>One worker's entries of S by columns, with rows ascending. Each worker sorts its own, and only when its keys have changed.</summary>
internal sealed class SortedEntries(BufferPool pool)
{
    private Buffer<int> _starts, _next;
    private Buffer<(int Row, int Cell)> _places;
    private Buffer<(int Row, int Column, int Cell)> _work;
    private Buffer<double> _values;
    private int _size = -1;

    /// <summary>Counts the changes of pattern.</summary>
    public int Pattern { get; private set; }

    public Buffer<int> Starts => _starts.First(_size + 1);

    public Buffer<(int Row, int Cell)> Places => _places.First(_starts[_size]);

    public Buffer<double> Values => _values.First(_starts[_size]);

    /// <summary>Moves the table's sums here, and leaves it zeros.</summary>
    [MethodImpl(Jit.Hot)]
    public void Take(ref EntryTable table, int size)
    {
        table.Flush();
        if (table.HasChanged || size != _size)
            Sort(table.Cells, table.Count, size);
        table.HasChanged = false;

        (Buffer<Entry> cells, Buffer<(int Row, int Cell)> places, Buffer<double> values) = (table.Cells, Places, Values);
        for (int k = 0; k < places.Length; k++)
            (values[k], cells[places[k].Cell].Value) = (cells[places[k].Cell].Value, 0);
    }

    /// <summary>Counting sorts by row and then by column, so that the order owes nothing to the table's.</summary>
    [MethodImpl(Jit.Hot)]
    private void Sort(Buffer<Entry> cells, int count, int size)
    {
        _size = -1;
        pool.Reserve(ref _starts, size + 2);
        pool.Reserve(ref _next, size + 2);
        pool.Reserve(ref _places, count);
        pool.Reserve(ref _values, count);
        pool.Reserve(ref _work, (2L * count) + 1);
        Buffer<(int Row, int Column, int Cell)> found = _work.First(count + 1), byRow = _work.Slice(count + 1, count);
        (Buffer<int> starts, Buffer<int> next, Buffer<(int Row, int Cell)> places) = (_starts, _next, _places);
        for (int cell = 0, k = 0; cell < cells.Length; cell++)
        {
            found[k] = (cells[cell].Row, cells[cell].Column, cell);
            k += -cells[cell].Column >>> 31;
        }

        starts.Clear();
        next.Clear();
        for (int k = 0; k < count; k++)
        {
            next[found[k].Row + 1]++;
            starts[found[k].Column + 2]++;
        }

        for (int j = 0; j < size; j++)
            (next[j + 1], starts[j + 2]) = (next[j + 1] + next[j], starts[j + 2] + starts[j + 1]);
        for (int k = 0; k < count; k++)
            byRow[next[found[k].Row]++] = found[k];
        for (int k = 0; k < count; k++)
            places[starts[byRow[k].Column + 1]++] = (byRow[k].Row, byRow[k].Cell);
        (_size, Pattern) = (size, Pattern + 1);
    }
}
