namespace Ipld.Numerics;

/// <summary>One thread's part in a factor <c>L·D·Lᵀ</c>: it loads, updates and completes one supernode at a time.</summary>
internal sealed unsafe class SupernodeWorker(BufferPool pool)
{
    // An update with fewer multiplications for each column of its source is not worth laying out for the tiles.
    private const int LeastForTiles = 48;

    // Which of the present target's rows each place is.
    private Buffer<int> _positions;

    // The tiles' B, and a row that stands in for those that a last tile lacks.
    private Buffer<double> _packed, _spareRow;

    public void Reserve(int size)
    {
        pool.Reserve(ref _positions, size);
        pool.Reserve(ref _packed, Supernode.MostColumns * Supernode.MostColumns);
        pool.Reserve(ref _spareRow, Supernode.MostColumns);
        _spareRow.Clear();
    }

    [MethodImpl(Jit.Inline)]
    public static void Load(in Supernode node, Buffer<double> values)
    {
        node.Values.Clear();
        foreach ((int source, int offset) in node.Entries.Span)
            node.Values[offset] = values[source];
    }

    [MethodImpl(Jit.Hot)]
    public void Update<TV>(in Supernode target, Buffer<SupernodeUpdate> updates, Buffer<Supernode> nodes, Buffer<double> pivots)
        where TV : struct, ILanes<TV>
    {
        for (int row = 0; row < target.Height; row++)
            _positions[target.Rows[row]] = row;
        foreach (SupernodeUpdate update in updates.Span)
        {
            ref Supernode source = ref nodes[update.Source];
            if (source.Width == 1 && (update.Columns <= 2 || (source.Height - update.FirstRow) * update.Columns < LeastForTiles))
                UpdateByColumn(target, source, update, pivots[source.First]);
            else
                UpdateByTiles<TV>(target, source, update, pivots.Slice(source.First, source.Width));
        }
    }

    /// <summary>
    /// Factors a supernode that has had all its updates, a vector of columns at a time. False if the rule refuses a pivot.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool TryComplete<TV>(in Supernode node, Buffer<double> pivots, in PivotRule rule)
        where TV : struct, ILanes<TV>
    {
        Buffer<double> own = pivots.Slice(node.First, node.Width);
        for (int first = 0; first < node.Width; first += TV.Count)
        {
            int end = Math.Min(first + TV.Count, node.Width);
            if (first > 0)
                SubtractEarlierColumns<TV>(node, first, end, own);
            for (int column = first; column < end; column++)
            {
                Eliminate(node, column, first, column, own);
                double pivot = node.Row(column)[column];
                for (int k = first; k < column; k++)
                    pivot -= node.Row(column)[k] * node.Row(column)[k] * own[k];
                if (!rule.Accepts(node.First + column, pivot))
                    return false;
                own[column] = pivot;
            }

            EliminateBelow(node, first, end, own);
        }

        return true;
    }

    /// <summary>Turns a row's entries in some columns into those of L, given the rows of those columns.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Eliminate(in Supernode node, int row, int first, int end, Buffer<double> pivots)
    {
        Buffer<double> entries = node.Row(row);
        for (int column = first; column < end; column++)
        {
            for (int k = first; k < column; k++)
                entries[column] -= entries[k] * pivots[k] * node.Row(column)[k];
            entries[column] /= pivots[column];
        }
    }

