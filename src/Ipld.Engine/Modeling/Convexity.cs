using System.Globalization;
using static System.FormattableString;

namespace Ipld.Modeling;

/// <summary>
/// Measures how far a matrix is from being the Hessian of a convex quadratic. Every measure is a series of Cholesky trials on one
/// analysis. Each trial is scaled to a constant diagonal, so its answer does not depend on the variables' units.
/// </summary>
internal sealed class Convexity : IDisposable
{
    // A defect of up to RoundingPerTerm·(the matrix's order) is put down to rounding in a row's sum.
    private const double RoundingPerTerm = 1e-14;

    // The order counts as at most this, so that a large matrix cannot hide real concavity.
    private const int MostTermsAllowedFor = 10_000;

    // Mirror entries that were computed separately may differ by this much, relatively.
    private const double SymmetryTolerance = 1e-13;

    // A small matrix is not worth loading a native library for.
    private const int LargestManaged = 200;

    // A defect is one of the two-digit decimals, so that it prints exactly. They run from 10e-16, below any allowance, to 99e306.
    private const int LeastMantissa = 10, MantissasPerDecade = 90, LeastExponent = -16, GreatestExponent = 306;
    private const int Candidates = MantissasPerDecade * (GreatestExponent - LeastExponent + 1);

    // The logarithms of all doubles span 1,454. So many halvings leave less than 1e-4 of that: four digits of an eigenvalue.
    private const int EigenvalueBisections = 24;

    // With a shift that close, inverse iteration settles in a few steps, unless eigenvalues cluster. After this many, any mix of their
    // vectors will do.
    private const int MostInverseIterations = 50;

    // It has settled once the unit vector changes by less than this, which is far below the digits that a refusal prints.
    private const double SettledChange = 1e-9;

    // A refusal names at most this many of the variables that weigh most in that vector.
    private const int MostNamed = 5;

    // Weights that agree to this many digits are a tie, which the earlier variable wins.
    private const int ShareDigits = 6;

    // It names no variable that has less than this fraction of the whole weight.
    private const double LeastNamedShare = 1e-3;

    private readonly BufferPool _pool = new();
    private readonly SparseFactor _cholesky;
    private readonly double _allowance;
    private readonly double[] _diagonal;

    // The upper triangle by columns, each ending in its diagonal: as given, and as the last trial scaled it.
    private readonly int[] _starts, _rows;
    private readonly double[] _entries, _scaled;

    // What a trial divides each row and column by.
    private readonly double[] _roots;

    private Convexity(CompressedColumns q, double[] diagonal)
    {
        int order = q.Columns;
        _diagonal = diagonal;
        _allowance = RoundingPerTerm * Math.Min(order, MostTermsAllowedFor);
        _roots = new double[order];
        _starts = new int[order + 1];
        for (int j = 0; j < order; j++)
            _starts[j + 1] = _starts[j] + q.CountAboveDiagonal(j) + 1;

        _rows = new int[_starts[order]];
        _entries = new double[_rows.Length];
        _scaled = new double[_rows.Length];
        for (int j = 0; j < order; j++)
        {
            int last = _starts[j + 1] - 1;
            for (int k = _starts[j]; k < last; k++)
            {
                int source = q.Starts[j] + (k - _starts[j]);
                _rows[k] = q.Rows[source];
                _entries[k] = q.Values[source];
            }

            _rows[last] = j;
            _entries[last] = diagonal[j];
        }

        Backend backend = order > LargestManaged ? Backend.Auto : Backend.Managed;
        _cholesky = LinearAlgebra.For(backend).CreateCholesky(_pool);
    }

