using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>½ xᵀQx</c>.</summary>
public sealed class QuadraticForm : Objective
{
    // A sparse factor is likely to cost less than a dense one only above this size, and below this share of entries.
    private const int LargestAlwaysDense = 64;
    private const double MostSparseFill = 0.1;

    /// <param name="matrix">
    /// Q, with both its triangles: symmetric and positive semidefinite. A large sparse one gets a sparse factor.
    /// </param>
    /// <exception cref="NotConvexException">It is symmetric, but not positive semidefinite.</exception>
    public QuadraticForm(Matrix matrix)
    {
        Matrix = matrix ?? throw new ArgumentNullException(nameof(matrix));
        Convexity.Require(matrix);
        IsCurved = Enumerable.Range(0, matrix.Rows).All(j => matrix.Sparse[j, j] > 0);
    }

    internal Matrix Matrix { get; }

    internal override bool IsDense => true;

    internal override bool IsCurved { get; }

    internal override int? PolynomialDegree => 2;

    internal override Matrix? SparseHessian =>
        Matrix.Rows > LargestAlwaysDense && Matrix.Sparse.Rows.Length < MostSparseFill * Matrix.Rows * Matrix.Rows ? Matrix : null;

    internal override string? FindMisfit(int size) => Matrix.Rows == size ? null : $"its QuadraticForm has {Matrix.Rows} rows";

    internal override double SelfConcordance(Block block) => 0;
}
