using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;

namespace Ipld.Blocks.Methods;

/// <summary>
/// Minimises the objective over the recession cone, which is what is left when every finite limit and bound is put at 0. The rays
/// are the same there, but x can run off along one without first meeting a distant limit, whose size would hide it.
/// </summary>
internal sealed class RaySearch(BlockRunner runner, RowTerms terms, PrimalDualStarts starts, PrimalDualMethod primalDual)
{
    /// <summary>Returns unbounded if there is a ray, null if it found none, or why the solve must stop.</summary>
    public SolveStatus? Run(RestartSettings restart)
    {
        try
        {
            runner.RunLocally(new RecedePass(isReceded: true));
            terms.Recede();
            SolveStatus? status =
                (primalDual.GoOn() ?? primalDual.Run(starts.TryWithRowBarriers(restart, Goal.Ray), Patience.Steady)).Status;
            return status is SolveStatus.Optimal or SolveStatus.Infeasible ? null : status;
        }
        finally
        {
            runner.RunLocally(new RecedePass(isReceded: false));
            terms.Refresh();
        }
    }
}
