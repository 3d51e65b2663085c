using Ipld.Interop;

namespace Ipld.Numerics;

/// <summary>One thread's part in a factor <c>L·D·Lᵀ</c>: it loads, updates and completes one supernode at a time.</summary>
internal sealed unsafe class SupernodeWorker(BlasBlocks? blas, BufferPool pool)
{
    // An update with fewer multiplications for each column of its source is not worth laying out for the tiles.
    private const int LeastForTiles = 48;

    private readonly BlasUpdate? _byBlas = blas is null ? null : new(blas, pool);

    // Which of the present target's rows each place is.
    private Buffer<int> _positions;

    // The tiles' B, and a row that stands in for those that a last tile lacks.
    private Buffer<double> _packed, _spareRow;

    public bool HasCalledBlas => _byBlas is { HasRun: true };

    public void Reserve(int size)
    {
        pool.Reserve(ref _positions, size);
        pool.Reserve(ref _packed, Supernode.MostColumns * Supernode.MostColumns);
        pool.Reserve(ref _spareRow, Supernode.MostColumns);
        _spareRow.Clear();
        _byBlas?.Reserve(size);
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
        for (int index = 0; index < updates.Length; index++)
        {
            Prefetch(updates, index, nodes);
            SupernodeUpdate update = updates[index];
            ref Supernode source = ref nodes[update.Source];
            long entries = (long)(source.Height - update.FirstRow) * update.Columns;
            if (source.Width == 1 && (update.Columns <= 2 || entries < LeastForTiles))
                UpdateByColumn(target, source, update, pivots[source.First]);
            else if (_byBlas is not null && BlasUpdate.Pays(entries, source.Width))
                _byBlas.Apply(target, source, update, pivots.Slice(source.First, source.Width), _positions);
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

            EliminateBelow<TV>(node, first, end, own);
        }

        return true;
    }

    /// <summary>Most sources are small and far apart. This asks for the next but one, and for the rows of the next.</summary>
    [MethodImpl(Jit.Inline)]
    private static void Prefetch(Buffer<SupernodeUpdate> updates, int index, Buffer<Supernode> nodes)
    {
        if (index + 2 >= updates.Length)
            return;
        Cache.Prefetch(nodes.Pointer + updates[index + 2].Source);
        (int next, int row, _) = updates[index + 1];
        Cache.Prefetch(nodes[next].Rows.Pointer + row);
        Cache.Prefetch(nodes[next].Row(row).Pointer);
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

    /// <summary>The same for all the rows below those columns, which are one vector. The rows take turns at each column.</summary>
    [MethodImpl(Jit.Hot)]
    private void EliminateBelow<TV>(in Supernode node, int first, int end, Buffer<double> pivots)
        where TV : struct, ILanes<TV>
    {
        // So many rows stay in cache, and the first one's store has ended when its turn comes again.
        const int RowsAtATime = 32;

        // Each column of L beneath the diagonal as a vector, and in the last one's place the inverse pivots.
        Buffer<double> steps = _packed.First(TV.Count * TV.Count), values = node.Values;
        int last = end - first - 1;
        for (int lane = 0; lane < TV.Count; lane++)
        {
            for (int k = 0; k < last; k++)
                steps[(k * TV.Count) + lane] = k < lane && lane <= last ? -node.Row(first + lane)[first + k] : 0;
            steps[(last * TV.Count) + lane] = lane <= last ? 1 / pivots[first + lane] : 0;
        }

        nint stride = node.Stride;
        for (int top = end; top < node.Height; top += RowsAtATime)
        {
            nint start = (top * stride) + first, stop = Math.Min(top + RowsAtATime, node.Height) * stride;
            for (nint k = 0; k < last; k++)
            {
                TV column = steps.Load<TV>(k * TV.Count);
                for (nint row = start; row < stop; row += stride)
                    values.Store(row, TV.MultiplyAdd(column, values[row + k], values.Load<TV>(row)));
            }

            TV inverses = steps.Load<TV>(last * TV.Count);
            for (nint row = start; row < stop; row += stride)
                values.Store(row, values.Load<TV>(row) * inverses);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void SubtractEarlierColumns<TV>(in Supernode node, int first, int end, Buffer<double> pivots)
        where TV : struct, ILanes<TV>
    {
        _packed.First(first * TV.Count).Clear();
        for (int column = first; column < end; column++)
            Pack(node.Row(column), pivots.First(first), column - first, TV.Count);

        double** rows = stackalloc double*[SupernodeTiles.MostRows];
        for (int row = first; row < node.Height; row += SupernodeTiles.Height<TV>())
        {
            for (int k = 0; k < SupernodeTiles.Height<TV>(); k++)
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

        SubtractTiles<TV>(target, source, update.FirstRow, offsets, vectors);
    }

    [MethodImpl(Jit.Hot)]
    [SkipLocalsInit]
    private void SubtractTiles<TV>(in Supernode target, in Supernode source, int firstRow, int* offsets, int vectors)
        where TV : struct, ILanes<TV>
    {
        double** from = stackalloc double*[SupernodeTiles.MostRows];
        double** to = stackalloc double*[SupernodeTiles.MostRows];
        (Buffer<int> rows, Buffer<int> positions) = (source.Rows, _positions);
        (Buffer<double> sources, Buffer<double> targets) = (source.Values, target.Values);
        nint depth = source.Width, sourceStride = source.Stride, stride = target.Stride, vectorLength = depth * TV.Count;
        for (nint row = firstRow; row < rows.Length; row += SupernodeTiles.Height<TV>())
        {
            nint k = 0, count = Math.Min(SupernodeTiles.Height<TV>(), rows.Length - row);
            for (; k < count; k++)
            {
                from[k] = sources.Pointer + ((row + k) * sourceStride);
                to[k] = targets.Pointer + (positions[rows[row + k]] * stride);
            }

            for (; k < SupernodeTiles.Height<TV>(); k++)
            {
                from[k] = from[0];
                to[k] = _spareRow.Pointer;
            }

            // Nothing reads the entries above the target's diagonal.
            int vector = 0, lowest = positions[rows[row + count - 1]];
            for (; vector + 3 <= vectors; vector += 3)
            {
                if (offsets[vector] <= lowest)
                    SupernodeTiles.SubtractThree<TV>(from, _packed.Pointer + (vector * vectorLength), depth, to, offsets + vector);
            }

            for (; vector < vectors && offsets[vector] <= lowest; vector++)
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
