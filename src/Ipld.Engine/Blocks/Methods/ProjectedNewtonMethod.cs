using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Passes;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>How an attempt by projected Newton steps ended.</summary>
/// <param name="Status">Null if the steps did not settle.</param>
/// <param name="HasDiverged">Whether they reached numbers that are not finite, so that their best point is no guide.</param>
internal readonly record struct ProjectedOutcome(SolveStatus? Status, bool HasDiverged = false);

/// <summary>Whole Newton steps at t = 0, clamped to the bounds. Near the answer they need no predictor and no ratio test.</summary>
internal sealed class ProjectedNewtonMethod(
    Iterate iterate, Oracle oracle, MasterStep master, SolveMonitor monitor, ProblemTraits traits, Interrupt interrupt,
    BlockTuning tuning, BufferPool pool)
{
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
            int most = at.HasPositiveVariables ? Math.Max(
                tuning.MostProjectedStepsIfPositive, lastSteepStep + tuning.SteepPatience) : tuning.MostProjectedSteps;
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
        double forcing = Math.Clamp(error, tuning.LeastForcing, tuning.MostForcing);
        double accuracy = Math.Max(error * forcing, tuning.FinestProjectedAccuracy * Math.Min(monitor.Tolerance, error));
        master.Solve(accuracy, t, _priceChange);
        master.MovePrices(iterate.Prices, 1);
        return !interrupt.IsRaised;
    }
}
