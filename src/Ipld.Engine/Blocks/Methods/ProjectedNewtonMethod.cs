using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Passes;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>How an attempt by projected Newton steps ended.</summary>
/// <param name="Status">Null if the steps did not settle.</param>
/// <param name="HasDiverged">Whether they were declined or reached numbers that are not finite, and so left no guide.</param>
internal readonly record struct ProjectedOutcome(SolveStatus? Status, bool HasDiverged = false);

/// <summary>Whole Newton steps at t = 0, clamped to the bounds. Near the answer they need no predictor and no ratio test.</summary>
internal sealed class ProjectedNewtonMethod(
    Iterate iterate, Oracle oracle, MasterStep master, SolveMonitor monitor, ProblemTraits traits, Interrupt interrupt,
    BlockTuning tuning, BufferPool pool)
{
    private readonly Buffer<double> _priceChange = pool.Take<double>(iterate.Prices.Length);
    private readonly MasterAccuracy _accuracy = new(monitor.Tolerance, tuning);

    // The running attempt. It outlasts a solve that is stopped early.
    private double _leastError, _leastObjective;
    private int _steps, _lastSteepStep;
    private bool _isSuspended;

    public ProjectedOutcome RunFromColdPoint()
    {
        Begin();
        ProjectedEvaluation? start = iterate.TryEvaluate<ProjectedStartPass, ProjectedEvaluation>(new(iterate.Prices));
        return start is null ? new(monitor.Interrupted) : Run(start);
    }

    public ProjectedOutcome RunFromWarmPoint()
    {
        Begin();
        return RunFromPresentPoint();
    }

    /// <summary>Goes on with the attempt that was stopped early. Null if there is none.</summary>
    public ProjectedOutcome? GoOn() => _isSuspended ? RunFromPresentPoint() : null;

    public void Forget() => _isSuspended = false;

    private void Begin()
    {
        monitor.Begin(Attempt.ProjectedNewton);
        (_leastError, _leastObjective, _steps, _lastSteepStep) = (1, double.PositiveInfinity, 0, 0);
    }

    private ProjectedOutcome RunFromPresentPoint() => Run(iterate.TryEvaluate<ActiveSetPass, ProjectedEvaluation>(new(iterate.Prices)));

    private ProjectedOutcome Run(ProjectedEvaluation? start)
    {
        ProjectedOutcome outcome = TakeSteps(start);
        _isSuspended = outcome.Status?.IsEarlyStop() ?? false;
        return outcome;
    }

    /// <summary>The steps are counted here too, since only one of this solve's own shows how far the point still moves.</summary>
    private ProjectedOutcome TakeSteps(ProjectedEvaluation? next)
    {
        for (int steps = 0; next is { } at; steps++, _steps++)
        {
            Assessment point = monitor.Assess(at.Evaluation);
            monitor.Offer(point);
            monitor.Report(point, t: 0, step: steps > 0 ? 1 : 0);

            bool isLowest = point.Infeasibility <= monitor.Tolerance && point.Objective < _leastObjective;
            _leastObjective = isLowest ? point.Objective : _leastObjective;
            if ((isLowest || point.Trouble is Trouble.SteepObjective) && !monitor.HasProof)
                _lastSteepStep = _steps;
            int most = at.HasPositiveVariables
                ? Math.Max(tuning.MostProjectedStepsIfPositive, _lastSteepStep + tuning.SteepPatience)
                : tuning.MostProjectedSteps;
            bool isLast = _steps >= most;
            bool mayEndOptimal = IsSettled(at, steps) || isLast || monitor.IsOutOfIterations;
            if (monitor.Verdict(point, isStruggling: false) is { } status && (status is not SolveStatus.Optimal || mayEndOptimal))
                return new(status);
            if (double.IsNaN(point.Error) || isLast)
                return new(monitor.HasProof ? SolveStatus.Optimal : null, HasDiverged: double.IsNaN(point.Error));

            _leastError = Math.Min(_leastError, point.Error);
            if (!TryMovePrices(point, _leastError))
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
        master.Solve(_accuracy.OfProjectedStep(error), t, _priceChange);
        master.MovePrices(iterate.Prices, 1);
        return !interrupt.IsRaised;
    }
}
