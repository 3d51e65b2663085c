namespace Ipld;

/// <summary>The parameters of the paper's method. The defaults are within its theory.</summary>
public sealed record ShortStepOptions
{
    private readonly double? _slaveAccuracy, _masterAccuracy;

    /// <summary>t₀, in (0, 1]. By default 0.25.</summary>
    public double InitialBarrier
    {
        get;
        init => field = value is > 0 and <= 1 ? value : throw SolverOptions.Refuse(value, "must be in (0, 1]");
    } = 0.25;

    /// <summary>β, the radius of the central path's neighbourhood, in (0, 0.1]. By default 0.1.</summary>
    public double Beta
    {
        get;
        init => field = AtMostATenth(value);
    } = 0.1;

    /// <summary>δ, the accuracy of the slaves, in (0, 0.1]. The default, β/100, is the most that the theory allows.</summary>
    public double SlaveAccuracy
    {
        get => _slaveAccuracy ?? LoosestProvenAccuracy;
        init => _slaveAccuracy = AtMostATenth(value);
    }

    /// <summary>ε, the accuracy of the master, in (0, 0.1]. The default, β/100, is the most that the theory allows.</summary>
    public double MasterAccuracy
    {
        get => _masterAccuracy ?? LoosestProvenAccuracy;
        init => _masterAccuracy = AtMostATenth(value);
    }

    /// <summary>σ, by which each iteration multiplies t. By default the paper's; a smaller one is faster, and forfeits the proof.</summary>
    public double? Sigma
    {
        get;
        init => field = value is null or (> 0 and < 1) ? value : throw SolverOptions.Refuse(value, "must be between 0 and 1");
    }

    internal bool IsWithinTheory => Math.Max(SlaveAccuracy, MasterAccuracy) <= LoosestProvenAccuracy;

    // The paper's analysis takes δ and ε to be at most β/100.
    private double LoosestProvenAccuracy => Beta / 100;

    private static double AtMostATenth(double value, [CallerMemberName] string name = "") =>
        value is > 0 and <= 0.1 ? value : throw SolverOptions.Refuse(value, "must be in (0, 0.1]", name);
}

/// <summary>The state of the short-step method at one iteration.</summary>
public readonly record struct ShortStepProgress
{
    /// <summary>1 while it looks for the central path, and 2 while it follows it.</summary>
    public int Phase { get; internal init; }

    /// <summary>λ, the inexact proximal-Newton decrement at the present t and prices.</summary>
    public double Decrement { get; internal init; }

    /// <summary>k_max, the bound on Phase 2's iterations. During Phase 1 it is an estimate.</summary>
    public long MaxIterations { get; internal init; }
}

/// <summary>What a run of the short-step method did, in the paper's terms.</summary>
public readonly record struct ShortStepReport
{
    /// <summary>Whether the parameters, and the accuracy reached by every slave and master, were within the theory.</summary>
    public bool IsProven { get; internal init; }

    /// <summary>ν.</summary>
    public double BarrierParameter { get; internal init; }

    /// <summary>The factor that made the objective standard self-concordant.</summary>
    public double Rescaling { get; internal init; }

    /// <summary>σ.</summary>
    public double Sigma { get; internal init; }

    /// <summary>The iterations of Phase 1. The rest of <see cref="SolveResult.Iterations"/> are Phase 2's.</summary>
    public int PhaseOneIterations { get; internal init; }

    /// <summary>k_max, the bound on Phase 2's iterations.</summary>
    public long MaxIterations { get; internal init; }

    /// <summary>The damped Newton steps of the whole run, for the average variable.</summary>
    public double SlaveSteps { get; internal init; }

    /// <summary>The largest decrement of Phase 2.</summary>
    public double LargestDecrement { get; internal init; }

    /// <summary>The local norm of <c>Aᵀy − ∇g(x)</c> at an optimal point.</summary>
    public double PrimalOptimality { get; internal init; }

    /// <summary>A bound on the local norm of each of the errors e and Aᵀr in <c>r ∈ y + ∂φ(Ax + e)</c> at an optimal point.</summary>
    public double DualOptimality { get; internal init; }

    /// <summary>The ε for which the point is an ε-primal-dual solution: the larger of those two. NaN unless it is optimal.</summary>
    public double Epsilon => Math.Max(PrimalOptimality, DualOptimality);
}
