using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Blocks.Schur;
using Ipld.Execution;

namespace Ipld.Blocks.Methods;

/// <summary>Gives the master its model of the dual function: the loads as its gradient, and the Hessian that the blocks assemble.</summary>
internal sealed class Oracle(
    BlockRunner runner, WorkingSet working, MasterStep master, Interrupt interrupt, PhaseClock clock, BufferPool pool)
{
    // An update that leaves less than this share of a diagonal entry has cancelled half of its digits, and H is assembled afresh.
    private const double LeastLeft = 1e-8;

    private readonly Buffer<double> _thresholds = pool.TakeRarelyUsed<double>(master.Problem.Capacity);
    private readonly Buffer<double> _largestDiagonals = pool.TakeRarelyUsed<double>(master.Problem.Capacity);

    // Which H the exact slaves gave last, and the slots that it was on.
    private (int Version, int Generation, int Size) _exactModel = (-1, 0, 0);

    private (int Version, int Generation, int Size) PresentModel => (master.Problem.Version, working.Generation, working.Size);

    /// <summary>Builds the model on the rows that matter at the iterate. False if it was interrupted.</summary>
    public bool TryModelWorkingRows(in NewtonModel model, Iterate iterate, double objectiveScale)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Hessian);
        working.Update(iterate.Prices, iterate.Loads, iterate.StepLoads);
        if (!TryAssemble(new HessianPass(model), iterate.Prices, allRows: null, objectiveScale))
            return false;
        master.AddLoads(1, iterate.Loads);
        master.AddLoads(1, iterate.StepLoads);
        return true;
    }

    /// <summary>Whether H is still that of the exact slaves, and has every row that is priced or past a limit.</summary>
    public bool CanUpdate(Iterate iterate) =>
        _exactModel == PresentModel && working.Size > 0 && working.Covers(iterate.Prices, iterate.Loads, iterate.StepLoads);

    /// <summary>Builds the model at the point of the exact slaves, with H assembled or only updated. False if it was interrupted.</summary>
    public bool TryModelExactSlaves(double activeShare, bool isUpdate, Iterate iterate, double objectiveScale)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Hessian);
        if (isUpdate && !TryAssemble(new HessianUpdatePass(activeShare), iterate.Prices, allRows: null, objectiveScale))
            return false;
        if (!isUpdate || !NoteDiagonals())
        {
            working.Update(iterate.Prices, iterate.Loads, iterate.StepLoads);
            working.AdmitLastFew();
            if (!TryAssemble(new ExactHessianPass(activeShare), iterate.Prices, allRows: null, objectiveScale))
                return false;
            _largestDiagonals.First(working.Size).Clear();
            NoteDiagonals();
        }

        _exactModel = PresentModel;
        master.AddLoads(1, iterate.Loads);
        master.AddLoads(1, iterate.StepLoads);
        return true;
    }

    /// <summary>Frees H. The next model assembles it again.</summary>
    public void ReleaseHessian()
    {
        _exactModel.Version = -1;
        master.Problem.Hessian.Sparse.Release();
    }

    /// <summary>Builds the model on every row, around these prices and loads. False if it was interrupted.</summary>
    public bool TryModelAllRows(
        in NewtonModel model, FullRowModel rows, Buffer<double> prices, Buffer<double> loads, double objectiveScale)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Hessian);
        master.Form.BeginIteration();
        working.AdmitAll(inOrder: master.Form.IsMatrixFree);
        bool hasModel = master.Form.IsMatrixFree
            ? TryAssemblePreconditioner(model, prices, rows, objectiveScale)
            : TryAssemble(new HessianPass(model), prices, rows, objectiveScale);
        if (!hasModel)
            return false;
        master.AddLoads(1, loads);
        return true;
    }

    /// <summary>False if some diagonal entry has all but cancelled since H was assembled.</summary>
    [MethodImpl(Jit.Hot)]
    private bool NoteDiagonals()
    {
        bool isSound = true;
        for (int slot = 0; slot < working.Size; slot++)
        {
            double diagonal = master.Problem.Hessian.Sparse.Diagonal(slot) - master.Problem.Regularizations[slot];
            _largestDiagonals[slot] = double.MaxNative(_largestDiagonals[slot], diagonal);
            isSound &= diagonal >= LeastLeft * _largestDiagonals[slot];
        }

        return isSound;
    }

    private bool TryAssemble<TPass>(TPass pass, Buffer<double> prices, FullRowModel? allRows, double objectiveScale)
        where TPass : struct, IPass<Done>
    {
        master.IsMatrixFree = false;
        master.Problem.Hessian.Filter(thresholds: default, isDiagonalOnly: false);
        _exactModel.Version = -1;
        runner.TryRun<TPass, Done>(pass);
        if (interrupt.Poll())
            return false;
        master.Assemble(prices, allRows, objectiveScale);
        return true;
    }

    /// <summary>Finds the diagonal, and then the entries that are strong beside it, if any are wanted.</summary>
    private bool TryAssemblePreconditioner(in NewtonModel model, Buffer<double> prices, FullRowModel rows, double objectiveScale)
    {
        DualHessian hessian = master.Problem.Hessian;
        master.IsMatrixFree = true;
        _exactModel.Version = -1;
        hessian.Filter(thresholds: default, isDiagonalOnly: true);
        runner.TryRun<PreconditionerPass, Done>(new(model));
        if (master.Form.KeepsEntries && !interrupt.Poll())
        {
            hessian.Assemble(working.Size);
            for (int row = 0; row < working.Size; row++)
            {
                double whole = hessian.Diagonal(row) + rows.Pieces[row].DualCurvature;
                bool isTight = hessian.Diagonal(row) > HessianForm.LooseShare * whole;
                _thresholds[row] = isTight ? (master.Form.Strength * whole) + Floats.Tiny : double.PositiveInfinity;
            }

            hessian.Filter(_thresholds, isDiagonalOnly: false);
            runner.TryRun<HessianPass, Done>(new(model));
        }

        if (interrupt.Poll())
            return false;
        master.Assemble(prices, rows, objectiveScale);
        return true;
    }
}
