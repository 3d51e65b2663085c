namespace Ipld.Models.Programs;

/// <summary>A sparse matrix from which entries come and go. Each is in a list for its row, and in one for its column.</summary>
internal sealed class LinkedMatrix
{
    private const int None = -1;

    private readonly int[] _rowHeads, _columnHeads;
    private Cell[] _cells;
    private int _used;

    public LinkedMatrix(SparseLines columns)
    {
        _cells = GC.AllocateUninitializedArray<Cell>(columns.Entries + (columns.Entries / 2) + 1);
        (_rowHeads, RowLengths) = (new int[columns.Across], new int[columns.Across]);
        (_columnHeads, ColumnLengths) = (new int[columns.Count], new int[columns.Count]);
        Array.Fill(_rowHeads, None);
        Array.Fill(_columnHeads, None);
        for (int j = columns.Count - 1; j >= 0; j--)
        {
            for (int k = columns.Starts[j + 1] - 1; k >= columns.Starts[j]; k--)
                Add(columns.Indices[k], j, columns.Values[k]);
        }
    }

    public int[] RowLengths { get; }

    public int[] ColumnLengths { get; }

    /// <summary>Its entries. The present one may be removed while they are visited.</summary>
    public Line Row(int row) => new(this, _rowHeads[row], isRow: true);

    /// <inheritdoc cref="Row"/>
    public Line Column(int column) => new(this, _columnHeads[column], isRow: false);

    /// <summary>The entry at a place, if there is one.</summary>
    public Cell? Find(int row, int column)
    {
        foreach (Cell cell in RowLengths[row] < ColumnLengths[column] ? Row(row) : Column(column))
        {
            if (cell.Row == row && cell.Column == column)
                return cell;
        }

        return null;
    }

    public void Add(int row, int column, double value)
    {
        if (_used == _cells.Length)
            Array.Resize(ref _cells, 2 * _used);
        (int right, int down) = (_rowHeads[row], _columnHeads[column]);
        _cells[_used] = new() { Row = row, Column = column, Value = value, Left = None, Up = None, Right = right, Down = down, Id = _used };
        if (right != None)
            _cells[right].Left = _used;
        if (down != None)
            _cells[down].Up = _used;
        _rowHeads[row] = _columnHeads[column] = _used++;
        RowLengths[row]++;
        ColumnLengths[column]++;
    }

    public void Set(in Cell cell, double value) => _cells[cell.Id].Value = value;

    public void Remove(in Cell entry)
    {
        Cell cell = _cells[entry.Id];
        (cell.Left == None ? ref _rowHeads[cell.Row] : ref _cells[cell.Left].Right) = cell.Right;
        (cell.Up == None ? ref _columnHeads[cell.Column] : ref _cells[cell.Up].Down) = cell.Down;
        if (cell.Right != None)
            _cells[cell.Right].Left = cell.Left;
        if (cell.Down != None)
            _cells[cell.Down].Up = cell.Up;
        RowLengths[cell.Row]--;
        ColumnLengths[cell.Column]--;
    }

    public struct Cell
    {
        public double Value;
        public int Row, Column;

        // Where it and its neighbours are stored.
        public int Id, Left, Right, Up, Down;
    }

    public struct Line(LinkedMatrix matrix, int first, bool isRow)
    {
        private int _present = None, _next = first;

        public readonly ref readonly Cell Current => ref matrix._cells[_present];

        public readonly Cell First => matrix._cells[_next];

        public readonly Line GetEnumerator() => this;

        public bool MoveNext()
        {
            if (_next == None)
                return false;
            _present = _next;
            _next = isRow ? Current.Right : Current.Down;
            return true;
        }
    }
}
