using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Ipld.Modeling;

/// <summary>Checks that a matrix is the Hessian of a convex quadratic. A bound computed from any other would be no bound.</summary>
internal static class Convexity
{
    public static void Require(Matrix matrix)
    {
        if (matrix.Rows != matrix.Columns)
            throw new ArgumentException($"The matrix must be square, but is {matrix.Rows} by {matrix.Columns}.", nameof(matrix));

        // Relative to the diagonal. It forgives the rounding of a sum over a row, and no more.
        double allowance = 1e-14 * Math.Min(matrix.Rows, 10_000);
        CompressedColumns q = matrix.Sparse;
        (List<int> starts, List<int> rows, List<double> values) = ([0], [], []);
        for (int j = 0; j < q.Columns; j++, starts.Add(rows.Count))
        {
            double diagonal = q[j, j];
            for (int k = q.Starts[j]; k < q.Starts[j + 1]; k++)
            {
                (int i, double entry) = (q.Rows[k], q.Values[k]);
                double scale = Math.Sqrt(diagonal) * Math.Sqrt(q[i, i]);
                if (Math.Abs(entry - q[j, i]) > 1e-13 * Math.Max(Math.Abs(entry), scale > 0 ? scale : 0))
                    throw new ArgumentException(Invariant($"The matrix is not symmetric: entry ({i}, {j}) is {entry}, but entry ({j}, {i}) is {q[j, i]}."), nameof(matrix));
                if (!(Math.Abs(entry) <= scale * (1 + allowance)))
                    throw new NotConvexException(Invariant($"The objective is not convex: entry ({i}, {j}) is {entry}, which the diagonal does not allow."), nameof(matrix));
                if (i >= j)
                    continue;
                rows.Add(i);
                values.Add(entry / scale);
            }

            rows.Add(j);
            values.Add(1 + allowance);
        }

        using BufferPool pool = new();
        using Interop.ISparseCholesky cholesky = LinearAlgebra.For(q.Columns > 200 ? Backend.Auto : Backend.Managed).CreateCholesky(pool);
        cholesky.Analyze(CollectionsMarshal.AsSpan(starts), CollectionsMarshal.AsSpan(rows));
        if (!cholesky.TryFactor(CollectionsMarshal.AsSpan(starts), CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(values)))
            throw new NotConvexException("The objective is not convex: its matrix has a negative eigenvalue.", nameof(matrix));
    }
}
