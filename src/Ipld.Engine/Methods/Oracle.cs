using Ipld.Blocks;
using Ipld.Execution;
using Ipld.Master;
using Ipld.Passes;
using Ipld.Rows;

namespace Ipld.Methods;

/// <summary>Gives the master its model of the dual function: the loads as its gradient, and the Hessian that the blocks assemble.</summary>
internal sealed class Oracle(PassRunner runner, WorkingSet working, MasterStep master, Interrupt interrupt, PhaseClock clock)
{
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
        working.AdmitAll();
        if (!TryAssemble(model, prices, rows, objectiveScale))
            return false;
        master.AddLoads(1, loads);
        return true;
    }

    private bool TryAssemble(in NewtonModel model, Buffer<double> prices, FullRowModel? allRows, double objectiveScale)
    {
        runner.TryRun<HessianPass, Done>(new(model));
        if (interrupt.Poll())
            return false;
        master.Assemble(prices, allRows, objectiveScale);
        return true;
    }
}
