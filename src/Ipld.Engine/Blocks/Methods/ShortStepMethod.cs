using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Passes;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>
/// The paper's method. Phase 1 (its Algorithm 2) takes damped proximal-Newton steps at t₀ until the decrement is small.
/// Phase 2 (Algorithm 1) cuts t by σ and takes one full step each time.
/// </summary>
internal sealed class ShortStepMethod(
    Iterate iterate, Restarter restarter, InexactOracle oracle, MasterStep master, BlockRunner runner, SolveMonitor monitor,
    ProblemStatement problem, ShortStepOptions settings, Solution solution) : IMethod
{
    // Phase 1 has no bound that can be known in advance, and does not end if Slater's condition fails.
    private const int MostPhaseOneSteps = 100_000;

    // Beyond this decrement a full step need not converge. Only a σ bolder than the proven one gets there.
    private const double LargestFullStep = 0.35;

    // The inexact decrement cannot be trusted below this multiple of δ + ε.
    private const double DecrementNoise = 4;

    // Phase 2 gives up once t < GiveUpShare·(the t that k_max cuts reach) and the barriers make up less than GiveUpShare of the error.
    // Cutting t further could not then help.
    private const double GiveUpShare = 1e-3;

    // δ and ε are tightened once the barriers' part of the gap is below TighteningMultiple·tolerance, so that their errors do not hide the
    // last digits.
    private const double TighteningMultiple = 10;

    // δ is not tightened below this, which is all that rounding in a slave's decrement allows.
    private const double LeastDelta = 1e-9;

    // The same for ε. The master's condition is on ε², so its limit is larger.
    private const double LeastEpsilon = 1e-6;

    // If ν·t is large, the objective's size at t₀ is mostly the barrier's doing. The optimum's size is then taken to be LeastShareOfScale
    // times that.
    private const double LeastShareOfScale = 1e-3;

    // A proof of infeasibility is sought once in this many damped steps, since it costs about as much as a step.
    private const int ProofInterval = 10;

    private ShortStepReport _report;

    /// <summary>The factor M²/4 that makes the objective standard self-concordant. Multiplying it by that is dividing t by it.</summary>
    /// <exception cref="NotSupportedException">The theory does not cover an objective.</exception>
    public static double Rescaling(ProblemStatement problem)
    {
        double constant = 2;
        foreach (Block block in problem.Blocks)
        {
            foreach (Objective term in block.Terms)
                constant = Math.Max(constant, term.SelfConcordance(block));
        }

        return problem.Ranks.Largest(constant * constant / 4);
    }

    public SolveStatus Run(bool isWarm, double lastScale)
    {
        monitor.Begin(Attempt.ShortStep);
        restarter.ResetRows(illConditioned: true);
        bool hasStarted = isWarm
            ? restarter.TryLoadSolution(withScales: true)
            : restarter.TryColdPoint(NewtonModel.Exact, withScales: true) is not null;
        _report = new()
        {
            Rescaling = Rescaling(problem),
            IsProven = settings.IsWithinTheory,
            PrimalOptimality = double.NaN,
            DualOptimality = double.NaN,
        };

        double t = settings.InitialBarrier / _report.Rescaling;
        SolveStatus status = hasStarted ? FindCentre(t) ?? FollowPath(t) : monitor.Interrupted;
        solution.ShortStep = _report;
        return status;
    }

    private static double DampedStep(double lambda, double delta, double epsilon)
    {
        double sure = lambda - epsilon - delta;
        return sure * (1 - delta) * (1 - delta) / ((1 + ((1 - delta) * sure)) * lambda);
    }

    /// <summary>Algorithm 2. It goes on to β/2, so that the decrement is still within β after the first cut of t.</summary>
    private SolveStatus? FindCentre(double t)
    {
        (double delta, double epsilon) = (settings.SlaveAccuracy, settings.MasterAccuracy);
        while (monitor.Iterations < MostPhaseOneSteps)
        {
            Examination found = Examine(t, delta, epsilon);
            PlanPhaseTwo(t, found.Point);
            bool isCentred = found.Decrement <= Math.Max(settings.Beta / 2, DecrementNoise * (delta + epsilon));
            double step = isCentred ? 0 : DampedStep(found.Decrement, delta, epsilon);
            if (Conclude(found, t, step, phase: 1) is { } status)
                return status;
            if (isCentred)
                return null;

            master.MovePrices(iterate.Prices, step);
            monitor.Iterations++;
            _report = _report with { PhaseOneIterations = monitor.Iterations };
        }

        return SolveStatus.IterationLimit;
    }

    /// <summary>Algorithm 1.</summary>
    private SolveStatus FollowPath(double t)
    {
        (double delta, double epsilon) = (settings.SlaveAccuracy, settings.MasterAccuracy);
        double floor = GiveUpShare * t * Math.Pow(_report.Sigma, _report.MaxIterations);
        double step = 1;
        double error = 0;
        while ((t > floor || t * _report.BarrierParameter > GiveUpShare * error) && t > Floats.Tiny && monitor.Iterations < int.MaxValue)
        {
            monitor.Iterations++;
            if (step == 1)
                t *= _report.Sigma;

            Examination found = Examine(t, delta, epsilon);
            error = found.Point.Error * found.Point.Scale;
            double lambda = found.Decrement;
            step = lambda <= LargestFullStep + (DecrementNoise * (delta + epsilon)) ? 1 : DampedStep(lambda, delta, epsilon);
            _report = _report with
            {
                LargestDecrement = Math.Max(_report.LargestDecrement, lambda),
                IsProven = _report.IsProven && step == 1,
            };
            if (Conclude(found, t, step, phase: 2) is { } status)
                return status;
            master.MovePrices(iterate.Prices, step);

            // Once t is small enough, what is left of the error is the oracles'. The theory allows any smaller δ and ε.
            if (t * _report.BarrierParameter <= TighteningMultiple * monitor.Tolerance * found.Point.Scale)
            {
                delta = Math.Max(delta / 10, LeastDelta);
                epsilon = Math.Max(epsilon / 10, Math.Min(epsilon, LeastEpsilon));
            }
        }

        return SolveStatus.NumericalTrouble;
    }

    /// <summary>One oracle and one master. The paper's local norms are ours over √t.</summary>
    private Examination Examine(double t, double delta, double epsilon)
    {
        if (oracle.TrySolveSlaves(t, delta) is not { } slaves)
            return new(Assessment.None);

        Assessment point = monitor.Assess(slaves.Evaluation);
        monitor.Offer(point);
        if (!oracle.TryModel(point.Scale))
            return new(point);

        (double distance, double length) = master.SolveWithin(epsilon * Math.Sqrt(t));
        double masterError = distance / Math.Sqrt(t);
        double allowed = settings.Beta / 100;
        _report = _report with
        {
            BarrierParameter = slaves.Evaluation.Barriers.Degree,
            SlaveSteps = _report.SlaveSteps + (slaves.Steps / oracle.Variables),
            IsProven = _report.IsProven && Math.Sqrt(slaves.SquaredDecrement) <= allowed / (1 + allowed) && masterError <= allowed,
        };
        return new(point, double.IsFinite(slaves.SquaredDecrement) ? length / Math.Sqrt(t) : double.NaN, masterError);
    }

    /// <summary>Sets the paper's σ, and k_max for the t at which the barrier's share of the gap, ν·t, is half the tolerance.</summary>
    private void PlanPhaseTwo(double t, in Assessment point)
    {
        (double nu, double beta) = (_report.BarrierParameter, settings.Beta);
        double proven = 1 - (0.29 * beta / ((0.3 * beta) + Math.Sqrt(nu)));
        double sigma = settings.Sigma ?? proven;
        double reported = Math.Max(1, Math.Min(Math.Abs(point.Objective), Math.Abs(point.Bound)) - (2 * nu * t));
        double size = Math.Min(reported, Math.Max(point.Scale - (2 * nu * t), LeastShareOfScale * point.Scale));
        double cuts = Math.Log(t / (0.5 * monitor.Tolerance * size / Math.Max(1, nu))) / -Math.Log(sigma);
        _report = _report with
        {
            Sigma = sigma,
            MaxIterations = cuts > 1 ? (long)Math.Ceiling(cuts) : 1,
            IsProven = _report.IsProven && sigma >= proven,
        };
    }

    private SolveStatus? Conclude(in Examination found, double t, double step, int phase)
    {
        monitor.Report(found.Point, t, step, new() { Phase = phase, Decrement = found.Decrement, MaxIterations = _report.MaxIterations });
        bool isStruggling = step < 1 && (monitor.Iterations + 1) % ProofInterval == 0;
        SolveStatus? status = monitor.Verdict(found.Point, isStruggling);
        if (status is SolveStatus.Optimal && !double.IsNaN(found.Decrement))
            Certify(found, t);

        bool hasFailed = double.IsNaN(found.Decrement + found.Point.Error);
        return hasFailed && status is (null or SolveStatus.IterationLimit) ? SolveStatus.NumericalTrouble : status;
    }

    /// <summary>The ε-primal-dual certificate. The paper's norms are those of its rescaled objective.</summary>
    private void Certify(in Examination found, double t)
    {
        double squared = runner.Run<GradientNormPass, SquaredNorm>(new(iterate.Prices)).Value;
        _report = _report with
        {
            PrimalOptimality = _report.Rescaling * Math.Sqrt(t * squared),
            DualOptimality = _report.Rescaling * t * (found.Decrement + found.MasterError),
        };
    }

    /// <summary>A point, its inexact decrement λ, and the proved error of the master's step. NaN means not found.</summary>
    private readonly record struct Examination(Assessment Point, double Decrement = double.NaN, double MasterError = double.NaN);
}
