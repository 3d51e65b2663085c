using Ipld.Execution;
using Ipld.Interop;
using Ipld.Schur;

namespace Ipld.Master;

/// <summary>
/// Sparse Cholesky of S, or of its strong entries only. Most pairs of rows share few variables, and their entries cause nearly all
/// of the fill while adding little to a preconditioner. Rows off the face become rows of the identity, so one analysis serves every face.
/// </summary>
internal sealed class SparseFaceFactor(MasterProblem problem, ISparseCholesky cholesky, bool mayThin, PhaseClock clock, BufferPool pool)
    : FaceFactor(problem, clock, pool)
{
    // An entry is strong if it is this fraction of the geometric mean of its two diagonal entries.
    private const double FirstThreshold = 0.2;
    private const double LastThreshold = 0.003;

    // A pattern with no more entries a row than this is thin already.
    private const int ThinEntries = 4;
    private const int LargePattern = 500_000, AffordableProducts = 500;

    private readonly BufferPool _pool = pool;
    private Buffer<int> _starts, _rows, _sources;
    private Buffer<double> _values;
    private FactorCost _cost;
    private int _pattern = -1;
    private double _threshold, _sharperCost;
    private bool _isThinned, _prefersWhole;

    public int Analyses { get; set; }

    // Dense kernels do most of the flops, at about eight times the rate of a product's scattered ones.
    public override double CostInProducts =>
        ((_cost.Flops / 8) + (16 * _cost.Entries)) / ((4.0 * Problem.Sparse.Rows.Length) + ((double)Problem.Size * Problem.LowRank.Columns));

    public override bool IsExact => !_isThinned && Problem.LowRank.Columns == 0;

    /// <summary>Goes back to the thinnest factor. An ill-conditioned matrix is thinned only if it is very large, and its factor is dear.</summary>
    public void Relax(bool illConditioned) =>
        (_threshold, _sharperCost, _pattern, _prefersWhole) = (mayThin ? FirstThreshold : 0, 0, -1, illConditioned);

    public override bool TrySharpen(int productsSpent)
    {
        if (!_isThinned || productsSpent < _sharperCost)
            return false;

        double before = _threshold;
        _threshold = before > LastThreshold ? before / 8 : 0;
        Analyze();
        if (CostInProducts > 2 * productsSpent)
            (_sharperCost, _threshold, _pattern) = (CostInProducts / 2, before, -1);
        return true;
    }

    // Dropping entries can make the matrix indefinite, and the diagonal must then make up for them.
    protected override double NextShift(double shift) => _isThinned ? Math.Max(_threshold, 4 * shift) : base.NextShift(shift);

    [MethodImpl(Jit.Hot)]
    protected override bool TryFactor(Buffer<bool> face, double shift)
    {
        if (_pattern != Problem.Sparse.Pattern)
            Analyze();

        (Buffer<int> starts, Buffer<double> source) = (_starts.First(face.Length + 1), Problem.Sparse.Values);
        (Buffer<int> rows, Buffer<double> values) = (_rows.First(starts[face.Length]), _values.First(starts[face.Length]));
        for (int j = 0; j < face.Length; j++)
        {
            int last = starts[j + 1] - 1;
            for (int k = starts[j]; k < last; k++)
                values[k] = source[_sources[k]] * (Unsafe.BitCast<bool, byte>(face[j]) & Unsafe.BitCast<bool, byte>(face[rows[k]]));
            values[last] = face[j] ? Diagonal(j, shift) : 1;
        }

        return cholesky.TryFactor(starts, rows, values) && Problem.Dense.TryFactor(cholesky, face);
    }

    protected override void Solve(Buffer<double> vector)
    {
        cholesky.Solve(vector);
        Problem.Dense.Correct(vector);
    }

    private void Analyze()
    {
        int entries = Problem.Sparse.Rows.Length;
        if (_prefersWhole)
        {
            Analyze(0);
            _prefersWhole = entries <= LargePattern || CostInProducts <= AffordableProducts;
        }

        if (!_prefersWhole)
            Analyze(entries > ThinEntries * Problem.Size ? _threshold : 0);
    }

    [MethodImpl(Jit.Hot)]
    private void Analyze(double threshold)
    {
        SparsePart sparse = Problem.Sparse;
        (Buffer<int> starts, Buffer<int> rows, Buffer<double> values) = (sparse.Starts, sparse.Rows, sparse.Values);
        _pool.Reserve(ref _starts, starts.Length);
        _pool.Reserve(ref _rows, rows.Length);
        _pool.Reserve(ref _sources, rows.Length);
        int kept = _starts[0] = 0;
        for (int j = 0; j < sparse.Size; _starts[++j] = kept)
        {
            double least = threshold * threshold * sparse.Diagonal(j);
            for (int k = starts[j]; k < starts[j + 1]; k++)
            {
                (_rows[kept], _sources[kept]) = (rows[k], k);
                kept += values[k] * values[k] < least * sparse.Diagonal(rows[k]) ? 0 : 1;
            }
        }

        _pool.Reserve(ref _values, kept);
        _cost = cholesky.Analyze(_starts.First(starts.Length), _rows.First(kept));
        (_pattern, _isThinned, Analyses) = (sparse.Pattern, threshold > 0, Analyses + 1);
    }
}
