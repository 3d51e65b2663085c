using Ipld.Modeling;

namespace Ipld;

/// <summary>The objective <c>½ xᵀQx</c>.</summary>
public sealed class QuadraticForm : Objective
{
    /// <summary>The largest <see cref="Defect"/> accepted by default. It covers a covariance matrix saved to six digits.</summary>
    public const double DefaultConvexityTolerance = 1e-4;

    // Up to this order a matrix is held densely, since a dense factor then costs less than the indices of a sparse one.
    private const int LargestAlwaysDense = 64;

    // So is one in which more than this fraction of the entries are not 0, since its factor would fill in.
    private const double MostSparseFill = 0.1;

    // What was added to each diagonal entry, if anything was.
    private readonly double[]? _raises;

    /// <param name="matrix">
    /// Q, with both its triangles: symmetric, and positive semidefinite up to <see cref="DefaultConvexityTolerance"/>.
    /// A large sparse one gets a sparse factor.
    /// </param>
    /// <exception cref="NotConvexException">It is symmetric, but its defect is larger.</exception>
    public QuadraticForm(Matrix matrix)
        : this(matrix, DefaultConvexityTolerance)
    {
    }

    /// <param name="matrix">Q, with both its triangles: symmetric. A large sparse one gets a sparse factor.</param>
    /// <param name="convexityTolerance">The largest <see cref="Defect"/> to accept. With 0, Q must be positive semidefinite.</param>
    /// <exception cref="NotConvexException">It is symmetric, but its defect is larger.</exception>
    public QuadraticForm(Matrix matrix, double convexityTolerance)
    {
        Matrix = matrix ?? throw new ArgumentNullException(nameof(matrix));
        Rule.NonNegative.Check(convexityTolerance, nameof(convexityTolerance));
        Defect = Convexity.Require(matrix, convexityTolerance);
        IsCurved = Enumerable.Range(0, matrix.Rows).All(j => matrix.Sparse[j, j] > 0);
        if (Defect > 0)
        {
            _raises = [.. Enumerable.Range(0, matrix.Rows).Select(j => Defect * matrix.Sparse[j, j])];
            Matrix = Raise(matrix.Sparse, _raises);
        }
    }

    /// <summary>
    /// The least δ for which Q + δ·diag(Q) is positive semidefinite, rounded up to two digits, but not past the tolerance. It does not
    /// depend on the variables' units, and is 0 if Q is semidefinite to within the rounding of doubles. The solver minimises
    /// with that raised matrix. It then reports the objective for Q itself, and a bound that is lowered by what the raise can add.
    /// </summary>
    public double Defect { get; }

    /// <summary>Q + δ·diag(Q), which is what gets factored. With no defect it is the caller's own matrix.</summary>
    internal Matrix Matrix { get; }

    internal override bool IsDense => true;

    internal override bool IsCurved { get; }

    internal override int? PolynomialDegree => 2;

    internal override Matrix? SparseHessian =>
        Matrix.Rows > LargestAlwaysDense && Matrix.Sparse.Rows.Length < MostSparseFill * Matrix.Rows * Matrix.Rows ? Matrix : null;

    internal override string? FindMisfit(int size) => Matrix.Rows == size ? null : $"its QuadraticForm has {Matrix.Rows} rows";

    internal override double SelfConcordance(Block block) => 0;

    /// <summary>How far a diagonal entry of <see cref="Matrix"/> is above the caller's: δ·Q[j, j].</summary>
    internal double RaisedBy(int j) => _raises?[j] ?? 0;

    private static Matrix Raise(CompressedColumns q, double[] raises)
    {
        double[] values = new double[q.Rows.Length];
        for (int j = 0; j < q.Columns; j++)
        {
            for (int k = q.Starts[j]; k < q.Starts[j + 1]; k++)
                values[k] = q.Rows[k] == j ? q.Values[k] + raises[j] : q.Values[k];
        }

        return Matrix.FromColumns(q.Columns, q.Starts.Span, q.Rows.Span, values);
    }
}
