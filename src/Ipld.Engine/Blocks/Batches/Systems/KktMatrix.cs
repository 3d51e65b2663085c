using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>
/// A block's matrix <c>[Q + D, Gᵀ; G, −R]</c>, where G is its own forms and then the rows of A that it loads. A variable that Q joins to no
/// other, and that is in few rows, is eliminated at once: that needs no regularisation. The others are kept, as the first unknowns.
/// </summary>
internal sealed class KktMatrix
{
    // Eliminating a variable joins all of its rows to each other. So one that is in more than this many rows is kept in the factor, if it
    // also meets the next condition.
    private const int MostEliminatedRows = 20;

    // It must be in this many times as many rows as the mean variable. If all are that dense, keeping them gains nothing.
    private const int MostOverMean = 10;

    private readonly CompressedColumns? _quadratic;

    // G by columns, with each row as its unknown.
    private readonly Buffer<int> _columnStarts, _columnRows;
    private readonly Buffer<double> _columnEntries;

    // The entries that never change, without Q and with it; and where each pair of an eliminated variable's entries goes.
    private readonly Buffer<double> _ofForms, _withQuadratic;
    private readonly Buffer<int> _pairPlaces;

    /// <param name="g">G.</param>
    /// <param name="forms">How many of its rows are the block's own.</param>
    /// <param name="rows">How many it has.</param>
    /// <param name="quadratic">Q, if there is one.</param>
    /// <param name="pool">Where it is kept.</param>
    public KktMatrix(CompressedColumns g, int forms, int rows, CompressedColumns? quadratic, BufferPool pool)
    {
        _quadratic = quadratic;
        double mostRows = Math.Max(MostEliminatedRows, (double)MostOverMean * g.Rows.Length / g.Columns);
        bool IsKept(int j) => g.Starts[j + 1] - g.Starts[j] > mostRows || quadratic?.Starts[j + 1] > quadratic?.Starts[j];
        Kept = Copy<int>([.. Enumerable.Range(0, g.Columns).Where(IsKept)], pool);
        Eliminated = Copy<int>([.. Enumerable.Range(0, g.Columns).Where(j => !IsKept(j))], pool);
        (Pivots, Size) = (Kept.Length + forms, Kept.Length + rows);
        _columnStarts = Copy<int>(g.Starts, pool);
        _columnRows = pool.Take<int>(g.Rows.Length);
        _columnEntries = pool.Take<double>(g.Rows.Length);
        for (int k = 0; k < g.Rows.Length; k++)
            (_columnRows[k], _columnEntries[k]) = (Kept.Length + g.Rows[k], g.Values[k]);

        (int Row, int Column, double Value)[] ofForms = [.. KeptEntries()], ofQuadratic = [.. QuadraticEntries()];
        long pairs = 0;
        foreach (int j in Eliminated.Span)
            pairs += (long)Height(j) * (Height(j) + 1) / 2;
        _pairPlaces = pool.Take<int>(pairs);
        CompressedColumns pattern = FindPattern([.. ofForms, .. ofQuadratic]);
        (Starts, Rows) = (Copy<int>(pattern.Starts, pool), Copy<int>(pattern.Rows, pool));
        Values = pool.Take<double>(Rows.Length);
        _ofForms = pool.TakeCleared<double>(Rows.Length);
        foreach ((int row, int column, double value) in ofForms)
            _ofForms[PlaceOf(row, column)] = value;
        _withQuadratic = quadratic is null ? _ofForms : Copy<double>(_ofForms, pool);
        foreach ((int row, int column, double value) in ofQuadratic)
            _withQuadratic[PlaceOf(row, column)] = value;
        int pair = 0;
        VisitPairs((row, column) => _pairPlaces[pair++] = PlaceOf(row, column));
    }

    /// <summary>The variable of each of the first unknowns.</summary>
    public Buffer<int> Kept { get; }

    public Buffer<int> Eliminated { get; }

    /// <summary>The unknowns without the rows of A.</summary>
    public int Pivots { get; }

