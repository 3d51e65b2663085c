using Ipld.Modeling;

namespace Ipld;

/// <summary>How the barrier parameter and the point move.</summary>
public enum Method
{
    /// <summary>Primal-dual steps that cut the barrier parameter as fast as they can. It takes a dozen iterations or so.</summary>
    Adaptive,

    /// <summary>
    /// The paper's Algorithms 1 and 2, which carry its proof. It takes thousands of iterations, and serves small problems.
    /// </summary>
    ShortStep,
}

/// <summary>How the master's proximal-Newton point is found.</summary>
public enum MasterMethod
{
    /// <summary>Whichever of the others suits the problem.</summary>
    Auto,

    /// <summary>An active set around a Cholesky factor of the whole dual Hessian, which is dense if blocks have low-rank terms.</summary>
    Cholesky,

    /// <summary>An active set around conjugate gradients, preconditioned by a Cholesky factor of the Hessian's sparse part.</summary>
    Pcg,

    /// <summary>Accelerated proximal gradient steps. It serves every coupling term, and is the slowest.</summary>
    Fista,
}

/// <summary>Settings for a solver of either kind. Each is checked as it is set.</summary>
public sealed record SolverOptions
{
    /// <summary>The largest relative error of an optimal point, in its objective and its constraints. By default 1e-7.</summary>
    public double Tolerance
    {
        get;
        init => field = value is > 0 and < 1 ? value : throw Refuse(value, "must be between 0 and 1");
    } = 1e-7;

    /// <summary>
    /// The most iterations of one solve. By default 500 for the adaptive method; the short-step method has its own bound.
    /// </summary>
    public int? MaxIterations
    {
        get;
        init => field = value is not < 0 ? value : throw Refuse(value, "cannot be negative");
    }

    /// <summary>The most threads to use, the caller's included. By default one a core; a small problem uses fewer.</summary>
    public int Threads
    {
        get;
        init => field = value > 0 ? value : throw Refuse(value, "must be at least 1");
    } = Environment.ProcessorCount;

    /// <summary>
    /// The host's threads, to be given up to <see cref="Threads"/> pieces of work at a time. By default the solver starts its own.
    /// </summary>
    public IWorkers? Workers { get; init; }

    /// <summary>The most bytes that the solver's own buffers may take. By default, what the machine or container has.</summary>
    public long? MemoryLimit
    {
        get;
        init => field = value is not <= 0 ? value : throw Refuse(value, "must be positive");
    }

    /// <inheritdoc cref="Ipld.Backend"/>
    public Backend Backend
    {
        get;
        init => field = Enum.IsDefined(value) ? value : throw Refuse(value, "is not a back end");
    }

    /// <inheritdoc cref="Ipld.Method"/>
    public Method Method
    {
        get;
        init => field = Enum.IsDefined(value) ? value : throw Refuse(value, "is not a method");
    }

    /// <summary>The parameters of <see cref="Method.ShortStep"/>.</summary>
    public ShortStepOptions ShortStep
    {
        get;
        init => field = value ?? throw new ArgumentNullException(nameof(ShortStep));
    } = new();

    /// <inheritdoc cref="MasterMethod"/>
    public MasterMethod Master
    {
        get;
        init => field = Enum.IsDefined(value) ? value : throw Refuse(value, "is not a master");
    }

    /// <summary>Called on the solving thread at the starting point and after each iteration.</summary>
    public Action<SolveProgress>? Progress { get; init; }

    /// <summary>The limit on iterations that applies, if any. An interior-point solve that needs over 500 has gone wrong.</summary>
    internal int? MostIterations => MaxIterations ?? (Method is Method.Adaptive ? 500 : null);

    /// <summary>Above this many variables the best point is not kept apart: a second x would add an eighth to the memory.</summary>
    internal int MostCopiedVariables { get; init; } = 1 << 25;

    /// <summary>The block method's tuned rules, which only studies and tests change.</summary>
    internal BlockTuning BlockTuning { get; init; } = BlockTuning.Default;

    /// <summary>Whether a solve looks for the <see cref="Solution.InfeasibleBlock"/>.</summary>
    internal bool NamesBlocks { get; init; } = true;

    /// <summary>The column method's tuned numbers, which only studies and tests change.</summary>
    internal ColumnTuning ColumnTuning { get; init; } = ColumnTuning.Default;

    internal static ArgumentOutOfRangeException Refuse(object? value, string reason, [CallerMemberName] string name = "") =>
        new(name, value, $"{name} {reason}.");
}
