using Ipld.Blocks.Rows;

namespace Ipld.Blocks.Schur;

/// <summary>One worker's part of the dual Hessian <c>H = S − W·Wᵀ</c> on the working rows: its terms of S and its columns of W.</summary>
internal sealed class HessianShare(WorkingSet working, DenseColumns dense, int columnCount, BufferPool pool)
{
    private const int Unfinished = -1;

    private readonly DenseSums _sums = new(pool);
    private readonly CliqueTrail _trail = new(working.Slots.Length, pool);
    private readonly ShortColumns _shortColumns = new(columnCount, pool);
    private Buffer<double> _diagonal, _columns, _thresholds;
    private bool _isFiltered;
    private int _written, _generation;

    public EntryTable Entries = new(pool);

    public SortedEntries Sorted { get; } = new(pool);

    public Buffer<int> Slots => working.Slots;

    /// <summary>Common to all shares, each of which writes its own batches' columns.</summary>
    public DenseColumns Dense => dense;

    public Buffer<double> Diagonal => _diagonal.First(working.Size);

    public int ColumnCount => columnCount;

    /// <summary>Its columns of W, if they are kept in single precision. <see cref="Columns"/> then has room for just one.</summary>
    public ShortColumns? ShortColumns { get; private set; }

    /// <summary>Whether every row is working, in its own order, and entries off the diagonal are not wanted.</summary>
    public bool IsDiagonalOnly { get; private set; }

    /// <summary>Makes the next passes keep only additions whose square is at least the product of their rows' thresholds.</summary>
    /// <param name="thresholds">Empty, to keep all or none.</param>
    /// <param name="isDiagonalOnly">Whether to keep none.</param>
    public void Filter(Buffer<double> thresholds, bool isDiagonalOnly)
    {
        if (!thresholds.IsEmpty || !_thresholds.IsEmpty || isDiagonalOnly != IsDiagonalOnly)
            _generation = Unfinished;
        _thresholds = thresholds;
        IsDiagonalOnly = isDiagonalOnly;
        _isFiltered = isDiagonalOnly || !thresholds.IsEmpty;
    }

    /// <param name="hasShortColumns">Whether W is to be kept in single precision. No batch may then write more than one column.</param>
    public void Begin(bool hasShortColumns = false)
    {
        ShortColumns = hasShortColumns && columnCount > 0 ? _shortColumns : null;
        ShortColumns?.Begin(working.Size);
        pool.Reserve(ref _diagonal, working.Size);
        pool.Reserve(ref _columns, (long)working.Size * (ShortColumns is null ? columnCount : 1));
        Diagonal.Clear();

        // The table can be reused only if its slots still mean the same rows, and the last pass ran to its end and so left it zeros.
        if (_generation != working.Generation)
            Entries.Clear();
        _sums.Begin(working.Size, isAllowed: !_isFiltered);
        _trail.Begin();
        _written = 0;
        _generation = Unfinished;
    }

    public void End()
    {
        _sums.End(ref Entries, Diagonal);
        Sorted.Take(ref Entries, working.Size);
        _generation = working.Generation;
    }

    /// <summary>Frees its largest buffers, until the next <see cref="Begin"/>.</summary>
    public void Release()
    {
        _generation = Unfinished;
        _shortColumns.Release();
        _sums.Release();
        Entries.Release();
        Sorted.Release();
    }

    /// <summary>Begins a pass that adds to the last one's result. It may add only to entries that this had.</summary>
    public void BeginUpdate() => (_written, _generation) = (0, Unfinished);

    public void EndUpdate()
    {
        Sorted.Add(ref Entries);
        _generation = working.Generation;
    }

    /// <summary>Adds weight·a·aᵀ, for a column with these entries.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddOuterProduct(Buffer<WorkingEntry> entries, double weight)
    {
        for (nint a = 0; a < entries.Length; a++)
        {
            (int slot, double weighted) = (entries[a].Slot, entries[a].Value * weight);
            AddDiagonal(slot, weighted * entries[a].Value);
            for (nint b = 0; b < a; b++)
                Entries.Add(slot, entries[b].Slot, weighted * entries[b].Value);
        }
    }

    [MethodImpl(Jit.Inline)]
    public void AddDiagonal(int slot, double value) => _diagonal[slot] += value;

    /// <summary>Adds to the two entries of S that join two different slots.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(int slot, int other, double value)
    {
        if (!_isFiltered || (!IsDiagonalOnly && value * value >= _thresholds[slot] * _thresholds[other]))
            Entries.Add(slot, other, value);
    }

    /// <summary>Adds weight·aᵢ·aⱼ for each pair of a column's entries, off the diagonal.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddPairs(Buffer<WorkingEntry> entries, double weight)
    {
        if (entries.Length < 2 || (!_trail.HasEnded && !_isFiltered && _trail.TryAdd(ref Entries, entries, weight)))
            return;
        for (nint a = 1; a < entries.Length; a++)
        {
            (int slot, double weighted) = (entries[a].Slot, entries[a].Value * weight);
            for (nint b = 0; b < a; b++)
                Add(slot, entries[b].Slot, weighted * entries[b].Value);
        }
    }

    /// <summary>A row to make so many additions to. That is faster than <see cref="Add"/> where blocks share their rows.</summary>
    [MethodImpl(Jit.Inline)]
    public HessianRow Row(int slot, int additions) => new(this, slot, _sums.Row(slot, additions));

    /// <summary>The next column of W, cleared.</summary>
    public Buffer<double> NewColumn()
    {
        Buffer<double> column = Columns(ShortColumns is null ? _written : 0, 1);
        _written++;
        column.Clear();
        return column;
    }

    /// <summary>Divides the newest column by a number, which completes it.</summary>
    public void FinishColumn(double divisor)
    {
        if (ShortColumns is null)
            Vectors.Scale(RecentColumn(0), 1 / divisor);
        else
            ShortColumns.Write(_written - 1, Columns(0, 1), divisor);
    }

    /// <summary>In an update, the next column of W as it stands.</summary>
    public ShortColumn NextShortColumn() => _shortColumns[_written++];

    /// <summary>The column written <paramref name="back"/> columns before the newest.</summary>
    public Buffer<double> RecentColumn(int back) => Columns(_written - 1 - back, 1);

    public Buffer<double> Columns(int first, int count) => _columns.Slice(first * working.Size, count * working.Size);
}
