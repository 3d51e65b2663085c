using System.Numerics;
using System.Runtime.InteropServices;

namespace Ipld.Blocks.Schur;

/// <summary>
/// A square matrix in which one worker sums the blocks' cliques, where many blocks load the same few rows. An addition to it costs a
/// fraction of one to an <see cref="EntryTable"/>, but all of its cells must be read at the end. So a pass takes it up only after it has
/// made enough additions to pay for that.
/// </summary>
internal sealed class DenseSums(BufferPool pool)
{
    // An addition to the table takes about as long as reading this many empty cells.
    private const int CellsAnAddition = 16;

    // The most bytes that a worker may take for it. Beyond that its cells miss the cache as often as the table's.
    private const long MostBytes = 64 << 20;

    // It is taken only if the pool has room for this many times its size, so that it never crowds out the master's factor.
    private const int Headroom = 8;

    private Buffer<double> _cells;
    private long _additionsToWait;
    private int _size;
    private bool _isInUse;

    /// <summary>Starts a pass on so many rows.</summary>
    public void Begin(int size, bool isAllowed)
    {
        // The last pass was cut short, and has left its sums.
        if (_isInUse)
            _cells.Clear();
        long cells = (long)size * size, bytes = cells * sizeof(double);
        bool fits = cells <= _cells.Length || (bytes <= MostBytes && pool.HasRoomFor(Headroom * bytes));
        (_size, _isInUse, _additionsToWait) = (size, false, isAllowed && fits ? cells / CellsAnAddition : long.MaxValue);
    }

    public void Release() => pool.Release(ref _cells);

    /// <summary>The row of a slot, for so many additions. It is empty while they are to go to the table.</summary>
    [MethodImpl(Jit.Inline)]
    public Buffer<double> Row(int slot, int additions)
    {
        if (!_isInUse && (_additionsToWait -= additions) < 0)
            TakeUp();
        return _isInUse ? _cells.Slice(slot * _size, _size) : default;
    }

    /// <summary>Moves the sums to the table and the diagonal, and leaves zeros.</summary>
    [MethodImpl(Jit.Hot)]
    public void End(ref EntryTable table, Buffer<double> diagonal)
    {
        for (int slot = 0; slot < _size && _isInUse; slot++)
        {
            Span<double> row = _cells.Slice(slot * _size, _size);
            ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(row);
            diagonal[slot] += 2 * row[slot];
            row[slot] = 0;
            for (int other = 0; bits[other..].IndexOfAnyExcept(0) is >= 0 and int skipped;)
            {
                for (other += skipped; other < row.Length && bits[other] != 0; other++)
                {
                    table.Add(slot, other, row[other]);
                    row[other] = 0;
                }
            }
        }

        _isInUse = false;
    }

    private void TakeUp()
    {
        if (_cells.Length < _size * _size)
        {
            pool.Reserve(ref _cells, _size * _size);
            _cells.Clear();
        }

        _isInUse = true;
    }
}

/// <summary>One row of a worker's share of S, while a clique adds to it.</summary>
/// <param name="share">The share.</param>
/// <param name="slot">The row's slot.</param>
/// <param name="cells">Its row of the <see cref="DenseSums"/>, if those are in use.</param>
internal readonly struct HessianRow(HessianShare share, int slot, Buffer<double> cells)
{
    /// <summary>Adds to the entries (slot, other) and (other, slot). So the diagonal takes the value twice.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(int other, double value)
    {
        if (!cells.IsEmpty)
            cells[other] += value;
        else if (other == slot)
            share.AddDiagonal(slot, 2 * value);
        else
            share.Add(slot, other, value);
    }

    /// <summary>The same for each of these slots, with the factor times its value.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(Buffer<int> others, double factor, Buffer<double> values)
    {
        if (!cells.IsEmpty)
        {
            Scatter(cells, others, factor, values);
            return;
        }

        for (nint k = 0; k < others.Length; k++)
            Add(others[k], factor * values[k]);
    }

    /// <summary>The same for the slots from <paramref name="first"/> on, each with the factor times its weight and its value.</summary>
    [MethodImpl(Jit.Inline)]
    public unsafe void AddRun(int first, double factor, Buffer<double> weights, Buffer<double> values)
    {
        nint k = 0, count = values.Length;
        if (!cells.IsEmpty)
        {
            double* sums = cells.Slice(first, values.Length).Pointer;
            for (; k <= count - Vector<double>.Count; k += Vector<double>.Count)
                (Vector.Load(sums + k) + (factor * Vector.Load(weights.Pointer + k) * Vector.Load(values.Pointer + k))).Store(sums + k);
        }

        for (; k < count; k++)
            Add(first + (int)k, factor * weights[k] * values[k]);
    }

    // Apart from its callers, whose variables would crowd its own out of the registers.
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void Scatter(Buffer<double> row, Buffer<int> places, double factor, Buffer<double> values)
    {
        for (nint k = 0, count = places.Length; k < count; k++)
            row[places[k]] += factor * values[k];
    }
}