    public int Size { get; }

    /// <summary>The upper triangle by columns, each with its diagonal entry last.</summary>
    public Buffer<int> Starts { get; }

    public Buffer<int> Rows { get; }

    public Buffer<double> Values { get; }

    public ref double Diagonal(int unknown) => ref Values[Starts[unknown + 1] - 1];

    /// <summary>Takes new entries for the form of one unknown, in the places of its old ones.</summary>
    public void Replace(int unknown, in Form form)
    {
        for (int entry = form.First; entry < form.End; entry++)
        {
            int j = form.PositionOf(entry), first = _columnStarts[j];
            _columnEntries[first + _columnRows.Span.Slice(first, Height(j)).BinarySearch(unknown)] = form.Entries[entry];
            if (Kept.Span.BinarySearch(j) is >= 0 and int kept)
                _ofForms[PlaceOf(kept, unknown)] = _withQuadratic[PlaceOf(kept, unknown)] = form.Entries[entry];
        }
    }

    /// <summary>Writes the values for this inverse of D, with R = 0.</summary>
    [MethodImpl(Jit.Hot)]
    public void Assemble(Buffer<double> inverse, bool withQuadratic)
    {
        (withQuadratic ? _withQuadratic : _ofForms).CopyTo(Values);
        for (int k = 0; k < Kept.Length; k++)
            Diagonal(k) += 1 / (inverse[Kept[k]] + Floats.Tiny);

        Buffer<double> values = Values, entries = _columnEntries;
        Buffer<int> places = _pairPlaces;
        nint pair = 0;
        foreach (int j in Eliminated.Span)
        {
            for (nint first = _columnStarts[j], k = first, end = _columnStarts[j + 1]; k < end; k++)
            {
                double weighted = inverse[j] * entries[k];
                for (nint earlier = first; earlier <= k; earlier++)
                    values[places[pair++]] -= weighted * entries[earlier];
            }
        }
    }

    /// <summary>
    /// sums += what each row's diagonal would take from the kept variables, if they were eliminated with their diagonal alone. Those that
    /// are kept only for their many rows may be left out of the rows that have a diagonal already.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void AddKeptSquares(Buffer<double> sums, bool sparesRows)
    {
        for (int unknown = 0; unknown < Kept.Length; unknown++)
        {
            int j = Kept[unknown];
            bool spares = sparesRows && !(_quadratic?.Starts[j + 1] > _quadratic?.Starts[j]);
            for (int k = _columnStarts[j]; k < _columnStarts[j + 1]; k++)
            {
                if (!spares || Diagonal(_columnRows[k]) == 0)
                    sums[_columnRows[k]] += _columnEntries[k] * _columnEntries[k] / Diagonal(unknown);
            }
        }
    }

    /// <summary>Moves a gradient onto the unknowns: the kept variables take theirs, and the rows that of the others.</summary>
    [MethodImpl(Jit.Hot)]
    public void Reduce(Buffer<double> inverse, Buffer<double> gradient, Buffer<double> unknowns)
    {
        for (int k = 0; k < Kept.Length; k++)
            unknowns[k] = -gradient[Kept[k]];
        Buffer<int> starts = _columnStarts, rows = _columnRows;
        Buffer<double> entries = _columnEntries;
        foreach (int j in Eliminated.Span)
        {
            double weighted = inverse[j] * gradient[j];
            for (nint k = starts[j], end = starts[j + 1]; k < end; k++)
                unknowns[rows[k]] += weighted * entries[k];
        }
    }

    /// <summary>Adds to the step what the solved unknowns give. Those of the rows of A must be 0.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddStep(Buffer<double> inverse, Operand gradient, Buffer<double> unknowns, Buffer<double> step)
    {
        for (int k = 0; k < Kept.Length; k++)
            step[Kept[k]] += inverse[Kept[k]] > 0 ? unknowns[k] : 0;
        Buffer<int> starts = _columnStarts, rows = _columnRows;
        Buffer<double> entries = _columnEntries;
        foreach (int j in Eliminated.Span)
        {
            double slope = gradient[j];
            for (nint k = starts[j], end = starts[j + 1]; k < end; k++)
                slope += entries[k] * unknowns[rows[k]];
            step[j] -= inverse[j] * slope;
        }
    }

