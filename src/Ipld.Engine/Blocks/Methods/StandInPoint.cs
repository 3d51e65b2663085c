using Ipld.Blocks.Passes;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>
/// Gives a point to a cold solve that was stopped on the way to its first. It takes two passes, where an attempt's own start may take
/// dozens. Its scales are all 1, whatever the units, so it can neither be proved optimal nor serve as a start.
/// </summary>
internal sealed class StandInPoint(Iterate iterate, BlockRunner runner, Restarter restarter, SolveMonitor monitor)
{
    /// <summary>False if the objective is not finite there.</summary>
    public bool TryOffer()
    {
        restarter.ResetRows(illConditioned: false);
        if (!double.IsFinite(runner.Run<UnitStartPass, ColdPoint>(default).ObjectiveRange))
            return false;

        Evaluation evaluation = runner.Run<EvaluationPass, Evaluation>(new(iterate.Prices), new(iterate.Loads, iterate.StepLoads));
        Assessment point = monitor.Assess(evaluation, mayFindScales: false);
        monitor.Offer(point with { ProofError = double.PositiveInfinity, PolishError = double.PositiveInfinity });
        return true;
    }
}
