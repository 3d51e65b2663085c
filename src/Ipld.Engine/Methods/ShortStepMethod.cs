using Ipld.Blocks;
using Ipld.Modeling;
using Ipld.Setup;

namespace Ipld.Methods;

/// <summary>
/// The paper's method. Phase 1 (its Algorithm 2) takes damped proximal-Newton steps at t₀ until the decrement is small.
/// Phase 2 (Algorithm 1) cuts t by σ and takes one full step each time.
/// </summary>
internal sealed class ShortStepMethod : IMethod
{
    // Phase 1 has no bound that can be known in advance, and does not end if Slater's condition fails.
    private const int MostPhaseOneSteps = 100_000;

    // Beyond this decrement a full step need not converge. Only a σ bolder than the proven one gets there.
    private const double LargestFullStep = 0.35;

    private readonly Engine _engine;
    private readonly SolverOptions _options;
    private readonly ShortStepOptions _settings;
    private readonly Buffer<double> _prices;
    private ShortStepReport _report;
    private double _masterError;

    public ShortStepMethod(Engine engine, SolverOptions options)
    {
        (_engine, _options, _settings, _prices) = (engine, options, options.ShortStep, engine.Pool.Take<double>(engine.Rows.Count));
        _ = Rescaling(); // An objective that the theory does not cover is refused at set-up.
    }

    public int Iterations { get; private set; }

    /// <summary>The prices of the iteration that is being reported.</summary>
    public Buffer<double> Prices => _prices;

    public SolveStatus Follow(bool warm)
    {
        _engine.Solution.Attempt = Attempt.ShortStep;
        _engine.LoadColdStart(_prices, illConditioned: true);
        if (warm)
            _engine.LoadWarmStart(_prices);
        else
            _engine.Sweeps.Sweep(new(Job.StartCold));

        (Iterations, _report) = (0, new() { Rescaling = Rescaling(), IsProven = _settings.IsWithinTheory, PrimalOptimality = double.NaN, DualOptimality = double.NaN });
        double t = _settings.InitialBarrier / _report.Rescaling;
        SolveStatus status = FindCentre(t) ?? FollowPath(t);
        _engine.Solution.ShortStep = _report;
        return status;
    }

    /// <summary>The inexact oracle: solves the slaves to δ, which leaves its gradient in the sweeps' loads and its Hessian in the master.</summary>
    public Tally Consult(double t, Buffer<double> prices, double delta)
    {
        double allowed = delta / (1 + delta);
        Tally tally = _engine.Sweeps.Sweep(new(Job.Settle) { T = t, Prices = prices, Amount = allowed * allowed / Math.Max(1, _engine.Variables) });
        if (!_engine.Interrupt.Poll())
            _engine.Master.Model(prices, _engine.Sweeps.First, default, _engine.Rows.Pieces);
        return tally;
    }

    /// <summary>Algorithm 2. It goes on to β/2, so that the decrement is still within β after the first cut of t.</summary>
    private SolveStatus? FindCentre(double t)
    {
        (double delta, double epsilon) = (_settings.SlaveAccuracy, _settings.MasterAccuracy);
        for (; Iterations < MostPhaseOneSteps; _report = _report with { PhaseOneIterations = ++Iterations })
        {
            (Assessment point, double lambda) = Examine(t, delta, epsilon);
            Plan(t, point);
            bool isCentred = lambda <= Math.Max(_settings.Beta / 2, 4 * (delta + epsilon));
            double step = isCentred ? 0 : DampedStep(lambda, delta, epsilon);
            if (Conclude(point, t, lambda, step, phase: 1) is { } status)
                return status;
            if (isCentred)
                return null;
            _engine.Master.MovePrices(_prices, step);
        }

        return SolveStatus.IterationLimit;
    }

    /// <summary>Algorithm 1.</summary>
    private SolveStatus FollowPath(double t)
    {
        (double delta, double epsilon, double step) = (_settings.SlaveAccuracy, _settings.MasterAccuracy, 1);
        for (double floor = 1e-3 * t * Math.Pow(_report.Sigma, _report.MaxIterations); t > floor && Iterations < int.MaxValue;)
        {
            (t, Iterations) = (step == 1 ? _report.Sigma * t : t, Iterations + 1);
            (Assessment point, double lambda) = Examine(t, delta, epsilon);
            step = lambda <= LargestFullStep + (4 * (delta + epsilon)) ? 1 : DampedStep(lambda, delta, epsilon);
            _report = _report with { LargestDecrement = Math.Max(_report.LargestDecrement, lambda), IsProven = _report.IsProven && step == 1 };
            if (Conclude(point, t, lambda, step, phase: 2) is { } status)
                return status;
            _engine.Master.MovePrices(_prices, step);

            // Once t is small enough, what is left of the error is the oracles'. The theory allows any smaller δ and ε.
            if (t * _report.BarrierParameter <= _options.Tolerance * Math.Max(1, Math.Abs(point.Objective)))
                (delta, epsilon) = (Math.Max(delta / 10, 1e-9), Math.Max(epsilon / 10, Math.Min(epsilon, 1e-6)));
        }

        return SolveStatus.NumericalTrouble;
    }