    /// <summary>The least δ that makes Q + δ·diag(Q) positive semidefinite, rounded up; or 0 if Q is so to within rounding.</summary>
    /// <exception cref="NotConvexException">It is more than the tolerance.</exception>
    public static double Require(Matrix matrix, double tolerance)
    {
        if (matrix.Rows != matrix.Columns)
            throw new ArgumentException($"The matrix must be square, but is {matrix.Rows} by {matrix.Columns}.", nameof(matrix));

        double[] diagonal = [.. Enumerable.Range(0, matrix.Rows).Select(j => matrix.Sparse[j, j])];
        RequireSymmetry(matrix, diagonal);
        using Convexity trials = new(matrix.Sparse, diagonal);
        trials._cholesky.Analyze(trials._starts, trials._rows, FactorUse.Once);
        double defect = trials.FindDefect(matrix.Sparse, tolerance);
        if (defect <= tolerance)
            return defect;

        (double eigenvalue, int[] variables) = trials.FindLeastEigenvalue();
        throw new NotConvexException(eigenvalue, variables, defect, tolerance, nameof(matrix));
    }

    public void Dispose()
    {
        _cholesky.Dispose();
        _pool.Dispose();
    }

    private static void RequireSymmetry(Matrix matrix, double[] diagonal)
    {
        CompressedColumns q = matrix.Sparse;
        for (int j = 0; j < q.Columns; j++)
        {
            for (int k = q.Starts[j]; k < q.Starts[j + 1]; k++)
            {
                int i = q.Rows[k];
                double entry = q.Values[k];
                double mirror = q[j, i];
                double scale = Math.Sqrt(Math.Abs(diagonal[i])) * Math.Sqrt(Math.Abs(diagonal[j]));
                if (Math.Abs(entry - mirror) > SymmetryTolerance * Math.Max(Math.Abs(entry), scale))
                {
                    string fault = Invariant($"entry ({i}, {j}) is {entry}, but entry ({j}, {i}) is {mirror}");
                    throw new ArgumentException($"The matrix is not symmetric: {fault}.", nameof(matrix));
                }
            }
        }
    }

    private static double Candidate(int index)
    {
        (int decade, int step) = Math.DivRem(index, MantissasPerDecade);
        return double.Parse(Invariant($"{LeastMantissa + step}e{LeastExponent + decade}"), CultureInfo.InvariantCulture);
    }

    /// <summary>The defect, which is infinite if no multiple of the diagonal helps.</summary>
    private double FindDefect(CompressedColumns q, double tolerance)
    {
        for (int j = 0; j < _roots.Length; j++)
        {
            bool isAbsent = q.Starts[j] == q.Starts[j + 1];
            if (_diagonal[j] <= 0 && !isAbsent)
                return double.PositiveInfinity;
            _roots[j] = isAbsent ? 1 : Math.Sqrt(_diagonal[j]);
        }

        if (TryFactor(1 + _allowance))
            return 0;

        // Here the allowance is a margin, so that the raised matrix factors in any order of elimination.
        bool Mends(double defect) => TryFactor(1 + defect - _allowance);
        bool isTolerated = Mends(tolerance);
        int failing = 0;
        int mending = Candidates;
        while (mending - failing > 1)
        {
            int middle = (failing + mending) / 2;
            double defect = Candidate(middle);

            // The trial of the tolerance has settled every candidate on one side of it.
            bool isSettled = isTolerated ? defect >= tolerance : defect <= tolerance;
            bool mends = isSettled ? isTolerated : Mends(defect);
            if (mends)
                mending = middle;
            else
                failing = middle;
        }

        double rounded = mending < Candidates ? Candidate(mending) : double.PositiveInfinity;
        return isTolerated ? Math.Min(rounded, tolerance) : rounded;
    }

