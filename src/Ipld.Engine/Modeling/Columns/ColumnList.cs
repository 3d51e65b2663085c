using System.Runtime.InteropServices;

namespace Ipld.Modeling;

/// <summary>Columns, end to end. Adding one changes none of those before it.</summary>
internal sealed class ColumnList
{
    private readonly List<int> _starts = [0], _rows = [];
    private readonly List<double> _costs = [];

    // Empty for as long as no column has listed its entries.
    private readonly List<double> _entries = [];

    public int Count => _costs.Count;

    public double CostOf(int column) => _costs[column];

    public ReadOnlySpan<int> RowsOf(int column) => CollectionsMarshal.AsSpan(_rows)[_starts[column].._starts[column + 1]];

    /// <summary>It may be empty if all are 1.</summary>
    public ReadOnlySpan<double> EntriesOf(int column) =>
        _entries.Count == 0 ? default : CollectionsMarshal.AsSpan(_entries)[_starts[column].._starts[column + 1]];

    public void Add(double cost, ReadOnlySpan<int> rows, ReadOnlySpan<double> entries)
    {
        if (!entries.IsEmpty || _entries.Count > 0)
        {
            while (_entries.Count < _rows.Count + rows.Length - entries.Length)
                _entries.Add(1);
            _entries.AddRange(entries);
        }

        _rows.AddRange(rows);
        _starts.Add(_rows.Count);
        _costs.Add(cost);
    }

    /// <summary>Adds copies of some consecutive columns of a list, which may be this one. Returns the number of the first copy.</summary>
    public int Copy(ColumnList source, int first, int count)
    {
        for (int column = first; column < first + count; column++)
            Add(source.CostOf(column), source.RowsOf(column), source.EntriesOf(column));
        return Count - count;
    }

    public void Clear()
    {
        _starts.RemoveRange(1, Count);
        _rows.Clear();
        _costs.Clear();
        _entries.Clear();
    }
}
