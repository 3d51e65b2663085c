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
    private readonly Buffer<double> _thresholds = pool.TakeRarelyUsed<double>(master.Problem.Capacity);

    /// <summary>Builds the model on the rows that matter at the iterate. False if it was interrupted.</summary>
    public bool TryModelWorkingRows(in NewtonModel model, Iterate iterate, double objectiveScale)
    {
        using PhaseClock.Scope phase = clock.Enter(Phase.Hessian);
        working.Update(iterate.Prices, iterate.Loads, iterate.StepLoads);
        if (!TryAssemble(model, iterate.Prices, allRows: null, objectiveScale))
            return false;
        master.AddLoads(1, iterate.Loads);
        master.AddLoads(1, iterate.StepLoads);
        return true;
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
            : TryAssemble(model, prices, rows, objectiveScale);
        if (!hasModel)
            return false;
        master.AddLoads(1, loads);
        return true;
    }

    private bool TryAssemble(in NewtonModel model, Buffer<double> prices, FullRowModel? allRows, double objectiveScale)
    {
        master.IsMatrixFree = false;
        master.Problem.Hessian.Filter(thresholds: default, isDiagonalOnly: false);
        runner.TryRun<HessianPass, Done>(new(model));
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
