using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Ipld.Modeling;

/// <summary>Checks that a matrix is the Hessian of a convex quadratic. A bound computed from any other would be no bound.</summary>
internal static class Convexity
{
    // A row's sum is allowed this much relative rounding for each term. The cap keeps a large matrix from hiding real concavity.
    private const double RoundingPerTerm = 1e-14;
    private const int MostTermsAllowedFor = 10_000;

    // Mirror entries that were computed separately may differ by this much, relatively.
    private const double SymmetryTolerance = 1e-13;

    // A small matrix is not worth loading a native library for.
    private const int LargestManaged = 200;

    /// <summary>Scales the matrix to a unit diagonal, adds an allowance for rounding to that, and tries to factor it.</summary>
    public static void Require(Matrix matrix)
    {
        if (matrix.Rows != matrix.Columns)
            throw new ArgumentException($"The matrix must be square, but is {matrix.Rows} by {matrix.Columns}.", nameof(matrix));

        double allowance = RoundingPerTerm * Math.Min(matrix.Rows, MostTermsAllowedFor);
        CompressedColumns q = matrix.Sparse;
        List<int> starts = [0];
        List<int> rows = [];
        List<double> values = [];
        for (int j = 0; j < q.Columns; j++)
        {
            double diagonal = q[j, j];
            for (int k = q.Starts[j]; k < q.Starts[j + 1]; k++)
            {
                int i = q.Rows[k];
                double entry = q.Values[k];
                double mirror = q[j, i];

                // No entry of a semidefinite matrix is larger than this. It is NaN if the diagonal is negative.
                double scale = Math.Sqrt(diagonal) * Math.Sqrt(q[i, i]);
                if (Math.Abs(entry - mirror) > SymmetryTolerance * Math.Max(Math.Abs(entry), scale > 0 ? scale : 0))
                {
                    string fault = Invariant($"entry ({i}, {j}) is {entry}, but entry ({j}, {i}) is {mirror}");
                    throw new ArgumentException($"The matrix is not symmetric: {fault}.", nameof(matrix));
                }

                if (!(Math.Abs(entry) <= scale * (1 + allowance)))
                {
                    string fault = Invariant($"entry ({i}, {j}) is {entry}, which the diagonal does not allow");
                    throw new NotConvexException($"The objective is not convex: {fault}.", nameof(matrix));
                }

                if (i < j)
                {
                    rows.Add(i);
                    values.Add(entry / scale);
                }
            }

            rows.Add(j);
            values.Add(1 + allowance);
            starts.Add(rows.Count);
        }

        if (!IsPositiveDefinite(CollectionsMarshal.AsSpan(starts), CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(values)))
            throw new NotConvexException("The objective is not convex: its matrix has a negative eigenvalue.", nameof(matrix));
    }

    /// <summary>Whether the matrix with this upper triangle, by columns, has a Cholesky factor.</summary>
    private static bool IsPositiveDefinite(Span<int> starts, Span<int> rows, Span<double> values)
    {
        int order = starts.Length - 1;
        Backend backend = order > LargestManaged ? Backend.Auto : Backend.Managed;
        using BufferPool pool = new();
        using Interop.ISparseCholesky cholesky = LinearAlgebra.For(backend).CreateCholesky(pool);
        cholesky.Analyze(starts, rows);
        return cholesky.TryFactor(starts, rows, values);
    }
}
