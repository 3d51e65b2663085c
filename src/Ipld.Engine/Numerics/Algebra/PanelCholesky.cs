using System.Runtime.Intrinsics;

namespace Ipld.Numerics;

/// <summary>
/// Left-looking Cholesky of a <see cref="PanelMatrix"/> in place, a block of columns at a time. The rows below a block are independent,
/// so the threads share them.
/// </summary>
internal sealed unsafe class PanelCholesky : DenseCholesky
{
    // The columns in a block: few enough that its own rows, which one thread takes, are little of the work.
    private const int BlockWidth = 48;

    // A tile is three vectors of rows by four columns. Its twelve sums fit the registers of every width.
    private const int TileVectors = 3, TileColumns = 4;
    private const int Height = PanelMatrix.Height;

    private readonly IParallel _threads;
    private readonly Func<bool> _givesUp;
    private readonly Action<int> _factorBelow;

    // One over L's diagonal. Until a column is reached, it holds the matrix's own diagonal entry.
    private Buffer<double> _inverse, _padded;
    private PanelMatrix _matrix;
    private int _block;

    public PanelCholesky(IParallel threads, Func<bool> givesUp, BufferPool pool)
        : base(pool)
    {
        (_threads, _givesUp) = (threads, givesUp);
        _factorBelow = share => AtWidest(_block, share, threads.Shares);
    }

    private int Size => _matrix.Size;

    public override void Begin(int order)
    {
        base.Begin(order);
        _matrix = new(Entries, PanelMatrix.Padded(order));
        Pool.Reserve(ref _inverse, Size);
        Pool.Reserve(ref _padded, Size);
    }

    [MethodImpl(Jit.Hot)]
    public override void AddRow(int row, Buffer<double> values)
    {
        Buffer<double> entries = _matrix.Entries;
        for (nint column = 0, place = PanelMatrix.StartOf(row); column <= row; column++, place += Height)
            entries[place] += values[column];
    }

    public override void AddToDiagonal(int row, double value) => _matrix[row, row] += value;

    public override void Factor()
    {
        for (int row = Order; row < Size; row++)
            _matrix[row, row] = 1;
        for (int row = 0; row < Size; row++)
            _inverse[row] = _matrix[row, row];
        for (_block = 0; _block < Size && !_givesUp(); _block += BlockWidth)
        {
            AtWidest(_block, share: 0, shares: 0);
            _threads.Run(_factorBelow, inParallel: Order >= LeastShared);
        }
    }

    public override void Solve(Buffer<double> vector)
    {
        _padded.First(Size).Clear();
        vector.CopyTo(_padded);
        SolveLower(_padded);
        SolveUpper(_padded);
        _padded.First(Order).CopyTo(vector);
    }

    protected override long LengthOf(int order) => PanelMatrix.LengthOf(PanelMatrix.Padded(order));

    /// <summary>vector = L⁻¹·vector.</summary>
    [MethodImpl(Jit.Hot)]
    private void SolveLower(Buffer<double> vector)
    {
        for (int first = 0; first < Size; first += Height)
        {
            double* panel = Row(first);
            Vector512<double> even = default, odd = default;
            for (nint k = 0; k < first; k += 2)
            {
                even += Vector512.Load(panel + (Height * k)) * vector[k];
                odd += Vector512.Load(panel + (Height * (k + 1))) * vector[k + 1];
            }

            (Vector512.Load(vector.Pointer + first) - even - odd).Store(vector.Pointer + first);
            for (int column = first; column < first + Height; column++)
            {
                vector[column] *= _inverse[column];
                for (int row = column + 1; row < first + Height; row++)
                    vector[row] -= panel[(Height * column) + row - first] * vector[column];
            }
        }
    }

    /// <summary>vector = L⁻ᵀ·vector.</summary>
    [MethodImpl(Jit.Hot)]
    private void SolveUpper(Buffer<double> vector)
    {
        for (int first = Size - Height; first >= 0; first -= Height)
        {
            double* panel = Row(first);
            for (int column = first + Height - 1; column >= first; column--)
            {
                for (int row = column + 1; row < first + Height; row++)
                    vector[column] -= panel[(Height * column) + row - first] * vector[row];
                vector[column] *= _inverse[column];
            }

            Vector512<double> solved = Vector512.Load(vector.Pointer + first);
            for (nint k = 0; k < first; k++)
                vector[k] -= Vector512.Sum(Vector512.Load(panel + (Height * k)) * solved);
        }
    }

