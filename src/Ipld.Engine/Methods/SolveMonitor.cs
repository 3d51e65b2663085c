using Ipld.Execution;
using Ipld.Modeling;
using Ipld.Passes;
using Ipld.Rows;
using Ipld.Termination;

namespace Ipld.Methods;

/// <summary>What every method does with a point: assess it, keep it if it is the best, report it, and decide whether to stop.</summary>
internal sealed class SolveMonitor(
    Iterate iterate, TerminationCheck check, Incumbent incumbent, InfeasibilityDetector detector, ScaleFinder scaleFinder,
    WorkingSet working, Interrupt interrupt, PhaseClock clock, SolverOptions options)
{
    private const int DefaultAdaptiveIterations = 500;

    // An error that is still this large once the objective has fallen to this share of its size may be that of an optimum of 0.
    private const double StubbornError = 0.1, StubbornFall = 0.01;

    // Once a point is proved optimal, the solve ends after so many points in a row that do not polish it by this factor.
    private const int PolishPatience = 2;
    private readonly double _polishGain = options.Method is Method.Adaptive ? 0.5 : 1;

    private readonly int? _mostIterations = options.MaxIterations ?? (options.Method is Method.Adaptive ? DefaultAdaptiveIterations : null);
    private double _leastPolishError, _leastGap, _largestScale;
    private int _sincePolished, _iterationsBeforeAttempt;

    public double Tolerance => options.Tolerance;

    public int Iterations { get; set; }

    public Attempt Attempt { get; private set; }

    /// <summary>Whether each attempt is to end after its first step.</summary>
    public bool IsRehearsing { get; set; }

    public bool IsOutOfIterations => IsRehearsing ? Iterations > _iterationsBeforeAttempt : Iterations >= _mostIterations;

    /// <summary>Whether the best point so far is proved optimal. The searches for a feasible point or a ray keep none.</summary>
    public bool HasProof => Attempt is not (Attempt.Feasibility or Attempt.RaySearch) && incumbent.Best.ProofError <= Tolerance;

    /// <summary>The status of a solve whose interrupt has been raised.</summary>
    public SolveStatus Interrupted => interrupt.IsCancelled ? SolveStatus.Cancelled : SolveStatus.TimeLimit;

    public void Begin(Attempt attempt)
    {
        Attempt = attempt;
        _iterationsBeforeAttempt = Iterations;
        _leastPolishError = double.PositiveInfinity;
        _leastGap = double.PositiveInfinity;
        _largestScale = 0;
        _sincePolished = 0;
    }

    /// <summary>Assesses the iterate. If it cannot be judged by its own sizes, this finds the data's scales first.</summary>
    public Assessment Assess(in Evaluation evaluation)
    {
        Assessment point = check.Assess(evaluation, iterate.Loads, iterate.Prices);
        _largestScale = Math.Max(_largestScale, point.Scale);
        bool isStubborn = point.Error > StubbornError && point.Scale < StubbornFall * _largestScale;
        bool isUnproved = point.Error <= Tolerance && point.ProofError > Tolerance && point.Trouble is not Trouble.SteepObjective;
        bool needsScales = double.IsInfinity(point.Error) || isStubborn || isUnproved;
        if (needsScales && !scaleFinder.AreKnown && scaleFinder.TryEnsure())
            return check.Assess(evaluation, iterate.Loads, iterate.Prices);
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
        bool isPolished = isProved && HasStoppedPolishing(point);
        bool mayBeInfeasible = (isStruggling && point.ProvedInfeasibility > Tolerance) || (isPolished && point.Infeasibility > 0);
        if (mayBeInfeasible && scaleFinder.TryEnsure() && detector.ProvesInfeasible(iterate.Prices) && !interrupt.IsRaised)
            return SolveStatus.Infeasible;
        if (isPolished)
            return SolveStatus.Optimal;
        if (interrupt.Poll())
            return Interrupted;
        return IsOutOfIterations ? SolveStatus.IterationLimit : null;
    }

    private bool HasStoppedPolishing(in Assessment point)
    {
        // The error of an objective that is falling to 0 stands still, so there the gap itself shows the gain.
        double gap = point.Objective - point.Bound;
        bool isFallingToZero = point.PolishError > StubbornError && gap > 0 && gap < _polishGain * _leastGap;
        bool hasGained = isFallingToZero || point.PolishError < _polishGain * _leastPolishError;
        _leastGap = isFallingToZero ? gap : _leastGap;
        _leastPolishError = hasGained ? Math.Min(point.PolishError, _leastPolishError) : _leastPolishError;
        _sincePolished = hasGained ? 0 : _sincePolished + 1;
        return _sincePolished >= PolishPatience;
    }
}
