using System.Runtime.Intrinsics.X86;

namespace Ipld.Columns.Groups;

/// <summary>
/// A symmetric matrix as a sum <c>Σ weight·vvᵀ</c> over sparse vectors v. It is multiplied out a row at a time, as in Gustavson's product
/// of sparse matrices. The additions to one row stay in the first-level cache, however large the matrix is.
/// </summary>
internal sealed unsafe class OuterProducts(BufferPool pool)
{
    // While one vector is added to a row, the one that comes this many later is fetched.
    private const int Lookahead = 6;

    private Buffer<int> _slots, _starts;
    private Buffer<double> _values;
    private Buffer<Multiple> _vectors, _byRow;
    private int _size, _count, _entries;

    /// <summary>Begins a matrix of this order, with no vectors.</summary>
    public void Begin(int size) => (_size, _count, _entries) = (size, 0, 0);

    /// <summary>Adds a vector, and returns what is kept of it.</summary>
    /// <param name="weight">Its weight.</param>
    /// <param name="slots">Where it may have entries. A slot may be listed twice.</param>
    /// <param name="dense">Its entries, by slot. They are left as zeros.</param>
    [MethodImpl(Jit.Inline)]
    public SparseVector Take(double weight, Buffer<int> slots, Buffer<double> dense)
    {
        if (_entries + (long)slots.Length > _slots.Length || _count == _vectors.Length)
            MakeRoom(slots.Length);

        // To avoid a branch, every entry is written, and a zero is overwritten by the next.
        (Buffer<int> kept, Buffer<double> values, int first, int end) = (_slots, _values, _entries, _entries);
        foreach (int slot in slots.Span)
        {
            double value = dense[slot];
            (kept[end], values[end], dense[slot]) = (slot, value, 0);
            end += Unsafe.BitCast<bool, byte>(value != 0);
        }

        (_vectors[_count], _entries) = (new(first, end, weight), end);
        _count += end > first ? 1 : 0;
        return new(kept.Slice(first, end - first), values.Slice(first, end - first));
    }

    /// <summary>Lists, for each row, the vectors that have an entry in it.</summary>
    [MethodImpl(Jit.Hot)]
    public void Index()
    {
        int size = _size;
        pool.Reserve(ref _starts, size + 2L);
        pool.Reserve(ref _byRow, _entries + (long)Lookahead);
        (Buffer<int> starts, Buffer<int> slots, Buffer<double> values, Buffer<Multiple> byRow) = (_starts, _slots, _values, _byRow);

        // Rows are counted two places on. Then starts[row + 1] serves as the row's cursor, and ends as the start of the next.
        starts.First(size + 2).Clear();
        foreach (int slot in slots.First(_entries).Span)
            starts[slot + 2]++;
        for (int row = 0; row < size; row++)
            starts[row + 2] += starts[row + 1];
        foreach (Multiple vector in _vectors.First(_count).Span)
        {
            for (int k = vector.First; k < vector.End; k++)
                byRow[starts[slots[k] + 1]++] = vector with { Factor = vector.Factor * values[k] };
        }
    }

    /// <summary>Adds one row of the matrix to a dense vector.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddRow(int row, Buffer<double> sums)
    {
        (Buffer<int> slots, Buffer<double> values, Buffer<Multiple> byRow) = (_slots, _values, _byRow);
        for (nint use = _starts[row], last = _starts[row + 1]; use < last; use++)
        {
            if (Sse.IsSupported)
            {
                (int laterFirst, int laterEnd, _) = byRow[use + Lookahead];
                Sse.Prefetch0(slots.Pointer + laterFirst);
                Sse.Prefetch0(values.Pointer + laterFirst);
                Sse.Prefetch0(values.Pointer + laterEnd - 1);
            }

            double factor = byRow[use].Factor;
            for (nint k = byRow[use].First, end = byRow[use].End; k < end; k++)
                sums[slots[k]] += factor * values[k];
        }
    }

    /// <summary>Adds <c>Σ ±√weight·v</c>, with random signs, over the vectors whose weights are positive.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddRoots(ulong seed, Buffer<double> sums)
    {
        (Buffer<int> slots, Buffer<double> values) = (_slots, _values);
        foreach ((int first, int end, double weight) in _vectors.First(_count).Span)
        {
            double root = Sampling.Sign(seed, first) * Math.Sqrt(double.MaxNative(weight, 0));
            for (int k = first; k < end; k++)
                sums[slots[k]] += root * values[k];
        }
    }

    /// <summary>The multiples of vectors whose sum is one row.</summary>
    public Buffer<Multiple> MultiplesIn(int row) => _byRow.Slice(_starts[row], _starts[row + 1] - _starts[row]);

    public SparseVector VectorOf(in Multiple multiple) =>
        new(_slots.Slice(multiple.First, multiple.End - multiple.First), _values.Slice(multiple.First, multiple.End - multiple.First));

    private void MakeRoom(int entries)
    {
        pool.Reserve(ref _slots, _entries + (long)entries, keep: _entries);
        pool.Reserve(ref _values, _slots.Length, keep: _entries);
        pool.Reserve(ref _vectors, _count + 1L, keep: _count);
    }
}

/// <summary>The vector whose entries lie from <paramref name="First"/> to <paramref name="End"/>, times a factor.</summary>
internal readonly record struct Multiple(int First, int End, double Factor);

internal readonly record struct SparseVector(Buffer<int> Slots, Buffer<double> Values);