    /// <summary>From four columns of three vectors of rows, subtracts the products of all earlier columns. Rows may be repeated.</summary>
    [MethodImpl(Jit.Hot)]
    private static void UpdateTile<TV>(double* top, double* middle, double* bottom, double* pivotRows, nint column)
        where TV : struct, ILanes<TV>
    {
        TV t0 = 0.0, t1 = 0.0, t2 = 0.0, t3 = 0.0, m0 = 0.0, m1 = 0.0, m2 = 0.0, m3 = 0.0, b0 = 0.0, b1 = 0.0, b2 = 0.0, b3 = 0.0;
        nint end = Height * column;
        for (nint k = 0; k < end; k += Height)
        {
            TV t = TV.Load(top + k), m = TV.Load(middle + k), b = TV.Load(bottom + k);
            Tiles.AddProducts(t, m, b, pivotRows[k], ref t0, ref m0, ref b0);
            Tiles.AddProducts(t, m, b, pivotRows[k + 1], ref t1, ref m1, ref b1);
            Tiles.AddProducts(t, m, b, pivotRows[k + 2], ref t2, ref m2, ref b2);
            Tiles.AddProducts(t, m, b, pivotRows[k + 3], ref t3, ref m3, ref b3);
        }

        Subtract(top + end, t0, t1, t2, t3);
        if (middle != top)
            Subtract(middle + end, m0, m1, m2, m3);
        if (bottom != middle)
            Subtract(bottom + end, b0, b1, b2, b3);
    }

    [MethodImpl(Jit.Inline)]
    private static void Subtract<TV>(double* entries, TV first, TV second, TV third, TV fourth)
        where TV : struct, ILanes<TV>
    {
        TV.Store(TV.Load(entries) - first, entries);
        TV.Store(TV.Load(entries + Height) - second, entries + Height);
        TV.Store(TV.Load(entries + (2 * Height)) - third, entries + (2 * Height));
        TV.Store(TV.Load(entries + (3 * Height)) - fourth, entries + (3 * Height));
    }

    [MethodImpl(Jit.Inline)]
    private double* Row(int row) => _matrix.Entries.Pointer + PanelMatrix.StartOf(row);

    /// <summary>With no shares, it takes the block's own rows.</summary>
    private void AtWidest(int first, int share, int shares)
    {
        if (Vector512.IsHardwareAccelerated)
            Factor<Lanes512>(first, share, shares);
        else if (Vector256.IsHardwareAccelerated)
            Factor<Lanes256>(first, share, shares);
        else
            Factor<Lanes128>(first, share, shares);
    }

    [MethodImpl(Jit.Hot)]
    private void Factor<TV>(int first, int share, int shares)
        where TV : struct, ILanes<TV>
    {
        int end = Math.Min(first + BlockWidth, Size), tileRows = TileVectors * TV.Count;
        for (int column = first; column < end && shares == 0; column += TileColumns)
        {
            int top = column / TV.Count * TV.Count;
            for (int row = top; row < end; row += tileRows)
                Update<TV>(row, end, column);
            FindPivots(column);
            Scale<TV>(top + PivotRows(TV.Count), end, column);
            ScaleBesidePivots(column, top + PivotRows(TV.Count));
        }

        for (int row = end + (share * tileRows); row < Size && shares > 0; row += shares * tileRows)
        {
            for (int column = first; column < end; column += TileColumns)
            {
                Update<TV>(row, Size, column);
                Scale<TV>(row, Math.Min(row + tileRows, Size), column);
            }
        }

        static int PivotRows(int lanes) => Math.Max(lanes, TileColumns);
    }

    [MethodImpl(Jit.Inline)]
    private void Update<TV>(int row, int end, int column)
        where TV : struct, ILanes<TV>
    {
        int last = end - TV.Count;
        UpdateTile<TV>(Row(row), Row(Math.Min(row + TV.Count, last)), Row(Math.Min(row + (2 * TV.Count), last)), Row(column), column);
    }

    /// <summary>Factors the 4 × 4 block on the diagonal.</summary>
    [MethodImpl(Jit.Hot)]
    private void FindPivots(int first)
    {
        for (int column = first; column < first + TileColumns; column++)
        {
            double pivot = _matrix[column, column];
            for (int k = first; k < column; k++)
                pivot -= _matrix[column, k] * _matrix[column, k];
            _inverse[column] = 1 / RootOf(pivot, diagonal: _inverse[column]);
            for (int row = column + 1; row < first + TileColumns; row++)
                ScaleEntry(row, column, first);
        }
    }

    /// <summary>The rows below that block which share a vector with it.</summary>
    [MethodImpl(Jit.Hot)]
    private void ScaleBesidePivots(int first, int end)
    {
        for (int row = first + TileColumns; row < end; row++)
        {
            for (int column = first; column < first + TileColumns; column++)
                ScaleEntry(row, column, first);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void ScaleEntry(int row, int column, int first)
    {
        double entry = _matrix[row, column];
        for (int k = first; k < column; k++)
            entry -= _matrix[row, k] * _matrix[column, k];
        _matrix[row, column] = entry * _inverse[column];
    }

    /// <summary>Solves four columns of some rows with the block on the diagonal.</summary>
    [MethodImpl(Jit.Hot)]
    private void Scale<TV>(int firstRow, int end, int first)
        where TV : struct, ILanes<TV>
    {
        double* block = Row(first) + (Height * first);
        for (int row = firstRow; row < end; row += TV.Count)
        {
            double* entries = Row(row) + (Height * first);
            for (int column = 0; column < TileColumns; column++)
            {
                TV entry = TV.Load(entries + (Height * column));
                for (int k = 0; k < column; k++)
                    entry -= TV.Load(entries + (Height * k)) * block[(Height * k) + column];
                TV.Store(entry * _inverse[first + column], entries + (Height * column));
            }
        }
    }
}