    /// <summary>For one kept variable, <c>Q·step + Gᵀ·multipliers</c>, and the same with its terms added in magnitude.</summary>
    [MethodImpl(Jit.Inline)]
    public (double Sum, double Magnitude) SlopeOf(int variable, Buffer<double> step, Buffer<double> unknowns, bool withQuadratic)
    {
        double sum = 0, magnitude = 0;
        for (int k = _columnStarts[variable]; k < _columnStarts[variable + 1]; k++)
        {
            sum += _columnEntries[k] * unknowns[_columnRows[k]];
            magnitude += Math.Abs(_columnEntries[k] * unknowns[_columnRows[k]]);
        }

        if (_quadratic is not { } q || !withQuadratic)
            return (sum, magnitude);
        (Buffer<int> starts, Buffer<int> rows, Operand values) = (q.Starts, q.Rows, q.Values);
        for (int k = starts[variable]; k < starts[variable + 1]; k++)
        {
            sum += values[k] * step[rows[k]];
            magnitude += Math.Abs(values[k] * step[rows[k]]);
        }

        return (sum, magnitude);
    }

    private static Buffer<T> Copy<T>(ReadOnlySpan<T> items, BufferPool pool)
        where T : unmanaged
    {
        Buffer<T> copy = pool.Take<T>(items.Length);
        items.CopyTo(copy);
        return copy;
    }

    private int Height(int variable) => _columnStarts[variable + 1] - _columnStarts[variable];

    private int PlaceOf(int row, int column) => Starts[column] + Rows.Span[Starts[column]..Starts[column + 1]].BinarySearch(row);

    private IEnumerable<(int Row, int Column, double Value)> KeptEntries()
    {
        for (int unknown = 0; unknown < Kept.Length; unknown++)
        {
            for (int k = _columnStarts[Kept[unknown]]; k < _columnStarts[Kept[unknown] + 1]; k++)
                yield return (unknown, _columnRows[k], _columnEntries[k]);
        }
    }

    private IEnumerable<(int Row, int Column, double Value)> QuadraticEntries()
    {
        for (int unknown = 0; unknown < Kept.Length && _quadratic is { } q; unknown++)
        {
            for (int k = q.Starts[Kept[unknown]]; k < q.Starts[Kept[unknown] + 1] && q.Rows[k] <= Kept[unknown]; k++)
                yield return (Kept.Span.BinarySearch(q.Rows[k]), unknown, q.Values[k]);
        }
    }

    /// <summary>In the order in which <see cref="Assemble"/> takes them.</summary>
    private void VisitPairs(Action<int, int> visit)
    {
        foreach (int j in Eliminated.Span)
        {
            for (int k = _columnStarts[j]; k < _columnStarts[j + 1]; k++)
            {
                for (int earlier = _columnStarts[j]; earlier <= k; earlier++)
                    visit(_columnRows[earlier], _columnRows[k]);
            }
        }
    }

    private CompressedColumns FindPattern((int Row, int Column, double Value)[] fixedEntries)
    {
        void VisitAll(Action<int, int> visit)
        {
            VisitPairs(visit);
            Array.ForEach(fixedEntries, entry => visit(entry.Row, entry.Column));
            for (int unknown = 0; unknown < Size; unknown++)
                visit(unknown, unknown);
        }

        int[] starts = new int[Size + 1];
        VisitAll((_, column) => starts[column + 1]++);
        for (int column = 0; column < Size; column++)
            starts[column + 1] = checked(starts[column + 1] + starts[column]);
        int[] rows = new int[starts[^1]], next = [.. starts];
        VisitAll((row, column) => rows[next[column]++] = row);
        return CompressedColumns.Tidy(starts, rows, 1);
    }
}
