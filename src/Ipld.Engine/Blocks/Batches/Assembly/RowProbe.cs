using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>The term of any local system, by one solve for each working row that the batch loads.</summary>
internal sealed class RowProbe : IHessianAssembler
{
    private readonly LocalSystem _system;
    private readonly int _size;

    // The batch's part of A by rows, for the rows that it loads.
    private readonly Buffer<int> _rows, _starts, _columns;
    private readonly Buffer<double> _values;

    public RowProbe(LocalSystem system, SparseCoupling coupling, int size, BufferPool pool)
    {
        _system = system;
        _size = size;
        (int Row, int Column, double Value)[] entries = [.. coupling.Entries().OrderBy(entry => entry.Row)];
        int rowCount = entries.DistinctBy(entry => entry.Row).Count();
        _rows = pool.Take<int>(rowCount);
        _starts = pool.TakeCleared<int>(rowCount + 1);
        _columns = pool.Take<int>(entries.Length);
        _values = pool.Take<double>(entries.Length);
        for (int k = 0, i = -1; k < entries.Length; k++)
        {
            if (k == 0 || entries[k].Row != entries[k - 1].Row)
                i++;
            (_rows[i], _columns[k], _values[k]) = entries[k];
            _starts[i + 1] = k + 1;
        }
    }

    public int LowRankColumns => 0;

    [MethodImpl(Jit.Hot)]
    public void AddTo(HessianShare share, Buffer<double> inverse, Scratch scratch)
    {
        Buffer<double> step = scratch.Spare(_size);
        for (int i = 0; i < _rows.Length; i++)
        {
            int slot = share.Slots[_rows[i]];
            if (slot < 0)
                continue;

            step.Clear();
            for (int k = _starts[i]; k < _starts[i + 1]; k++)
                step[_columns[k]] = -_values[k];
            _system.Solve(inverse, step, step);
            share.AddDiagonal(slot, Load(i, step));
            for (int earlier = 0; earlier < i; earlier++)
            {
                int other = share.Slots[_rows[earlier]];
                if (other >= 0 && Load(earlier, step) is not 0 and double entry)
                    share.Add(slot, other, entry);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private double Load(int row, Buffer<double> step)
    {
        double sum = 0;
        for (int k = _starts[row], end = _starts[row + 1]; k < end; k++)
            sum += _values[k] * step[_columns[k]];
        return sum;
    }
}
