namespace Ipld.Interop;

/// <summary>Dense kernels on column-major matrices. Each runs on the calling thread, and may be called from several at once.</summary>
internal interface IDenseAlgebra
{
    string Name { get; }

    /// <summary>y += scale·M·x, for M of y.Length rows and x.Length columns.</summary>
    void AddProduct(double scale, ReadOnlySpan<double> matrix, ReadOnlySpan<double> x, Span<double> y);

    /// <summary>y = Mᵀ·x, for M of x.Length rows and y.Length columns.</summary>
    void MultiplyTransposed(ReadOnlySpan<double> matrix, ReadOnlySpan<double> x, Span<double> y);

    /// <summary>product = L·R, with <paramref name="rows"/> rows. Either factor may be given transposed.</summary>
    void Multiply(
        ReadOnlySpan<double> left, bool isLeftTransposed, ReadOnlySpan<double> right, bool isRightTransposed,
        int rows, Span<double> product);

    /// <summary>Adds scale·M·Mᵀ to the lower triangle of <paramref name="square"/>, for M of <paramref name="size"/> rows.</summary>
    void AddGram(double scale, ReadOnlySpan<double> matrix, int size, Span<double> square);

    /// <summary>Overwrites the lower triangle with its Cholesky factor. False if the matrix is not positive definite.</summary>
    bool TryFactor(Span<double> square, int size);

    /// <summary>Solves L·Lᵀ·x = <paramref name="vector"/> in place.</summary>
    void Solve(ReadOnlySpan<double> factor, Span<double> vector);

    /// <summary>
    /// Finds the eigenvalues of a symmetric matrix of finite numbers, in any order, and overwrites it: with its eigenvectors, if they
    /// are wanted. False if that fails. The work space has <see cref="EigenWork"/> numbers.
    /// </summary>
    bool TryDiagonalize(Span<double> square, Span<double> values, bool withVectors, Span<double> work);

    static long EigenWork(long size) => (2 * size * size) + (40 * size) + 8;
}