    private static double DampedStep(double lambda, double delta, double epsilon)
    {
        double sure = lambda - epsilon - delta;
        return sure * (1 - delta) * (1 - delta) / ((1 + ((1 - delta) * sure)) * lambda);
    }

    /// <summary>One oracle and one master. The paper's local norms are ours over √t.</summary>
    private (Assessment Point, double Decrement) Examine(double t, double delta, double epsilon)
    {
        Tally tally = Consult(t, _prices, delta);
        if (tally.IsPartial)
            return (Assessment.None, double.NaN);

        Assessment point = _engine.Judge.Assess(tally, _engine.Sweeps.First, _prices);
        _engine.Incumbent.Offer(point, _engine.Sweeps.First, _prices);
        if (_engine.Interrupt.IsRaised)
            return (point, double.NaN);

        (double distance, double length) = _engine.Master.SolveWithin(epsilon * Math.Sqrt(t));
        (double allowed, _masterError) = (_settings.Beta / 100, distance / Math.Sqrt(t));
        _report = _report with
        {
            BarrierParameter = tally.Degree,
            SlaveSteps = _report.SlaveSteps + (tally.SlaveSteps / Math.Max(1, _engine.Variables)),
            IsProven = _report.IsProven && Math.Sqrt(tally.Size) <= allowed / (1 + allowed) && _masterError <= allowed,
        };
        return (point, double.IsFinite(tally.Size) ? length / Math.Sqrt(t) : double.NaN);
    }

    /// <summary>Sets σ, and k_max for the t at which the barrier's share of the gap, ν·t, is half the tolerance.</summary>
    private void Plan(double t, in Assessment point)
    {
        (double nu, double beta) = (_report.BarrierParameter, _settings.Beta);
        double proven = 1 - (0.29 * beta / ((0.3 * beta) + Math.Sqrt(nu))), sigma = _settings.Sigma ?? proven;
        double size = Math.Max(1, Math.Min(Math.Abs(point.Objective), Math.Abs(point.Bound)) - (2 * nu * t));
        double cuts = Math.Log(t / (0.5 * _options.Tolerance * size / Math.Max(1, nu))) / -Math.Log(sigma);
        _report = _report with { Sigma = sigma, MaxIterations = cuts > 1 ? (long)Math.Ceiling(cuts) : 1, IsProven = _report.IsProven && sigma >= proven };
    }

    private SolveStatus? Conclude(in Assessment point, double t, double lambda, double step, int phase)
    {
        _engine.Report(Iterations, point, t, step, new() { Phase = phase, Decrement = lambda, MaxIterations = _report.MaxIterations });
        SolveStatus? status = _engine.Verdict(point, _prices, isStruggling: step < 1 && Iterations % 10 == 9);
        if (status is SolveStatus.Optimal && !double.IsNaN(lambda))
        {
            // The paper's norms are those of its rescaled objective.
            double squared = _engine.Sweeps.Sweep(new(Job.MeasureGradient) { Prices = _prices }).Size;
            double primal = _report.Rescaling * Math.Sqrt(t * squared), dual = _report.Rescaling * t * (lambda + _masterError);
            _report = _report with { PrimalOptimality = primal, DualOptimality = dual };
        }

        return status ?? (double.IsNaN(lambda + point.Error) ? SolveStatus.NumericalTrouble : Iterations >= _options.MaxIterations ? SolveStatus.IterationLimit : null);
    }

    /// <summary>The factor M²/4 that makes the objective standard self-concordant. Multiplying it by that is dividing t by it.</summary>
    private double Rescaling()
    {
        double constant = 2;
        foreach (Block block in _engine.Blocks)
        {
            foreach (Objective term in block.Terms)
                constant = Math.Max(constant, term.SelfConcordance(block));
        }

        return _engine.Ranks.Largest(constant * constant / 4);
    }
}
