using Ipld.Native;

namespace Ipld.Interop;

/// <summary>
/// What a native BLAS does only if it is asked for by name: the steps of a blocked Cholesky factor and of its solves, and products in
/// single precision. Each runs on the calling thread, and may be called from several at once. L is the lower triangle of a square block.
/// </summary>
internal sealed unsafe class BlasBlocks(Blas blas)
{
    // The letters by which a BLAS is told of a matrix's form, its triangle and its side. To a BLAS, L is an upper triangle.
    private const byte Plain = (byte)'N', Transposed = (byte)'T', Upper = (byte)'U', Left = (byte)'L';

    /// <summary>target = keep·target − left·rightᵀ, by <c>gemm</c>.</summary>
    public void SubtractProduct(RowBlock left, RowBlock right, RowBlock target, double keep = 1)
    {
        Require(left.Rows == target.Rows && right.Rows == target.Columns && left.Columns == right.Columns);
        byte transposed = Transposed, plain = Plain;
        long rows = target.Rows, columns = target.Columns, depth = left.Columns;
        long leftStride = left.Stride, rightStride = right.Stride, stride = target.Stride;
        double scale = -1;
        using OneThread scope = new(blas);
        blas.Gemm(
            &transposed, &plain, &columns, &rows, &depth, &scale, right.Start, &rightStride, left.Start, &leftStride, &keep, target.Start,
            &stride, 1, 1);
    }

    /// <summary>Subtracts rows·rowsᵀ from a square's lower triangle, by <c>syrk</c>.</summary>
    public void SubtractGram(RowBlock rows, RowBlock square)
    {
        Require(rows.Rows == square.Rows && square.Rows == square.Columns);
        byte upper = Upper, transposed = Transposed;
        long size = square.Rows, depth = rows.Columns, rowStride = rows.Stride, stride = square.Stride;
        double scale = -1, one = 1;
        using OneThread scope = new(blas);
        blas.Syrk(&upper, &transposed, &size, &depth, &scale, rows.Start, &rowStride, &one, square.Start, &stride, 1, 1);
    }

    /// <summary>Overwrites a square's lower triangle with L, by <c>potrf</c>. False if a pivot is not positive.</summary>
    public bool TryFactor(RowBlock square)
    {
        Require(square.Rows == square.Columns);
        byte upper = Upper;
        long size = square.Rows, stride = square.Stride, info = 0;
        using OneThread scope = new(blas);
        blas.Potrf(&upper, &size, square.Start, &stride, &info, 1);
        return info == 0;
    }

    /// <summary>rows = rows·L⁻ᵀ, by <c>trsm</c>.</summary>
    public void Divide(RowBlock rows, RowBlock factor)
    {
        Require(factor.Rows == factor.Columns && rows.Columns == factor.Columns);
        byte left = Left, upper = Upper, transposed = Transposed, plain = Plain;
        long size = factor.Rows, count = rows.Rows, factorStride = factor.Stride, stride = rows.Stride;
        double one = 1;
        using OneThread scope = new(blas);
        blas.Trsm(&left, &upper, &transposed, &plain, &size, &count, &one, factor.Start, &factorStride, rows.Start, &stride, 1, 1, 1, 1);
    }

    /// <summary>y −= block·x, or its transpose times x, by <c>gemv</c>.</summary>
    public void SubtractProduct(RowBlock block, bool isTransposed, ReadOnlySpan<double> x, Span<double> y)
    {
        Require((x.Length, y.Length) == (isTransposed ? (block.Rows, block.Columns) : (block.Columns, block.Rows)));
        byte form = isTransposed ? Plain : Transposed;
        long rows = block.Rows, columns = block.Columns, stride = block.Stride, step = 1;
        double scale = -1, one = 1;
        using OneThread scope = new(blas);
        fixed (double* input = x, output = y)
            blas.Gemv(&form, &columns, &rows, &scale, block.Start, &stride, input, &step, &one, output, &step, 1);
    }

    /// <summary>y += M·x, or Mᵀ·x, by <c>sgemv</c>. M is stored by columns, and is not empty.</summary>
    public void AddProduct(ReadOnlySpan<float> matrix, bool isTransposed, ReadOnlySpan<float> x, Span<float> y)
    {
        Require(!matrix.IsEmpty && matrix.Length == (long)x.Length * y.Length);
        byte form = isTransposed ? Transposed : Plain;
        long rows = isTransposed ? x.Length : y.Length, columns = matrix.Length / rows, step = 1;
        float one = 1;
        using OneThread scope = new(blas);
        fixed (float* entries = matrix, input = x, output = y)
            blas.SingleGemv(&form, &rows, &columns, &one, entries, &rows, input, &step, &one, output, &step, 1);
    }

    /// <summary>vector = L⁻¹·vector, or L⁻ᵀ·vector, by <c>trsv</c>.</summary>
    public void Solve(RowBlock factor, bool isTransposed, Span<double> vector)
    {
        Require(factor.Rows == factor.Columns && vector.Length == factor.Rows);
        byte upper = Upper, form = isTransposed ? Plain : Transposed, plain = Plain;
        long size = factor.Rows, stride = factor.Stride, step = 1;
        using OneThread scope = new(blas);
        fixed (double* x = vector)
            blas.Trsv(&upper, &form, &plain, &size, factor.Start, &stride, x, &step, 1, 1, 1);
    }

    private static void Require(bool sizesAgree)
    {
        if (!sizesAgree)
            throw new ArgumentException("The blocks' sizes do not agree.");
    }
}
