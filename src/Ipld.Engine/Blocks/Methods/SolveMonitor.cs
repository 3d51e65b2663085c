using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Blocks.Termination;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>What every method does with a point: assess it, keep it if it is the best, report it, and decide whether to stop.</summary>
internal sealed class SolveMonitor(
    Iterate iterate, TerminationCheck check, Incumbent incumbent, InfeasibilityDetector detector, ScaleFinder scaleFinder,
    WorkingSet working, Interrupt interrupt, PhaseClock clock, SolverOptions options)
{
    // A point may be near an optimum of 0 if its relative error is still above StubbornError although its objective has all but vanished.
    // It then has no size to be judged by, so the scales of the data are found.
    private const double StubbornError = 0.1;

    // The objective has all but vanished if its size is below StubbornFall·(its largest size in this attempt).
    private const double StubbornFall = 0.01;

    private PolishWatch _polish;
    private double _largestScale;
    private int _iterationsBeforeAttempt;

    public double Tolerance => options.Tolerance;

    public int Iterations { get; set; }

    public Attempt Attempt { get; private set; }

    /// <summary>Whether each attempt is to end after its first step.</summary>
    public bool IsRehearsing { get; set; }

    public bool IsOutOfIterations => IsRehearsing ? Iterations > _iterationsBeforeAttempt : Iterations >= options.MostIterations;

    /// <inheritdoc cref="Incumbent.KeepsCopy"/>
    public bool KeepsCopy => incumbent.KeepsCopy;

    /// <summary>Whether the best point so far is proved optimal. The searches for a feasible point or a ray keep none.</summary>
    public bool HasProof => Attempt is not (Attempt.Feasibility or Attempt.RaySearch) && incumbent.Best.ProofError <= Tolerance;

    public bool IsInterrupted => interrupt.IsRaised;

    /// <summary>The status of a solve whose interrupt has been raised.</summary>
    public SolveStatus Interrupted => interrupt.Status();

    public void Begin(Attempt attempt)
    {
        Attempt = attempt;
        _iterationsBeforeAttempt = Iterations;
        _largestScale = 0;

        // The short-step method gains only a little at each step.
        _polish = new(gain: options.Method is Method.Adaptive ? PolishWatch.Halving : 1);
    }

    /// <summary>Assesses the iterate. If it cannot be judged by its own sizes, this finds the data's scales first.</summary>
    public Assessment Assess(in Evaluation evaluation, bool mayFindScales = true)
    {
        if (IsRehearsing && scaleFinder.AreKnown)
            check.Rehearse(evaluation, iterate.Loads, iterate.Prices);
        Assessment point = check.Assess(evaluation, iterate.Loads, iterate.Prices);
        _largestScale = Math.Max(_largestScale, point.Scale);
        if (mayFindScales && NeedsScales(point) && scaleFinder.TryEnsure())
            return check.Assess(evaluation, iterate.Loads, iterate.Prices);
        return point;
    }

    /// <summary>Whether a point cannot be judged by its own sizes, and the data's scales are not yet known.</summary>
    public bool NeedsScales(in Assessment point)
    {
        bool isStubborn = point.Error > StubbornError && point.Scale < StubbornFall * _largestScale;
        bool isUnproved = point.Error <= Tolerance && point.ProofError > Tolerance && point.Trouble is not Trouble.SteepObjective;
        return !scaleFinder.AreKnown && (double.IsInfinity(point.Error) || isStubborn || isUnproved);
    }

    /// <inheritdoc cref="TerminationCheck.Estimate"/>
    public Assessment Estimate(in Evaluation evaluation)
    {
        Assessment point = check.Estimate(evaluation, iterate.Loads, iterate.Prices);
        _largestScale = Math.Max(_largestScale, point.Scale);
        return point;
    }

    public Assessment AssessFeasibility(in Evaluation evaluation) => check.AssessFeasibility(evaluation, iterate.Loads, iterate.Prices);

    public void Offer(in Assessment point) => incumbent.Offer(point, iterate.Loads);

    public void Report(in Assessment point, double t, double step, ShortStepProgress? shortStep = null) => options.Progress?.Invoke(new()
    {
        Iteration = Iterations,
        Attempt = Attempt,
        Objective = point.Objective,
        Bound = point.Bound,
        Gap = point.Gap,
        Violation = point.Violation,
        Barrier = t,
        Step = step,
        WorkingRows = working.Size,
        Elapsed = clock.Elapsed,
        ShortStep = shortStep,
    });

    /// <summary>The status that ends the solve here, if any. A proof of infeasibility is sought only if the method is struggling.</summary>
    public SolveStatus? Verdict(in Assessment point, bool isStruggling)
    {
        // Polishing could lose a proved point of which there is no copy.
        if (point.PolishError <= Tolerance || (point.ProofError <= Tolerance && !incumbent.KeepsCopy))
            return SolveStatus.Optimal;

        bool isProved = HasProof || point.ProofError <= Tolerance;
        bool isPolished = isProved && _polish.HasStopped(point.PolishError, point.Objective - point.Bound);
        bool mayBeInfeasible = (isStruggling && point.ProvedInfeasibility > Tolerance) || (isPolished && point.Infeasibility > 0);
        if (mayBeInfeasible && scaleFinder.TryEnsure() && detector.ProvesInfeasible(iterate.Prices) && !interrupt.IsRaised)
            return SolveStatus.Infeasible;
        if (isPolished)
            return SolveStatus.Optimal;
        if (interrupt.Poll())
            return Interrupted;
        return IsOutOfIterations ? SolveStatus.IterationLimit : null;
    }
}
