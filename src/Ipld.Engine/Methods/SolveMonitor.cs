using Ipld.Execution;
using Ipld.Modeling;
using Ipld.Passes;
using Ipld.Rows;
using Ipld.Termination;

namespace Ipld.Methods;

/// <summary>What every method does with a point: assess it, keep it if it is the best, report it, and decide whether to stop.</summary>
internal sealed class SolveMonitor(
    Iterate iterate, TerminationCheck check, Incumbent incumbent, InfeasibilityDetector detector, WorkingSet working, Interrupt interrupt,
    PhaseClock clock, SolverOptions options)
{
    private const int DefaultAdaptiveIterations = 500;

    private readonly int? _mostIterations = options.MaxIterations ?? (options.Method is Method.Adaptive ? DefaultAdaptiveIterations : null);

    public double Tolerance => options.Tolerance;

    public int Iterations { get; set; }

    public Attempt Attempt { get; set; }

    public bool IsOutOfIterations => Iterations >= _mostIterations;

    /// <summary>The status of a solve whose interrupt has been raised.</summary>
    public SolveStatus Interrupted => interrupt.IsCancelled ? SolveStatus.Cancelled : SolveStatus.TimeLimit;

    public Assessment Assess(in Evaluation evaluation) => check.Assess(evaluation, iterate.Loads, iterate.Prices);

    public void Offer(in Assessment point) => incumbent.Offer(point, iterate.Loads, iterate.Prices);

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
        if (point.Error <= Tolerance)
            return SolveStatus.Optimal;

        bool mayBeInfeasible = isStruggling && point.Violation > Tolerance;
        if (mayBeInfeasible && detector.ProvesInfeasible(iterate.Prices) && !interrupt.IsRaised)
            return SolveStatus.Infeasible;
        if (interrupt.Poll())
            return Interrupted;
        return IsOutOfIterations ? SolveStatus.IterationLimit : null;
    }
}