    /// <summary>The same for all the rows below those columns. It goes down each column, since the rows are independent.</summary>
    [MethodImpl(Jit.Hot)]
    private static void EliminateBelow(in Supernode node, int first, int end, Buffer<double> pivots)
    {
        // An update takes this many rows at a time, so that they stay in cache across its tiles.
        const int RowsInCache = 32;
        Buffer<double> values = node.Values;
        nint stride = node.Stride;
        for (int top = end; top < node.Height; top += RowsInCache)
        {
            nint start = top * stride, stop = Math.Min(top + RowsInCache, node.Height) * stride;
            for (nint column = first; column < end; column++)
            {
                double inverse = 1 / pivots[column];
                Buffer<double> own = node.Row((int)column);
                for (nint row = start; row < stop; row += stride)
                {
                    double entry = values[row + column];
                    for (nint k = first; k < column; k++)
                        entry -= values[row + k] * (pivots[k] * own[k]);
                    values[row + column] = entry * inverse;
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void SubtractEarlierColumns<TV>(in Supernode node, int first, int end, Buffer<double> pivots)
        where TV : struct, ILanes<TV>
    {
        _packed.First(first * TV.Count).Clear();
        for (int column = first; column < end; column++)
            Pack(node.Row(column), pivots.First(first), column - first, TV.Count);

        double** rows = stackalloc double*[SupernodeTiles.Height];
        for (int row = first; row < node.Height; row += SupernodeTiles.Height)
        {
            for (int k = 0; k < SupernodeTiles.Height; k++)
                rows[k] = row + k < node.Height ? node.Row(row + k).Pointer : _spareRow.Pointer;
            SupernodeTiles.SubtractOne<TV>(rows, _packed.Pointer, first, rows, first);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void UpdateByColumn(in Supernode target, in Supernode source, SupernodeUpdate update, double pivot)
    {
        Buffer<int> rows = source.Rows, positions = _positions;
        Buffer<double> column = source.Values, values = target.Values;
        nint stride = target.Stride;
        for (nint j = update.FirstRow; j < update.FirstRow + update.Columns; j++)
        {
            double scaled = pivot * column[j];
            nint offset = rows[j] - target.First;
            for (nint i = j; i < rows.Length; i++)
                values[(positions[rows[i]] * stride) + offset] -= scaled * column[i];
        }
    }

    /// <summary>B is laid out like the target's own columns, with zeros between, so the tiles subtract whole vectors in place.</summary>
    [MethodImpl(Jit.Hot)]
    [SkipLocalsInit]
    private void UpdateByTiles<TV>(in Supernode target, in Supernode source, SupernodeUpdate update, Buffer<double> pivots)
        where TV : struct, ILanes<TV>
    {
        int* offsets = stackalloc int[Supernode.MostColumns];
        Buffer<int> columns = source.Rows.Slice(update.FirstRow, update.Columns);
        int vectors = 0, depth = source.Width;
        foreach (int column in columns.Span)
        {
            int offset = (column - target.First) & -TV.Count;
            if (vectors == 0 || offsets[vectors - 1] != offset)
                offsets[vectors++] = offset;
        }

        int inThrees = vectors - (vectors % 3), vectorLength = depth * TV.Count;
        _packed.First(vectors * vectorLength).Clear();
        for (int j = 0, vector = 0; j < columns.Length; j++)
        {
            int column = columns[j] - target.First;
            vector += column < offsets[vector] + TV.Count ? 0 : 1;
            (int within, int side) = vector < inThrees ? (vector % 3, 3) : (0, 1);
            int start = ((vector - within) * vectorLength) + (within * TV.Count) + column - offsets[vector];
            Pack(source.Row(update.FirstRow + j), pivots, start, side * TV.Count);
        }

        double** from = stackalloc double*[SupernodeTiles.Height];
        double** to = stackalloc double*[SupernodeTiles.Height];
        for (int row = update.FirstRow; row < source.Height; row += SupernodeTiles.Height)
        {
            for (int k = 0; k < SupernodeTiles.Height; k++)
            {
                bool isThere = row + k < source.Height;
                from[k] = source.Row(isThere ? row + k : row).Pointer;
                to[k] = isThere ? target.Row(_positions[source.Rows[row + k]]).Pointer : _spareRow.Pointer;
            }

            for (int vector = 0; vector < inThrees; vector += 3)
                SupernodeTiles.SubtractThree<TV>(from, _packed.Pointer + (vector * vectorLength), depth, to, offsets + vector);
            for (int vector = inThrees; vector < vectors; vector++)
                SupernodeTiles.SubtractOne<TV>(from, _packed.Pointer + (vector * vectorLength), depth, to, offsets[vector]);
        }
    }

    /// <summary>Writes a row of L·D as a column of B.</summary>
    [MethodImpl(Jit.Inline)]
    private void Pack(Buffer<double> row, Buffer<double> pivots, nint start, nint stride)
    {
        Buffer<double> packed = _packed;
        for (nint k = 0; k < pivots.Length; k++)
            packed[start + (k * stride)] = row[k] * pivots[k];
    }
}
