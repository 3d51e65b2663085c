using Ipld.Blocks.Schur;
using Ipld.Interop;

namespace Ipld.Blocks.Batches;

/// <summary>
/// The term of blocks in product form that load much the same few rows. With <c>B⁻¹ = D⁻¹ − Σ vₖvₖᵀ</c>, the whole batch takes one Gram
/// matrix of the vectors A·vₖ. Near a vertex that difference cancels for a few variables of each block, its pivots. Their columns of B⁻¹
/// are found by solves instead.
/// </summary>
internal sealed class GramAssembler : IHessianAssembler
{
    // The most rows that a batch may load. Its square then takes 2 MB, and still fits the cache.
    private const int MostRows = 512;

    // The Gram matrix does every lane on every row. It pays while that is at most this multiple of the entries that the blocks have.
    private const int MostPadding = 8;

    // A variable is a pivot if Σ vₖ² > Cancelling·D⁻¹ there, so that the difference would lose three digits. Those ratios add up to at
    // most the number of forms, so a block has no more pivots than forms.
    private const double Cancelling = 0.999;

    private readonly ProductFormSystem _system;
    private readonly SparseCoupling _coupling;
    private readonly IDenseAlgebra _algebra;

    // The rows that the batch loads, and for each of its entries of A the place of its row among them.
    private readonly Buffer<int> _rows, _places;

    // For each lane the number of its pivots, and for each round and lane a pivot's position.
    private readonly Buffer<int> _pivotCounts, _pivots;

    public GramAssembler(ProductFormSystem system, SparseCoupling coupling, IDenseAlgebra algebra, BufferPool pool)
    {
        (_system, _coupling, _algebra) = (system, coupling, algebra);
        ReadOnlySpan<int> ofEntries = coupling.RowsOf(0, system.InverseDiagonal.Length);
        int[] rows = [.. ofEntries.ToArray().Distinct().Order()];
        (_rows, _places) = (pool.Take<int>(rows.Length), pool.Take<int>(ofEntries.Length));
        rows.CopyTo(_rows.Span);
        for (int k = 0; k < ofEntries.Length; k++)
            _places[k] = Array.BinarySearch(rows, ofEntries[k]);
        (_pivotCounts, _pivots) = (pool.Take<int>(system.Lanes), pool.Take<int>(system.Rank * system.Lanes));
    }

    public int LowRankColumns => 0;

    public static bool Suits(SparseCoupling coupling, int length, int lanes) =>
        coupling.RowsOf(0, length).ToArray().Distinct().Count() is > 0 and <= MostRows and int rows
        && rows * lanes <= MostPadding * (long)coupling.RowCount;

    public void AddTo(HessianShare share, Buffer<double> inverse, Scratch scratch)
    {
        int rows = _rows.Length, length = _system.InverseDiagonal.Length;
        Buffer<double> work = scratch.Panel(rows * (rows + (_system.Rank * _system.Lanes)));
        Buffer<double> square = work.First(rows * rows), panel = work.Slice(square.Length, work.Length - square.Length);
        work.Clear();

        // A pivot counts half in each pivot's column, since that column is added as a row too.
        Buffer<double> shares = scratch.Gradient(length);
        int rounds = AddAllButPivots(square, panel, shares);
        _algebra.AddGram(-1, panel, rows, square);
        for (int round = 0; round < rounds; round++)
            AddPivots(round, square, panel.First(rows * _system.Lanes), shares, scratch.Spare(length));
        Flush(square, share);
    }

    /// <summary>Adds A·D⁻¹·Aᵀ to the square and writes the vectors A·vₖ, without the pivots. Returns the most pivots of any lane.</summary>
    [MethodImpl(Jit.Hot)]
    private int AddAllButPivots(Buffer<double> square, Buffer<double> panel, Buffer<double> shares)
    {
        (Buffer<double> inverse, Buffer<double> downdates) = (_system.InverseDiagonal, _system.Downdates);
        (int rows, int lanes, int rank, int rounds) = (_rows.Length, _system.Lanes, _system.Rank, 0);
        Buffer<int> starts = _coupling.Starts, places = _places;
        Operand values = _coupling.Values;
        _pivotCounts.Clear();
        for (int j = 0, lane = 0, first = starts[0]; j < inverse.Length; j++, lane = lane + 1 < lanes ? lane + 1 : 0)
        {
            double lost = 0;
            for (int at = j; at < downdates.Length; at += inverse.Length)
                lost += downdates[at] * downdates[at];
            bool isPivot = lost > Cancelling * inverse[j] && _pivotCounts[lane] < rank;
            shares[j] = isPivot ? 0.5 : 1;
            if (isPivot)
            {
                _pivots[(_pivotCounts[lane]++ * lanes) + lane] = j;
                rounds = Math.Max(rounds, _pivotCounts[lane]);
                continue;
            }

            for (int k = starts[j], end = starts[j + 1]; k < end; k++)
            {
                int place = places[k - first];
                for (int form = 0; form < rank; form++)
                    panel[(((lane * rank) + form) * rows) + place] += values[k] * downdates[(form * inverse.Length) + j];
                for (int other = starts[j]; other <= k; other++)
                    Lower(square, place, places[other - first]) += values[k] * values[other] * inverse[j];
            }
        }

        return rounds;
    }

    /// <summary>Adds the row and the column of one pivot of each lane.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddPivots(int round, Buffer<double> square, Buffer<double> loads, Buffer<double> shares, Buffer<double> column)
    {
        (int rows, int lanes) = (_rows.Length, _system.Lanes);
        column.Clear();
        for (int lane = 0; lane < lanes; lane++)
        {
            if (round < _pivotCounts[lane])
                column[_pivots[(round * lanes) + lane]] = -1;
        }

        _system.Solve(default, column, column);
        Buffer<int> starts = _coupling.Starts, places = _places;
        Operand values = _coupling.Values;
        int first = starts[0];
        loads.Clear();
        for (int j = 0, lane = 0; j < column.Length; j++, lane = lane + 1 < lanes ? lane + 1 : 0)
        {
            for (int k = starts[j], end = starts[j + 1]; k < end; k++)
                loads[(lane * rows) + places[k - first]] += values[k] * shares[j] * column[j];
        }

        for (int lane = 0; lane < lanes; lane++)
        {
            if (round >= _pivotCounts[lane])
                continue;
            int pivot = _pivots[(round * lanes) + lane];
            for (int k = starts[pivot]; k < starts[pivot + 1]; k++)
            {
                int place = places[k - first];
                for (int other = 0; other < rows; other++)
                    Lower(square, place, other) += (other == place ? 2 : 1) * values[k] * loads[(lane * rows) + other];
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Flush(Buffer<double> square, HessianShare share)
    {
        for (int column = 0; column < _rows.Length; column++)
        {
            int slot = share.Slots[_coupling.FirstRow + _rows[column]];
            if (slot < 0)
                continue;
            share.AddDiagonal(slot, Lower(square, column, column));
            HessianRow sums = share.Row(slot, _rows.Length - column);
            for (int row = column + 1; row < _rows.Length; row++)
            {
                int other = share.Slots[_coupling.FirstRow + _rows[row]];
                if (other >= 0 && Lower(square, row, column) is not 0 and double entry)
                    sums.Add(other, entry);
            }
        }
    }

    /// <summary>The entry of the lower triangle that joins two places.</summary>
    [MethodImpl(Jit.Inline)]
    private ref double Lower(Buffer<double> square, int one, int other) =>
        ref square[(Math.Min(one, other) * _rows.Length) + Math.Max(one, other)];
}
