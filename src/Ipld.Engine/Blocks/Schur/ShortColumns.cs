using System.Numerics;
using Ipld.Interop;

namespace Ipld.Blocks.Schur;

/// <summary>
/// Columns of W in single precision, each over its largest entry. They take half the memory, and half the time to stream from it. That
/// serves a Hessian that only steers, and whose errors the next step makes up for.
/// </summary>
internal sealed class ShortColumns(int count, BufferPool pool)
{
    // Columns are multiplied this many at a time.
    private const int Panel = 4;

    // A BLAS takes this many at a time, which spreads the cost of a call and still leaves a few thousand rows of them in cache.
    private const int BlasPanel = 32;

    // The floats in a cache line, and in the widest vector. Each column is padded with zeros to a multiple of this.
    private const int Line = 16;

    private readonly Buffer<ColumnScale> _scales = pool.TakeRarelyUsed<ColumnScale>(count);

    // The columns, and then two more for the input and output of a product.
    private Buffer<float> _entries;
    private int _size, _stride;

    public ShortColumn this[int index] => new(Column(index), _scales.Slice(index, 1));

    public void Begin(int size)
    {
        (_size, _stride) = (size, (size + Line - 1) / Line * Line);
        pool.Reserve(ref _entries, _stride * (count + 2L));
        Column(count).Clear();
    }

    public void Release() => pool.Release(ref _entries);

    /// <summary>Keeps <c>column/divisor</c>.</summary>
    public void Write(int index, Buffer<double> column, double divisor)
    {
        double unit = Kernel.Run(_size, new Largest(column)).Max;
        _scales[index] = new(unit > 0 ? unit : 1, divisor);
        Kernel.Run(_size, new Shorten(column, 1 / _scales[index].Unit, Column(index)));
        Column(index).Span[_size..].Clear();
    }

    public void Read(int index, Buffer<double> column)
    {
        for (int slot = 0; slot < _size; slot++)
            column[slot] = _scales[index].Factor * Column(index)[slot];
    }

    /// <summary>sum += W·Wᵀ·vector, also in single precision. Both factors are scaled to 1, so their units do not matter.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddProduct(Buffer<double> vector, Buffer<double> sum, BlasBlocks? blas)
    {
        double unit = Kernel.Run(_size, new Largest(vector)).Max + Floats.Tiny, largest = Floats.Tiny;
        for (int index = 0; index < count; index++)
            largest = double.MaxNative(largest, _scales[index].Factor);
        (Buffer<float> input, Buffer<float> output) = (Column(count), Column(count + 1));
        Kernel.Run(_size, new Shorten(vector, 1 / unit, input));
        output.Clear();
        for (int first = 0; first < count; first += blas is null ? Panel : BlasPanel)
        {
            if (blas is null)
                AddPanel(first, 1 / largest, input, output);
            else
                AddPanel(blas, first, 1 / largest, input, output);
        }

        for (int slot = 0; slot < _size; slot++)
            sum[slot] += output[slot] * largest * unit * largest;
    }

    private void AddPanel(BlasBlocks blas, int first, double factor, Buffer<float> input, Buffer<float> output)
    {
        Span<float> products = stackalloc float[Math.Min(BlasPanel, count - first)];
        Span<float> panel = _entries.Slice(first * _stride, products.Length * _stride).Span;
        products.Clear();
        blas.AddProduct(panel, isTransposed: true, input.Span, products);
        for (int column = 0; column < products.Length; column++)
            products[column] = Weigh(first + column, factor, products[column]);
        blas.AddProduct(panel, isTransposed: false, products, output.Span);
    }

    /// <summary>The second loop finds the columns in cache, and asks for the next ones.</summary>
    [MethodImpl(Jit.Hot)]
    private unsafe void AddPanel(int first, double factor, Buffer<float> input, Buffer<float> output)
    {
        float* a = Column(first).Pointer, b = Column(Math.Min(first + 1, count - 1)).Pointer;
        float* c = Column(Math.Min(first + 2, count - 1)).Pointer, d = Column(Math.Min(first + 3, count - 1)).Pointer;
        Vector<float> ofA = default, ofB = default, ofC = default, ofD = default;
        for (nint i = 0; i < input.Length; i += Vector<float>.Count)
        {
            Vector<float> own = Vector.Load(input.Pointer + i);
            ofA += own * Vector.Load(a + i);
            ofB += own * Vector.Load(b + i);
            ofC += own * Vector.Load(c + i);
            ofD += own * Vector.Load(d + i);
        }

        ofA = new(Weigh(first, factor, Vector.Sum(ofA)));
        ofB = new(Weigh(first + 1, factor, Vector.Sum(ofB)));
        ofC = new(Weigh(first + 2, factor, Vector.Sum(ofC)));
        ofD = new(Weigh(first + 3, factor, Vector.Sum(ofD)));
        float* next = d + input.Length;
        for (nint i = 0; i < input.Length; i += Vector<float>.Count)
        {
            Cache.Prefetch(next + (Panel * i));
            Cache.Prefetch(next + (Panel * i) + Line);
            Vector<float> change = Vector.MultiplyAddEstimate(ofA, Vector.Load(a + i), ofB * Vector.Load(b + i))
                + Vector.MultiplyAddEstimate(ofC, Vector.Load(c + i), ofD * Vector.Load(d + i));
            (Vector.Load(output.Pointer + i) + change).Store(output.Pointer + i);
        }
    }

    [MethodImpl(Jit.Inline)]
    private float Weigh(int index, double factor, float product)
    {
        double weight = index < count ? factor * _scales[index].Factor : 0;
        return (float)(weight * weight * product);
    }

    private Buffer<float> Column(int index) => _entries.Slice(index * _stride, _stride);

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
