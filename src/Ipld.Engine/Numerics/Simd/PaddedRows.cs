using System.Numerics;

namespace Ipld.Numerics;

/// <summary>A small matrix by rows. Each row is padded to whole vectors, so that a loop over it has no remainder.</summary>
internal readonly unsafe struct PaddedRows(Buffer<double> storage, int columns)
{
    private readonly int _stride = StrideOf(columns);

    public Buffer<double> this[int row]
    {
        [MethodImpl(Jit.Inline)]
        get => storage.Slice(row * _stride, _stride);
    }

    /// <summary>The room that one row takes.</summary>
    public static int StrideOf(int columns) => (columns + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    /// <summary>target += factor·source, on whole vectors. So it goes past a count that is not a multiple of their length.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddScaled(double* target, double factor, double* source, nint count)
    {
        Vector<double> factors = new(factor);
        for (nint i = 0; i < count; i += Vector<double>.Count)
            Vector.MultiplyAddEstimate(factors, Vector.Load(source + i), Vector.Load(target + i)).Store(target + i);
    }

    public void Clear(int rows) => storage.First(rows * _stride).Clear();

    /// <summary>Adds to one of its rows a multiple of another row of the same length.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddScaled(int row, double factor, Buffer<double> source) => AddScaled(this[row].Pointer, factor, source.Pointer, _stride);

    [MethodImpl(Jit.Inline)]
    public void Scale(int row, double factor)
    {
        Vector<double> factors = new(factor);
        for (double* at = this[row].Pointer, end = at + _stride; at < end; at += Vector<double>.Count)
            (factors * Vector.Load(at)).Store(at);
    }
}
