using Ipld.Blocks.Passes;
using Ipld.Blocks.Termination;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>Puts a <see cref="Claim"/> to the tests that the solver's own points and certificates must pass.</summary>
internal sealed class ClaimCheck(
    Iterate iterate, Restarter restarter, SolveMonitor monitor, InfeasibilityDetector detector, Solution solution)
{
    // A ray is tested as a point this far along it, beside which any finite bound is nothing.
    private const double FarAlongRay = 1e60;

    /// <summary>Returns the claim's status if it holds. Either way its point is left in the solution. Nothing may interrupt it.</summary>
    /// <param name="claim">The claim.</param>
    /// <param name="mayFindScales">Whether there is time for the data's scales. Without them fewer points can be proved optimal.</param>
    public SolveStatus? Run(Claim claim, bool mayFindScales)
    {
        bool hasRay = claim.Status is SolveStatus.Unbounded && FindsRay(claim);
        solution.SetStart(claim.X.Span, claim.Prices.Span);
        restarter.TryLoadSolution(withScales: mayFindScales && claim.Status is not SolveStatus.Optimal);
        iterate.TryMove<ExactPointPass, Done>(new(solution.Point));
        Evaluation evaluation = iterate.TryEvaluate<EvaluationPass, Evaluation>(new(iterate.Prices)).GetValueOrDefault();
        Assessment point = monitor.Assess(evaluation, mayFindScales);
        monitor.Offer(point);

        double tolerance = monitor.Tolerance;
        bool looksOptimal = point.Violation <= tolerance && Assessment.RelativeGap(point.Objective, point.ProvedBound) <= tolerance;
        return claim.Status switch
        {
            SolveStatus.Infeasible when ProvesInfeasible(claim) => SolveStatus.Infeasible,
            SolveStatus.Unbounded when hasRay && point.ProvedInfeasibility <= tolerance => SolveStatus.Unbounded,
            _ when point.ProofError <= tolerance && looksOptimal => SolveStatus.Optimal,
            _ => null,
        };
    }

    private bool ProvesInfeasible(Claim claim)
    {
        claim.Certificate.Span.CopyTo(iterate.Prices);
        return detector.ProvesInfeasible(iterate.Prices);
    }

    private bool FindsRay(Claim claim)
    {
        solution.SetStart(claim.Certificate.Span, prices: default);
        Vectors.Scale(solution.Point, FarAlongRay / (Vectors.MaxAbs(solution.Point) + Floats.Tiny));
        return restarter.TryLoadSolution(withScales: true) && detector.FindsRay();
    }
}