    /// <summary>Bisects for the least σ with which Q + σI factors. Even a tiny eigenvalue among huge ones keeps its digits.</summary>
    private (double Eigenvalue, int[] Variables) FindLeastEigenvalue()
    {
        double failing = double.Epsilon;
        double shift = double.MaxValue;
        for (int trial = 0; trial < EigenvalueBisections; trial++)
        {
            double middle = Math.Sqrt(failing) * Math.Sqrt(shift);
            if (TryFactorShifted(middle))
                shift = middle;
            else
                failing = middle;
        }

        // No shift was enough, so the eigenvalue is beyond the range of a double. The largest entry is the best clue.
        if (!TryFactorShifted(shift))
            return (double.NegativeInfinity, [_rows[TensorPrimitives.IndexOfMaxMagnitude<double>(_entries)]]);

        // The trials' allowance raised the eigenvalue by this much, to first order.
        double[] vector = FindEigenvector(shift);
        double lift = vector.Zip(_roots, (weight, root) => weight * root).Sum(scaled => _allowance * scaled * scaled);
        return (-shift - lift, Heaviest(vector, shift));
    }

    /// <summary>Inverse iteration with the factor of Q + σI. The result has length 1.</summary>
    private double[] FindEigenvector(double shift)
    {
        // A start with any pattern could be orthogonal to the eigenvector. The seed makes the refusal repeatable.
        Random random = new(1);
        double[] vector = [.. _roots.Select(_ => 1 + random.NextDouble())];
        double[] next = new double[vector.Length];

        // These undo the trial's scaling, and multiply the inverse by σ, which keeps it in range.
        double[] scales = [.. _roots.Select(root => Math.Sqrt(shift) / root)];
        for (int iteration = 0; iteration < MostInverseIterations; iteration++)
        {
            TensorPrimitives.Multiply<double>(vector, scales, next);
            _cholesky.Solve(next);
            TensorPrimitives.Multiply<double>(next, scales, next);
            TensorPrimitives.Divide<double>(next, TensorPrimitives.Norm<double>(next), next);
            double change = TensorPrimitives.Distance<double>(next, vector);
            (vector, next) = (next, vector);
            if (change <= SettledChange)
                break;
        }

        return vector;
    }

    /// <summary>
    /// The variables with the largest entries. An entry that is small only because of its variable's units still counts: without
    /// that variable the others may be convex.
    /// </summary>
    private int[] Heaviest(double[] vector, double shift)
    {
        static double[] Shares(double[] weights)
        {
            double largest = weights.Max(Math.Abs);
            return [.. weights.Select(weight => Math.Abs(weight) / largest)];
        }

        double[] shares = Shares(vector);
        double[] unitFree = Shares([.. vector.Zip(_diagonal, (weight, diagonal) => weight * Math.Sqrt(Math.Max(diagonal, shift)))]);
        IEnumerable<int> involved = Enumerable.Range(0, vector.Length).Where(j => Math.Max(shares[j], unitFree[j]) >= LeastNamedShare);
        return [.. involved.OrderByDescending(j => Math.Round(Math.Log(shares[j]), ShareDigits)).Take(MostNamed)];
    }

    /// <summary>Whether Q + σI has a Cholesky factor, with the allowance for rounding.</summary>
    private bool TryFactorShifted(double shift)
    {
        for (int j = 0; j < _roots.Length; j++)
        {
            double diagonal = _diagonal[j];
            if (diagonal <= -shift)
                return false;

            // Two positive numbers could overflow in their sum.
            _roots[j] = diagonal > 0 ? double.Hypot(Math.Sqrt(diagonal), Math.Sqrt(shift)) : Math.Sqrt(diagonal + shift);
        }

        return TryFactor(1 + _allowance);
    }

    /// <summary>Whether Q has a Cholesky factor when it is divided by the roots on both sides and given this diagonal.</summary>
    private bool TryFactor(double diagonal)
    {
        for (int j = 0; j < _roots.Length; j++)
        {
            int last = _starts[j + 1] - 1;
            for (int k = _starts[j]; k < last; k++)
            {
                _scaled[k] = _entries[k] / (_roots[_rows[k]] * _roots[j]);

                // No entry of a semidefinite matrix is larger. This also keeps infinities from the factor.
                if (Math.Abs(_scaled[k]) > diagonal)
                    return false;
            }

            _scaled[last] = diagonal;
        }

        return _cholesky.TryFactor(_starts, _rows, _scaled);
    }
}
