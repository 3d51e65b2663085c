using Ipld.Blocks;
using Ipld.Execution;
using Ipld.Master;
using Ipld.Modeling;
using Ipld.Passes;

namespace Ipld.Methods;

/// <summary>How an attempt by projected Newton steps ended.</summary>
/// <param name="Status">Null if the steps did not settle.</param>
/// <param name="HasDiverged">Whether they reached numbers that are not finite, so that their best point is no guide.</param>
internal readonly record struct ProjectedOutcome(SolveStatus? Status, bool HasDiverged = false);

/// <summary>Whole Newton steps at t = 0, clamped to the bounds. Near the answer they need no predictor and no ratio test.</summary>
internal sealed class ProjectedNewtonMethod(
    Iterate iterate, Oracle oracle, MasterStep master, SolveMonitor monitor, ProblemTraits traits, Interrupt interrupt, BufferPool pool)
{
    // Steps on a quadratic settle in a few, or cycle. A positive variable changes only by a bounded factor a step, and needs more.
    private const int MostSteps = 7, MostStepsWithPositiveVariables = 40;

    // Under a steep power that factor is about 1 + 1/α. Steps go on for as long as one in this many has the gap closed, or the
    // best feasible point so far.
    private const int SteepPatience = 10;

    // The forcing term of an inexact Newton method is the error itself, within these limits.
    private const double LeastForcing = 1e-4, MostForcing = 0.01;

    // The master need never be more accurate than this share of the tolerance.
    private const double FinestAccuracy = 0.2;

    private readonly Buffer<double> _priceChange = pool.Take<double>(iterate.Prices.Length);

    public ProjectedOutcome RunFromColdPoint() => Run(iterate.TryEvaluate<ProjectedStartPass, ProjectedEvaluation>(new(iterate.Prices)));

    public ProjectedOutcome RunFromWarmPoint() => Run(iterate.TryEvaluate<ActiveSetPass, ProjectedEvaluation>(new(iterate.Prices)));

    private ProjectedOutcome Run(ProjectedEvaluation? next)
    {
        monitor.Begin(Attempt.ProjectedNewton);
        double leastError = 1, leastObjective = double.PositiveInfinity;
        int lastSteepStep = 0;
        for (int steps = 0; next is { } at; steps++)
        {
            Assessment point = monitor.Assess(at.Evaluation);
            monitor.Offer(point);
            monitor.Report(point, t: 0, step: steps > 0 ? 1 : 0);

            bool isLowest = point.Infeasibility <= monitor.Tolerance && point.Objective < leastObjective;
            leastObjective = isLowest ? point.Objective : leastObjective;
            if ((isLowest || point.Trouble is Trouble.SteepObjective) && !monitor.HasProof)
                lastSteepStep = steps;
            int most = at.HasPositiveVariables ? Math.Max(MostStepsWithPositiveVariables, lastSteepStep + SteepPatience) : MostSteps;
            bool isLast = steps >= most;
            bool mayEndOptimal = IsSettled(at, steps) || isLast || monitor.IsOutOfIterations;
            if (monitor.Verdict(point, isStruggling: false) is { } status && (status is not SolveStatus.Optimal || mayEndOptimal))
                return new(status);
            if (double.IsNaN(point.Error) || isLast)
                return new(monitor.HasProof ? SolveStatus.Optimal : null, HasDiverged: double.IsNaN(point.Error));

            leastError = Math.Min(leastError, point.Error);
            if (!TryMovePrices(point, leastError))
                break;
            monitor.Iterations++;
            next = iterate.TryEvaluate<ProjectedStepPass, ProjectedEvaluation>(new(iterate.Prices));
        }

        return new(monitor.Interrupted);
    }

    /// <summary>A steep power hides its large variables from the gap. They are right once the steps have all but stopped.</summary>
    private bool IsSettled(in ProjectedEvaluation at, int steps) =>
        !at.HasPositiveVariables || (steps > 0 && !(at.LargestRelativeChange * at.LargestRelativeChange > monitor.Tolerance));

    private bool TryMovePrices(in Assessment point, double error)
    {
        // With no barrier to drive it, a diagonal that falls by many decades is the true one: a steep power's does.
        master.Problem.ForgetFirstDiagonals();
        if (!oracle.TryModelWorkingRows(NewtonModel.Projected, iterate, point.Scale))
            return false;

        // There is no barrier, so the objective's share for one variable stands in for t.
        double t = point.Scale / traits.Variables;
        double forcing = Math.Clamp(error, LeastForcing, MostForcing);
        double accuracy = Math.Max(error * forcing, FinestAccuracy * Math.Min(monitor.Tolerance, error));
        master.Solve(accuracy, t, _priceChange);
        master.MovePrices(iterate.Prices, 1);
        return !interrupt.IsRaised;
    }
}
