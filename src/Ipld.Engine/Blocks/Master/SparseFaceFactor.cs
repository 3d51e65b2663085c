using Ipld.Blocks.Schur;
using Ipld.Execution;
using Ipld.Interop;

namespace Ipld.Blocks.Master;

/// <summary>
/// Sparse Cholesky of S, or an incomplete factor: that of S with its small entries dropped. Most pairs of rows share few variables,
/// and their entries cause nearly all of the fill while adding little to a preconditioner.
/// Rows off the face become rows of the identity, so one analysis serves every face.
/// </summary>
internal sealed class SparseFaceFactor(
    MasterProblem problem, SparseFactor cholesky, bool mayDropEntries, PhaseClock clock, BufferPool pool)
    : FaceFactor(problem, clock, pool)
{
    // An entry is left out of the factor if |sᵢⱼ| < tolerance·√(sᵢᵢ·sⱼⱼ). The tolerance starts at this high value, for a cheap factor.
    private const double FirstDropTolerance = 0.2;

    // It is divided by this whenever conjugate gradients are slow. Each new factor costs an analysis, so there are few levels.
    private const double DropToleranceDivisor = 8;

    // Once it is below this, little would be left out, so the next factor is complete.
    private const double LeastDropTolerance = 0.003;

    // A pattern with no more entries a row than this has too few to be worth dropping any.
    private const int FewEntriesPerRow = 4;

    // An ill-conditioned matrix gets a complete factor at once, unless it has more entries than this and meets the next condition.
    private const int LargePattern = 500_000;

    // Its complete factor must cost more than this many products with it. Iterating may then be the cheaper.
    private const int AffordableProducts = 500;

    // A closer factor is taken only if it costs at most this many times the products that iterating has already spent.
    private const double SharpenBudget = 2;

    // Dropping entries can make the matrix indefinite by about the drop tolerance. So the shift starts there, and grows gently.
    private const double IncompleteShiftGrowth = 4;

    // Costs are counted in the flops of a sparse product. Dense kernels do most of a factor's flops, at this many times that rate. The
    // ratio only weighs a new factor against more products, so a rough value will do.
    private const double DenseSpeedup = 8;

    // Each entry of the factor costs this much more, for its indices and its place in memory.
    private const int CostPerFactorEntry = 16;

    // A product uses each stored entry of S in two triangles, with a multiplication and an addition in each.
    private const double CostPerProductEntry = 4;

    private readonly BufferPool _pool = pool;

    // The entries that are kept, each with its position in S.
    private Buffer<int> _starts, _rows, _sources;
    private Buffer<double> _values;

    private FactorCost _cost;
    private int _pattern = -1;
    private double _dropTolerance, _productsBeforeSharpening;
    private bool _isIncomplete, _prefersComplete;

    public int Analyses { get; set; }

    public override double CostInProducts
    {
        get
        {
            double factorCost = (_cost.Flops / DenseSpeedup) + (CostPerFactorEntry * _cost.Entries);
            double lowRankEntries = (double)Problem.Size * Problem.Hessian.LowRank.Columns;
            double productCost = (CostPerProductEntry * Problem.Hessian.Sparse.Rows.Length) + lowRankEntries;
            return factorCost / productCost;
        }
    }

    public override bool IsExact => !_isIncomplete && Problem.Hessian.LowRank.Columns == 0;

    public override bool IsBand => _pattern == Problem.Hessian.Sparse.Pattern && IsExact && cholesky.IsBand;

    /// <summary>Goes back to the first drop tolerance. An ill-conditioned matrix gets a complete factor if that is affordable.</summary>
    public void ResetDropTolerance(bool illConditioned)
    {
        _dropTolerance = mayDropEntries ? FirstDropTolerance : 0;
        _productsBeforeSharpening = 0;
        _pattern = -1;
        _prefersComplete = illConditioned;
    }

    /// <summary>Analyses S with no entry dropped, for a master that has chosen the entries itself.</summary>
    public FactorCost AnalyzeWhole()
    {
        Analyze(dropTolerance: 0, FactorUse.Once);
        return _cost;
    }

    public override bool TryLowerDropTolerance(int productsSpent)
    {
        if (!_isIncomplete || productsSpent < _productsBeforeSharpening)
            return false;

        double previous = _dropTolerance;
        _dropTolerance = previous > LeastDropTolerance ? previous / DropToleranceDivisor : 0;
        Analyze();
        if (CostInProducts > SharpenBudget * productsSpent)
        {
            // It costs too much as yet. The old analysis is gone, so the face must be analysed and factored again all the same.
            _productsBeforeSharpening = CostInProducts / SharpenBudget;
            _dropTolerance = previous;
            _pattern = -1;
        }

        return true;
    }

    protected override double NextShift(double shift) =>
        _isIncomplete ? Math.Max(_dropTolerance, IncompleteShiftGrowth * shift) : base.NextShift(shift);

    [MethodImpl(Jit.Hot)]
    protected override bool TryFactor(Buffer<bool> face, double shift)
    {
        if (_pattern != Problem.Hessian.Sparse.Pattern)
            Analyze();

        Buffer<int> starts = _starts.First(face.Length + 1);
        Buffer<int> rows = _rows.First(starts[face.Length]);
        Buffer<double> values = _values.First(starts[face.Length]);
        Buffer<double> source = Problem.Hessian.Sparse.Values;
        for (int j = 0; j < face.Length; j++)
        {
            int diagonal = starts[j + 1] - 1;
            for (int k = starts[j]; k < diagonal; k++)
            {
                // 1 if both rows are on the face, and otherwise 0. Multiplying by it avoids a branch.
                int isOnFace = Unsafe.BitCast<bool, byte>(face[j]) & Unsafe.BitCast<bool, byte>(face[rows[k]]);
                values[k] = source[_sources[k]] * isOnFace;
            }

            values[diagonal] = face[j] ? Diagonal(j, shift) : 1;
        }

        return cholesky.TryFactor(starts, rows, values) && Problem.Hessian.Dense.TryFactor(cholesky, face);
    }

    protected override void Solve(Buffer<double> vector)
    {
        cholesky.Solve(vector);
        Problem.Hessian.Dense.Correct(vector);
    }

    private void Analyze()
    {
        int entries = Problem.Hessian.Sparse.Rows.Length;
        if (_prefersComplete)
        {
            Analyze(dropTolerance: 0, FactorUse.Lasting);
            _prefersComplete = entries <= LargePattern || CostInProducts <= AffordableProducts;
        }

        if (_prefersComplete)
            return;
        SparsePart sparse = Problem.Hessian.Sparse;
        bool mayFillIn = entries > FewEntriesPerRow * Problem.Size && !BandCholesky.Suits(sparse.Starts, sparse.Rows);
        Analyze(mayFillIn ? _dropTolerance : 0, FactorUse.Once);
    }

    [MethodImpl(Jit.Hot)]
    private void Analyze(double dropTolerance, FactorUse use)
    {
        SparsePart sparse = Problem.Hessian.Sparse;
        Buffer<int> starts = sparse.Starts;
        Buffer<int> rows = sparse.Rows;
        Buffer<double> values = sparse.Values;
        _pool.Reserve(ref _starts, starts.Length);
        _pool.Reserve(ref _rows, rows.Length);
        _pool.Reserve(ref _sources, rows.Length);
        int kept = 0;
        _starts[0] = 0;
        for (int j = 0; j < sparse.Size; j++)
        {
            double least = dropTolerance * dropTolerance * sparse.Diagonal(j);
            for (int k = starts[j]; k < starts[j + 1]; k++)
            {
                // To avoid a branch, every entry is written, and a dropped one is overwritten by the next.
                _rows[kept] = rows[k];
                _sources[kept] = k;
                kept += values[k] * values[k] < least * sparse.Diagonal(rows[k]) ? 0 : 1;
            }

            _starts[j + 1] = kept;
        }

        _pool.Reserve(ref _values, kept);
        _cost = cholesky.Analyze(_starts.First(starts.Length), _rows.First(kept), use);
        _pattern = sparse.Pattern;
        _isIncomplete = dropTolerance > 0;
        Analyses++;
    }
}
