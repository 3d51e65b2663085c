namespace Ipld.Numerics;

/// <summary>
/// The analysis of a small sparse symmetric pattern, by which many matrices are factored as L·Λ·Lᵀ side by side, one to a vector lane. The
/// value at each place of the factor is at <c>place·lanes + lane</c>.
/// </summary>
internal sealed class LaneCholesky
{
    // A pivot that rounding has wiped out is put back at this share of its diagonal entry, the size of that rounding.
    private const double LeastPivot = 1e-15;

    // The factor by columns, in the order of elimination. Each starts with its pivot, and rows keep the numbers that they were given.
    private readonly int[] _starts, _rows;

    // For each column in turn, the place that each pair of its entries is subtracted from.
    private readonly int[] _updates;
    private readonly int[] _turns;

    private LaneCholesky(int[] order, int[] turns, SortedSet<int>[] columns)
    {
        _turns = turns;
        _starts = Pinned.Allocate<int>(order.Length + 1);
        _starts[0] = 0;
        for (int turn = 0; turn < order.Length; turn++)
            _starts[turn + 1] = _starts[turn] + 1 + columns[turn].Count;
        _rows = Pinned.Copy<int>([.. columns.SelectMany((column, turn) => column.Prepend(turn).Select(other => order[other]))]);

        List<int> updates = [];
        for (int turn = 0; turn < order.Length; turn++)
        {
            for (int a = _starts[turn] + 1; a < _starts[turn + 1]; a++)
            {
                for (int b = _starts[turn] + 1; b <= a; b++)
                    updates.Add(PlaceOf(_rows[a], _rows[b]));
            }
        }

        _updates = Pinned.Copy<int>([.. updates]);
    }

    /// <summary>How many entries the factor has.</summary>
    public int Places => _rows.Length;

    /// <summary>Analyses an upper triangle, given by columns. Returns null if its factor would have more than so many entries.</summary>
    public static LaneCholesky? TryAnalyze(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, int mostPlaces)
    {
        int[] order = new int[starts.Length - 1], turns = new int[order.Length];
        using (BufferPool pool = new())
            new MinimumDegree(pool).Order(starts, rows, order);
        for (int turn = 0; turn < order.Length; turn++)
            turns[order[turn]] = turn;

        SortedSet<int>[] columns = Array.ConvertAll(order, _ => new SortedSet<int>());
        for (int j = 0; j < order.Length; j++)
        {
            foreach (int i in rows[starts[j]..starts[j + 1]])
            {
                if (i != j)
                    columns[Math.Min(turns[i], turns[j])].Add(Math.Max(turns[i], turns[j]));
            }
        }

        // Each column's rows fill in its parent, which is the first of them.
        int places = 0;
        foreach (SortedSet<int> column in columns)
        {
            if ((places += 1 + column.Count) > mostPlaces)
                return null;
            if (column.Count > 1)
                columns[column.Min].UnionWith(column.Skip(1));
        }

        return new(order, turns, columns);
    }

    /// <summary>The place of the entry that joins two rows, or of one row's diagonal.</summary>
    public int PlaceOf(int row, int other)
    {
        int turn = Math.Min(_turns[row], _turns[other]);
        return Array.IndexOf(_rows, _turns[row] == turn ? other : row, _starts[turn]);
    }

    /// <summary>Solves with the factor in one lane for every column of a panel, in place.</summary>
    [MethodImpl(Jit.Hot)]
    public void SolvePanel(Buffer<double> factor, int lanes, int lane, PaddedRows panel)
    {
        Buffer<int> starts = Pinned.View(_starts), rows = Pinned.View(_rows);
        for (int turn = 0; turn < starts.Length - 1; turn++)
        {
            for (int pivot = starts[turn], k = pivot + 1; k < starts[turn + 1]; k++)
                panel.AddScaled(rows[k], -factor[(k * lanes) + lane], panel[rows[pivot]]);
        }

        for (int turn = starts.Length - 2; turn >= 0; turn--)
        {
            int pivot = starts[turn];
            panel.Scale(rows[pivot], factor[(pivot * lanes) + lane]);
            for (int k = pivot + 1; k < starts[turn + 1]; k++)
                panel.AddScaled(rows[pivot], -factor[(k * lanes) + lane], panel[rows[k]]);
        }
    }

    /// <summary>Overwrites each lane's matrix with its factor, whose pivots are stored inverted.</summary>
    /// <param name="analysis">The pattern.</param>
    /// <param name="lanes">The number of matrices.</param>
    /// <param name="values">Their entries.</param>
    /// <param name="diagonal">Room for a number for each row and lane.</param>
    internal readonly struct Factorize(LaneCholesky analysis, nint lanes, Buffer<double> values, Buffer<double> diagonal) : IKernel
    {
        private readonly Buffer<int> _starts = Pinned.View(analysis._starts), _updates = Pinned.View(analysis._updates);

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint turn = 0; turn < _starts.Length - 1; turn++)
                diagonal.Store((turn * lanes) + i, values.Load<TV>((_starts[turn] * lanes) + i));
            for (nint turn = 0, update = 0; turn < _starts.Length - 1; turn++)
            {
                nint pivot = (_starts[turn] * lanes) + i, end = _starts[turn + 1] * lanes;
                TV least = LeastPivot * diagonal.Load<TV>((turn * lanes) + i);

                // A row whose diagonal is 0 is joined to no other. Its unknown stays 0.
                TV inverse = TV.IfLess(1 / Floats.Huge / Floats.Huge, least, 1.0 / TV.Max(values.Load<TV>(pivot), least), 0.0);
                values.Store(pivot, inverse);
                for (nint a = pivot + lanes; a < end; a += lanes)
                {
                    TV entry = values.Load<TV>(a);
                    values.Store(a, entry * inverse);
                    for (nint b = pivot + lanes; b <= a; b += lanes)
                        values.Add((_updates[update++] * lanes) + i, -entry * values.Load<TV>(b));
                }
            }
        }
    }

    /// <summary>vector = (L·Λ·Lᵀ)⁻¹·vector in each lane.</summary>
    internal readonly struct Substitute(LaneCholesky analysis, nint lanes, Buffer<double> factor, Buffer<double> vector) : IKernel
    {
        private readonly Buffer<int> _starts = Pinned.View(analysis._starts), _rows = Pinned.View(analysis._rows);

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            for (nint turn = 0; turn < _starts.Length - 1; turn++)
            {
                nint pivot = _starts[turn];
                TV value = -vector.Load<TV>((_rows[pivot] * lanes) + i);
                for (nint k = pivot + 1, end = _starts[turn + 1]; k < end; k++)
                    vector.Add((_rows[k] * lanes) + i, value * factor.Load<TV>((k * lanes) + i));
            }

            for (nint turn = _starts.Length - 2; turn >= 0; turn--)
            {
                nint pivot = _starts[turn];
                TV value = vector.Load<TV>((_rows[pivot] * lanes) + i) * factor.Load<TV>((pivot * lanes) + i);
                for (nint k = pivot + 1, end = _starts[turn + 1]; k < end; k++)
                    value -= factor.Load<TV>((k * lanes) + i) * vector.Load<TV>((_rows[k] * lanes) + i);
                vector.Store((_rows[pivot] * lanes) + i, value);
            }
        }
    }
}
