namespace Ipld.Blocks.Schur;

/// <summary>
/// Columns of W in single precision, each over its largest entry. They take half the memory, and half the time to stream from it. That
/// serves a Hessian that only steers, and whose errors the next step makes up for.
/// </summary>
internal sealed class ShortColumns(int count, BufferPool pool)
{
    private readonly Buffer<ColumnScale> _scales = pool.TakeRarelyUsed<ColumnScale>(count);
    private Buffer<float> _entries;
    private int _size;

    public ShortColumn this[int index] => new(Column(index), _scales.Slice(index, 1));

    public void Begin(int size)
    {
        pool.Reserve(ref _entries, (long)size * count);
        _size = size;
    }

    public void Release() => pool.Release(ref _entries);

    /// <summary>Keeps <c>column/divisor</c>.</summary>
    public void Write(int index, Buffer<double> column, double divisor)
    {
        double unit = Kernel.Run(_size, new Largest(column)).Max;
        _scales[index] = new(unit > 0 ? unit : 1, divisor);
        Kernel.Run(_size, new Shorten(column, 1 / _scales[index].Unit, Column(index)));
    }

    public void Read(int index, Buffer<double> column)
    {
        for (int slot = 0; slot < _size; slot++)
            column[slot] = _scales[index].Factor * Column(index)[slot];
    }

    /// <summary>sum += W·Wᵀ·vector. Each pair of columns is added while the next is on its way from memory.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddProduct(Buffer<double> vector, Buffer<double> sum)
    {
        ColumnPair last = Pair(0);
        (double first, double second) = (0, 0);
        for (int index = 0; index < count + 2; index += 2)
        {
            ColumnPair next = index < count ? Pair(index) : last;
            Totals<double> products = Kernel.Run(_size, new Relay(next, vector, last, first, second, sum));
            (last, first, second) = (next, Weigh(index, products.Sum), Weigh(index + 1, products.SecondSum));
        }
    }

    private double Weigh(int index, double product) => index < count ? _scales[index].Factor * product * _scales[index].Factor : 0;

    private Buffer<float> Column(int index) => _entries.Slice(index * _size, _size);

    private ColumnPair Pair(int index) => new(Column(index), Column(Math.Min(index + 1, count - 1)));

    internal readonly record struct ColumnPair(Buffer<float> First, Buffer<float> Second);

    /// <summary>Maximum: the largest magnitude.</summary>
    internal readonly struct Largest(Buffer<double> column) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => totals.Max = TV.Max(totals.Max, TV.Abs(column.Load<TV>(i)));
    }

    internal readonly struct Shorten(Buffer<double> column, double factor, Buffer<float> result) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => result.Store(i, factor * column.Load<TV>(i));
    }

    /// <summary>Adds these multiples of the last pair to the sum. Sums: the products of the next pair with the vector.</summary>
    internal readonly struct Relay(
        ColumnPair next, Buffer<double> vector, ColumnPair last, double first, double second, Buffer<double> sum) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV own = vector.Load<TV>(i);
            totals.Sum += own * next.First.Load<TV>(i);
            totals.SecondSum += own * next.Second.Load<TV>(i);
            sum.Store(i, TV.MultiplyAdd(first, last.First.Load<TV>(i), TV.MultiplyAdd(second, last.Second.Load<TV>(i), sum.Load<TV>(i))));
        }
    }
}

/// <summary>A column of W is its stored entries times <c>Unit/Divisor</c>.</summary>
internal readonly record struct ColumnScale(double Unit, double Divisor)
{
    public double Factor => Unit / Divisor;
}

/// <summary>One of the <see cref="ShortColumns"/>, to be updated in place. The default one ignores its updates.</summary>
internal readonly struct ShortColumn(Buffer<float> entries, Buffer<ColumnScale> scale)
{
    /// <summary>Adds a multiple of a column of A, before the division.</summary>
    [MethodImpl(Jit.Inline)]
    public void Add(Buffer<WorkingEntry> column, double multiple)
    {
        if (scale.IsEmpty)
            return;
        multiple /= scale[0].Unit;
        foreach (WorkingEntry entry in column.Span)
            entries[entry.Slot] += (float)(multiple * entry.Value);
    }

    public void SetDivisor(double divisor)
    {
        if (!scale.IsEmpty)
            scale[0] = scale[0] with { Divisor = divisor };
    }
}
