namespace Ipld.Schur;

/// <summary>The matrix S, summed from the shares of all workers and ranks: its upper triangle by columns, with each diagonal entry last.</summary>
internal sealed class SparsePart(HessianShare[] shares, Ranks ranks, BufferPool pool)
{
    private readonly Buffer<int>[] _positions = new Buffer<int>[shares.Length];
    private readonly CommonPattern _common = new(ranks, pool);
    private Buffer<int> _starts, _rows, _lastPosition;
    private Buffer<double> _values;
    private int _sharePatterns;

    public int Size { get; private set; }

    /// <summary>Changes whenever the pattern may have.</summary>
    public int Pattern { get; private set; }

    public Buffer<int> Starts => _starts.First(Size + 1);

    public Buffer<int> Rows => _rows.First(_starts[Size]);

    public Buffer<double> Values => _values.First(_starts[Size]);

    [MethodImpl(Jit.Inline)]
    public ref double Diagonal(int slot) => ref _values[_starts[slot + 1] - 1];

    [MethodImpl(Jit.Hot)]
    public void Assemble(int size)
    {
        int patterns = 0;
        foreach (HessianShare share in shares)
            patterns += share.Sorted.Pattern;
        if (ranks.Any(patterns != _sharePatterns))
            FindPattern(size);
        _sharePatterns = patterns;

        Buffer<double> values = Values;
        values.Clear();
        for (int s = 0; s < shares.Length; s++)
        {
            (Buffer<double> own, Buffer<int> positions, Buffer<double> diagonal) = (shares[s].Sorted.Values, _positions[s], shares[s].Diagonal);
            for (int k = 0; k < own.Length; k++)
                values[positions[k]] += own[k];
            for (int slot = 0; slot < size; slot++)
                Diagonal(slot) += diagonal[slot];
        }

        ranks.Sum(values);
    }

    /// <summary>product = S·vector.</summary>
    [MethodImpl(Jit.Hot)]
    public void Multiply(Buffer<double> vector, Buffer<double> product)
    {
        (Buffer<int> starts, Buffer<int> rows, Buffer<double> values) = (_starts, _rows, _values);
        for (nint j = 0, k = 0; j < vector.Length; j++, k++)
        {
            (double own, double sum) = (vector[j], 0);
            for (nint last = starts[j + 1] - 1; k < last; k++)
            {
                sum += values[k] * vector[rows[k]];
                product[rows[k]] += values[k] * own;
            }

            product[j] = sum + (values[k] * own);
        }
    }

    private void FindPattern(int size)
    {
        (Pattern, _sharePatterns) = (Pattern + 1, -1);
        MergePatterns(size);
        if (ranks.Count > 1)
        {
            _common.Widen(size, ref _starts, ref _rows);
            for (int s = 0; s < shares.Length; s++)
                _common.Translate(_positions[s].First(shares[s].Sorted.Places.Length));
        }

        pool.Reserve(ref _values, _starts[size]);
    }

    /// <summary>LowRankRows the union of the shares' patterns, and notes where each of their entries went.</summary>
    [MethodImpl(Jit.Hot)]
    private void MergePatterns(int size)
    {
        long most = size + 1;
        for (int s = 0; s < shares.Length; s++)
        {
            pool.Reserve(ref _positions[s], shares[s].Sorted.Places.Length);
            most += shares[s].Sorted.Places.Length;
        }

        pool.Reserve(ref _starts, size + 1);
        pool.Reserve(ref _lastPosition, size);
        pool.Reserve(ref _rows, most);
        (Buffer<int> rows, Buffer<int> lastPosition, int count) = (_rows, _lastPosition, 0);
        lastPosition.Span.Fill(-1);
        for (int j = 0; j < size; rows[count++] = j++)
        {
            int first = _starts[j] = count;
            for (int s = 0; s < shares.Length; s++)
            {
                (Buffer<int> starts, Buffer<(int Row, int Cell)> places, Buffer<int> positions) = (shares[s].Sorted.Starts, shares[s].Sorted.Places, _positions[s]);
                for (int k = starts[j], end = starts[j + 1]; k < end; k++)
                {
                    int row = rows[count] = places[k].Row, isNew = (lastPosition[row] - first) >> 31;
                    positions[k] = lastPosition[row] ^= (lastPosition[row] ^ count) & isNew;
                    count -= isNew;
                }
            }
        }

        (_starts[size], Size) = (count, size);
    }
}
