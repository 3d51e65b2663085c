namespace Ipld.Blocks.Schur;

/// <summary>One worker's entries of S by columns, with rows ascending. They are sorted again only when the keys have changed.</summary>
internal sealed class SortedEntries(BufferPool pool)
{
    // The cells are read in no order, so each is asked for this many ahead.
    private const int FetchDistance = 32;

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

    public void Release()
    {
        _size = -1;
        pool.Release(ref _places);
        pool.Release(ref _values);
        pool.Release(ref _work);
    }

    /// <summary>Moves the table's sums here, and leaves zeros in their cells.</summary>
    public void Take(ref EntryTable table, int size)
    {
        table.Flush();
        if (table.HasChanged || size != _size)
            Sort(table.Cells, table.Count, size);
        table.HasChanged = false;
        Values.Clear();
        Add(ref table);
    }

    /// <summary>The same, but adds them to those that are here. The table's keys must not have changed since those were taken.</summary>
    [MethodImpl(Jit.Hot)]
    public void Add(ref EntryTable table)
    {
        table.Flush();
        Buffer<Entry> cells = table.Cells;
        Buffer<(int Row, int Cell)> places = Places;
        Buffer<double> values = Values;
        for (int k = 0; k < places.Length; k++)
        {
            table.Fetch(places[Math.Min(k + FetchDistance, places.Length - 1)].Cell);
            ref Entry cell = ref cells[places[k].Cell];
            values[k] += cell.Value;
            cell.Value = 0;
        }
    }

    /// <summary>Two counting sorts, by row and then by column, so that the result does not depend on the table's order.</summary>
    [MethodImpl(Jit.Hot)]
    private void Sort(Buffer<Entry> cells, int count, int size)
    {
        _size = -1;
        pool.Reserve(ref _starts, size + 2);
        pool.Reserve(ref _next, size + 2);
        pool.Reserve(ref _places, count);
        pool.Reserve(ref _values, count);
        pool.Reserve(ref _work, (2L * count) + 1);
        Buffer<(int Row, int Column, int Cell)> found = _work.First(count + 1);
        Buffer<(int Row, int Column, int Cell)> byRow = _work.Slice(count + 1, count);
        Buffer<int> starts = _starts;
        Buffer<int> next = _next;
        Buffer<(int Row, int Cell)> places = _places;

        // List the used cells without a branch: write every cell, and move on only if its column is positive.
        int used = 0;
        for (int cell = 0; cell < cells.Length; cell++)
        {
            found[used] = (cells[cell].Row, cells[cell].Column, cell);
            used += -cells[cell].Column >>> 31;
        }

        // Columns are counted two places on. Then starts[j + 1] serves as column j's cursor, and ends as the start of column j + 1.
        starts.Clear();
        next.Clear();
        for (int k = 0; k < count; k++)
        {
            next[found[k].Row + 1]++;
            starts[found[k].Column + 2]++;
        }

        for (int j = 0; j < size; j++)
        {
            next[j + 1] += next[j];
            starts[j + 2] += starts[j + 1];
        }

        for (int k = 0; k < count; k++)
        {
            int position = next[found[k].Row]++;
            byRow[position] = found[k];
        }

        for (int k = 0; k < count; k++)
        {
            int position = starts[byRow[k].Column + 1]++;
            places[position] = (byRow[k].Row, byRow[k].Cell);
        }

        _size = size;
        Pattern++;
    }
}
