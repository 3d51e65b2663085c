using Ipld.Schur;

namespace Ipld.Blocks;

/// <summary>A run's share of A·B⁻¹·Aᵀ for any kind of B, by one Newton solve for each working row that the run loads.</summary>
internal sealed class RowProbe
{
    private readonly Buffer<int> _rows, _starts, _columns;
    private readonly Buffer<double> _values;

    public RowProbe(SparseCoupling coupling, BufferPool pool)
    {
        (int Row, int Column, double Value)[] entries = [.. coupling.Entries().OrderBy(entry => entry.Row)];
        int rowCount = entries.DistinctBy(entry => entry.Row).Count();
        (_rows, _starts) = (pool.Take<int>(rowCount), pool.TakeCleared<int>(rowCount + 1));
        (_columns, _values) = (pool.Take<int>(entries.Length), pool.Take<double>(entries.Length));
        for (int k = 0, i = -1; k < entries.Length; k++)
        {
            i += k == 0 || entries[k].Row != entries[k - 1].Row ? 1 : 0;
            (_rows[i], _columns[k], _values[k]) = entries[k];
            _starts[i + 1] = k + 1;
        }
    }

    [MethodImpl(Jit.Hot)]
    public void AddHessian(NewtonSystem system, Buffer<double> inverse, Buffer<double> step, HessianShare share)
    {
        for (int i = 0; i < _rows.Length; i++)
        {
            int slot = share.Slots[_rows[i]];
            if (slot < 0)
                continue;

            step.Clear();
            for (int k = _starts[i]; k < _starts[i + 1]; k++)
                step[_columns[k]] = -_values[k];
            system.Step(inverse, step, step);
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
