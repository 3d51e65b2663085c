using Ipld.Core;

using Ipld.Interop;

namespace Ipld.Blocks.Schur;

/// <summary>The matrix S, summed over all workers and ranks: its upper triangle by columns, with each diagonal entry last.</summary>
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

    /// <inheritdoc cref="HessianShare.Filter"/>
    public void Filter(Buffer<double> thresholds, bool isDiagonalOnly)
    {
        foreach (HessianShare share in shares)
            share.Filter(thresholds, isDiagonalOnly);
    }

    /// <summary>Frees its entries and those of the shares, until they are next assembled.</summary>
    public void Release()
    {
        _sharePatterns = -1;
        pool.Release(ref _rows);
        pool.Release(ref _values);
        for (int s = 0; s < shares.Length; s++)
        {
            pool.Release(ref _positions[s]);
            shares[s].Release();
        }

        PageAdvice.ReturnFreedPages();
    }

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
            Buffer<double> own = shares[s].Sorted.Values;
            Buffer<int> positions = _positions[s];
            Buffer<double> diagonal = shares[s].Diagonal;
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
        Buffer<int> starts = _starts;
        Buffer<int> rows = _rows;
        Buffer<double> values = _values;
        nint k = 0;
        for (nint j = 0; j < vector.Length; j++)
        {
            // An entry above the diagonal serves for its mirror image too. Only later columns add to product[j], so it needs no clearing.
            double own = vector[j];
            double sum = 0;
            for (nint diagonal = starts[j + 1] - 1; k < diagonal; k++)
            {
                sum += values[k] * vector[rows[k]];
                product[rows[k]] += values[k] * own;
            }

            product[j] = sum + (values[k] * own);
            k++;
        }
    }

    private void FindPattern(int size)
    {
        Pattern++;
        _sharePatterns = -1; // If this throws, the next assembly starts over.
        MergePatterns(size);
        if (ranks.Count > 1)
        {
            _common.Widen(size, ref _starts, ref _rows);
            for (int s = 0; s < shares.Length; s++)
                _common.Translate(_positions[s].First(shares[s].Sorted.Places.Length));
        }

        pool.Reserve(ref _values, _starts[size]);
    }

    /// <summary>Builds the union of the shares' patterns, and notes where each of their entries went.</summary>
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
        Buffer<int> rows = _rows;
        Buffer<int> lastPosition = _lastPosition;
        lastPosition.Span.Fill(-1);
        int count = 0;
        for (int j = 0; j < size; j++)
        {
            int first = count;
            _starts[j] = first;
            for (int s = 0; s < shares.Length; s++)
            {
                Buffer<int> starts = shares[s].Sorted.Starts;
                Buffer<(int Row, int Cell)> places = shares[s].Sorted.Places;
                Buffer<int> positions = _positions[s];
                for (int k = starts[j], end = starts[j + 1]; k < end; k++)
                {
                    int row = places[k].Row;
                    count = PatternUnion.Include(row, rows, lastPosition, first, count);
                    positions[k] = lastPosition[row];
                }
            }

            rows[count++] = j;
        }

        _starts[size] = count;
        Size = size;
    }
}
