using Ipld.Blocks.Schur;
using Ipld.Modeling;

namespace Ipld.Blocks.Master;

/// <summary>
/// Solves a master that is one linear system with products through the blocks. S then holds the diagonal, and perhaps the strongest
/// entries, and serves only as the preconditioner. A row with much slack is nearly independent of the others, so such loose rows are
/// solved by their diagonal, in turn with conjugate gradients on the tight ones.
/// </summary>
internal sealed class MatrixFreeMaster(
    MasterProblem problem, IHessianProduct blocks, TightSystem solver, SparseFaceFactor factor, HessianForm form, BufferPool pool)
    : IMaster
{
    // Each turn cuts the error by about the share that makes a row loose, so more than these only chase rounding.
    private const int MostTurns = 6;

    private readonly Buffer<bool> _face = pool.TakeRarelyUsed<bool>(problem.Capacity);
    private readonly Buffer<int> _slots = pool.TakeRarelyUsed<int>(problem.Capacity), _tight = pool.TakeRarelyUsed<int>(problem.Capacity);

    // By row. The first is one over the diagonal of a loose row, and 0 for the others.
    private readonly Buffer<double> _looseInverse = Take(problem, pool), _dualCurvature = Take(problem, pool);
    private readonly Buffer<double> _residuals = Take(problem, pool), _change = Take(problem, pool), _product = Take(problem, pool);
    private int _version = -1, _tightCount;
    private bool _hasFactor;

    public void Solve(Buffer<double> prices, Buffer<double> loads)
    {
        if (_version != problem.Version && !TryPrepare())
            return;

        ReadResiduals(prices, loads);
        bool hasConverged = true;
        for (int turn = 0; turn < MostTurns && hasConverged; turn++)
        {
            Kernel.Run(prices.Length, new SolveLoose(_looseInverse, _residuals, _change));
            if (_tightCount < prices.Length && TryMove(prices) is not > 1)
                break;
            hasConverged = SolveTight();
            if (TryMove(prices) is not > 1)
                break;
        }

        WriteLoads(prices, loads);
    }

    private static Buffer<double> Take(MasterProblem problem, BufferPool pool) => pool.TakeRarelyUsed<double>(problem.Capacity);

    /// <summary>Takes up a new model, whose regularisation counts as Θ here. False if it was interrupted.</summary>
    [MethodImpl(Jit.Hot)]
    private bool TryPrepare()
    {
        Buffer<RowPiece> pieces = problem.Pieces;
        for (int row = 0; row < pieces.Length; row++)
            _face[row] = pieces[row].IsSmooth;
        _hasFactor = form.KeepsEntries && form.Affords(factor.AnalyzeWhole()) && factor.TryFactor(_face);

        double looseShare = _hasFactor || !form.MayRestrict ? -1 : HessianForm.LooseShare;
        int count = 0;
        for (int row = 0; row < pieces.Length; row++)
        {
            double ofBlocks = problem.Hessian.Sparse.Diagonal(row);
            double inverse = _face[row] ? 1 / (ofBlocks + pieces[row].DualCurvature) : 0;
            int isTight = ofBlocks * inverse > looseShare ? 1 : 0;
            _dualCurvature[row] = problem.Regularizations[row] + pieces[row].DualCurvature;
            _looseInverse[row] = (1 - isTight) * inverse;
            _slots[row] = count | (isTight - 1);
            (_tight[count], solver.DualCurvature[count], solver.Inverse[count]) = (row, _dualCurvature[row], inverse);
            count += isTight;
        }

        _tightCount = count;
        _version = blocks.TryRestrict(_slots) ? problem.Version : -1;
        return _version >= 0;
    }

    /// <summary>Writes the change of the tight rows' prices. Returns whether it meets their tolerances.</summary>
    [MethodImpl(Jit.Hot)]
    private bool SolveTight()
    {
        Buffer<int> tight = _tight.First(_tightCount);
        Buffer<double> tolerances = problem.Tolerances;
        for (int slot = 0; slot < tight.Length; slot++)
            (solver.Residuals[slot], solver.Strictness[slot]) = (_residuals[tight[slot]], 1 / (tolerances[tight[slot]] + Floats.Tiny));

        bool hasConverged = solver.Solve(tight.Length, _hasFactor ? factor : null, _face);
        _change.Clear();
        for (int slot = 0; slot < tight.Length; slot++)
            _change[tight[slot]] = solver.Change[slot];
        return hasConverged;
    }

    /// <summary>Adds the change to the prices. Returns the worst residual over its tolerance, or null if it was interrupted.</summary>
    private double? TryMove(Buffer<double> prices)
    {
        if (!blocks.TryFindLoadChange(_change, _product))
            return null;
        problem.Products++;
        return Kernel.Run(prices.Length, new Move(_change, _product, _dualCurvature, problem.Tolerances, prices, _residuals)).Max;
    }

    /// <summary>A row whose price is fixed has an infinite tolerance.</summary>
    [MethodImpl(Jit.Hot)]
    private void ReadResiduals(Buffer<double> prices, Buffer<double> loads)
    {
        Buffer<RowPiece> pieces = problem.Pieces;
        Buffer<double> tolerances = problem.Tolerances;
        for (int row = 0; row < prices.Length; row++)
        {
            _residuals[row] = loads[row] - Offset(pieces[row], prices[row], _face[row]);
            tolerances[row] = _face[row] ? tolerances[row] : double.PositiveInfinity;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WriteLoads(Buffer<double> prices, Buffer<double> loads)
    {
        Buffer<RowPiece> pieces = problem.Pieces;
        for (int row = 0; row < prices.Length; row++)
            loads[row] = _residuals[row] + Offset(pieces[row], prices[row], _face[row]);
    }

    /// <summary>The load that agrees with a price.</summary>
    [MethodImpl(Jit.Inline)]
    private static double Offset(in RowPiece piece, double price, bool isFree) => isFree ? piece.Lower + (piece.DualCurvature * price) : 0;

    /// <summary>change = inverse·residual.</summary>
    internal readonly struct SolveLoose(Buffer<double> inverse, Buffer<double> residuals, Buffer<double> change) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => change.Store(i, inverse.Load<TV>(i) * residuals.Load<TV>(i));
    }

    /// <summary>Adds a change to the prices, and its effect to the residuals. Maximum: the residual over its tolerance.</summary>
    internal readonly struct Move(
        Buffer<double> change, Buffer<double> loadChange, Buffer<double> dualCurvature, Buffer<double> tolerances, Buffer<double> prices,
        Buffer<double> residuals) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV step = change.Load<TV>(i);
            TV residual = residuals.Load<TV>(i) + loadChange.Load<TV>(i) - (dualCurvature.Load<TV>(i) * step);
            prices.Add(i, step);
            residuals.Store(i, residual);
            totals.Max = TV.Max(totals.Max, TV.Abs(residual) / tolerances.Load<TV>(i));
        }
    }
}
