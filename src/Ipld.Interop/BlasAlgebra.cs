using Ipld.Native;

namespace Ipld.Interop;

/// <summary>Dense kernels by a native BLAS. Sizes are checked here, because a BLAS answers a bad one by printing or exiting.</summary>
internal sealed unsafe class BlasAlgebra : IDenseAlgebra
{
    // The letters by which a BLAS is told of a matrix's form, its triangle and the results wanted.
    private const byte Plain = (byte)'N', Transposed = (byte)'T', Lower = (byte)'L', WithVectors = (byte)'V', ValuesOnly = (byte)'N';

    private readonly Blas _blas;

    private BlasAlgebra(string name, Blas blas)
    {
        Name = name;
        _blas = blas;
        Blocks = new(blas);
    }

    public string Name { get; }

    /// <summary>The same library's kernels for the parts of a factor.</summary>
    public BlasBlocks Blocks { get; }

    public string Path => _blas.Path;

    /// <exception cref="DllNotFoundException">MKL is missing.</exception>
    public static BlasAlgebra LoadMkl() => new("mkl", Mkl.Instance);

    /// <exception cref="DllNotFoundException">OpenBLAS is missing.</exception>
    public static BlasAlgebra LoadOpenBlas() => new("openblas", OpenBlas.Instance);

    public void AddProduct(double scale, ReadOnlySpan<double> matrix, ReadOnlySpan<double> x, Span<double> y) =>
        Gemv(Plain, y.Length, x.Length, scale, matrix, x, y);

    public void MultiplyTransposed(ReadOnlySpan<double> matrix, ReadOnlySpan<double> x, Span<double> y)
    {
        y.Clear();
        Gemv(Transposed, x.Length, y.Length, 1, matrix, x, y);
    }

    public void Multiply(
        ReadOnlySpan<double> left, bool isLeftTransposed, ReadOnlySpan<double> right, bool isRightTransposed,
        int rows, Span<double> product)
    {
        long m = rows;
        long n = product.Length / rows;
        long k = left.Length / rows;
        if (!HasWork(left, m, k) || !HasWork(right, k, n) || !HasWork(product, m, n))
        {
            product.Clear();
            return;
        }

        (byte leftForm, long leftRows) = isLeftTransposed ? (Transposed, k) : (Plain, m);
        (byte rightForm, long rightRows) = isRightTransposed ? (Transposed, n) : (Plain, k);
        double one = 1, zero = 0;
        using OneThread scope = new(_blas);
        fixed (double* a = left, b = right, c = product)
            _blas.Gemm(&leftForm, &rightForm, &m, &n, &k, &one, a, &leftRows, b, &rightRows, &zero, c, &m, 1, 1);
    }

    public void AddGram(double scale, ReadOnlySpan<double> matrix, int size, Span<double> square)
    {
        if (!HasWork(square, size, size) || matrix.Length < size)
            return;

        byte lower = Lower, plain = Plain;
        long rows = size;
        long columns = matrix.Length / size;
        double one = 1;
        using OneThread scope = new(_blas);
        fixed (double* a = matrix, c = square)
            _blas.Syrk(&lower, &plain, &rows, &columns, &scale, a, &rows, &one, c, &rows, 1, 1);
    }

    public bool TryFactor(Span<double> square, int size)
    {
        if (!HasWork(square, size, size))
            return true;

        byte lower = Lower;
        long rows = size;
        long info = 0;
        using OneThread scope = new(_blas);
        fixed (double* a = square)
            _blas.Potrf(&lower, &rows, a, &rows, &info, 1);
        return info == 0 && double.IsFinite(square[^1]);
    }

    public void Solve(ReadOnlySpan<double> factor, Span<double> vector)
    {
        if (!HasWork(factor, vector.Length, vector.Length))
            return;

        byte lower = Lower, plain = Plain, transposed = Transposed;
        long size = vector.Length;
        long step = 1;
        using OneThread scope = new(_blas);
        fixed (double* l = factor, x = vector)
        {
            _blas.Trsv(&lower, &plain, &plain, &size, l, &size, x, &step, 1, 1, 1);
            _blas.Trsv(&lower, &transposed, &plain, &size, l, &size, x, &step, 1, 1, 1);
        }
    }

    public bool TryDiagonalize(Span<double> square, Span<double> values, bool withVectors, Span<double> work)
    {
        if (!HasWork(square, values.Length, values.Length))
            return true;

        ArgumentOutOfRangeException.ThrowIfLessThan(work.Length, IDenseAlgebra.EigenWork(values.Length));
        byte job = withVectors ? WithVectors : ValuesOnly;
        byte lower = Lower;
        long size = values.Length;
        long info = 0;

        // LAPACK's integer work space takes the end of ours, with room for integers of either width.
        long integers = 3 + (5 * size);
        long doubles = work.Length - integers;
        using OneThread scope = new(_blas);
        fixed (double* a = square, w = values, space = work)
            _blas.Syevd(&job, &lower, &size, a, &size, w, space, &doubles, space + doubles, &integers, &info, 1, 1);
        return info == 0;
    }

    private static bool HasWork(ReadOnlySpan<double> matrix, long rows, long columns)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(matrix.Length, rows * columns);
        return matrix.Length > 0;
    }

    private void Gemv(byte form, long rows, long columns, double scale, ReadOnlySpan<double> matrix, ReadOnlySpan<double> x, Span<double> y)
    {
        if (!HasWork(matrix, rows, columns))
            return;

        long step = 1;
        double one = 1;
        using OneThread scope = new(_blas);
        fixed (double* a = matrix, input = x, output = y)
            _blas.Gemv(&form, &rows, &columns, &scale, a, &rows, input, &step, &one, output, &step, 1);
    }
}
