using Ipld.Modeling;

namespace Ipld;

/// <summary>How a solve ended.</summary>
public enum SolveStatus
{
    /// <summary>The solve has not ended, or ended with an exception.</summary>
    Unsolved,

    /// <summary>The point meets the constraints, and the bound proves it best, to within the tolerance in any units.</summary>
    Optimal,

    /// <summary>No point meets the constraints, as <see cref="Solution.Certificate"/> proves.</summary>
    Infeasible,

    /// <summary>The objective falls without limit, as <see cref="Solution.Certificate"/> proves.</summary>
    Unbounded,

    /// <summary>The time ran out.</summary>
    TimeLimit,

    /// <summary>The iterations ran out.</summary>
    IterationLimit,

    /// <summary>The caller cancelled.</summary>
    Cancelled,

    /// <summary>The method could make no more progress, and nothing is proved. <see cref="Solution.Trouble"/> says why.</summary>
    NumericalTrouble,
}

/// <summary>
/// The outcome of a solve. Whatever the status, the numbers are true of <see cref="X"/> and <see cref="Prices"/>.
/// A solver reuses one instance, so copy what must outlive its next solve.
/// </summary>
public sealed class Solution
{
    private readonly double[] _x, _prices, _loads, _certificate, _polytopePrices, _polytopeCertificate;
    private double[]? _ray;
    private Assessment _point = Assessment.None;

    internal Solution(int variables, int rows, int polytopeRows, string backend)
    {
        _x = Pinned.Allocate<double>(variables);
        _prices = new double[rows];
        _loads = new double[rows];
        _certificate = new double[rows];
        _polytopePrices = Pinned.Allocate<double>(polytopeRows);
        _polytopeCertificate = Pinned.Allocate<double>(polytopeRows);
        Backend = backend;
    }

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status { get; private set; }

    /// <summary>Why the status is <see cref="SolveStatus.NumericalTrouble"/>, if it is.</summary>
    public Trouble Trouble => Status is SolveStatus.NumericalTrouble ? _point.Trouble : Trouble.None;

    /// <summary>That reason in words, with what to try; or null.</summary>
    public string? Explanation => Trouble.Explain();

    /// <summary>
    /// Whether there is a point. If not, the spans are empty and the numbers NaN. That happens after an exception, or if a problem
    /// of over 262,144 variables is stopped before its first point has been evaluated.
    /// </summary>
    public bool HasPoint { get; private set; }

    /// <summary>The variables, block after block.</summary>
    public ReadOnlySpan<double> X => HasPoint ? _x : default;

    /// <summary>
    /// By how much one more unit of each row's limit would lower the objective: positive at an upper limit, negative at a lower.
    /// </summary>
    public ReadOnlySpan<double> Prices => HasPoint ? _prices : default;

    /// <summary>The same for the rows of each block's <see cref="Polytope"/>, block after block.</summary>
    public ReadOnlySpan<double> PolytopePrices => HasPoint ? _polytopePrices : default;

    /// <summary>The rows of <c>Ax</c>.</summary>
    public ReadOnlySpan<double> Loads => HasPoint ? _loads : default;

    /// <summary><c>g(x) + φ(Ax)</c>, with hard limits counted as met.</summary>
    public double Objective => _point.Objective;

    /// <summary>A proved lower bound on the optimum, from the prices. It is −∞ if they prove none.</summary>
    public double Bound => _point.ProvedBound;

    /// <summary><c>|objective − bound| / max(1, |objective|)</c>.</summary>
    public double Gap => Assessment.RelativeGap(Objective, Bound);

    /// <summary>The worst constraint's excess over <c>max(1, |the limit that it passes|)</c>.</summary>
    public double Violation => _point.Violation;

    /// <summary>
    /// The Lagrangian's largest relative slope along a variable that has neither a nearby bound nor a known curvature to stop it.
    /// </summary>
    public double DualResidual => _point.DualResidual;

    /// <summary>
    /// For an infeasible problem, a weight for each row such that every x in the sets gives a larger weighted load than the limits allow.
    /// For an unbounded one, a direction for the variables: from <see cref="X"/>, which is feasible, the objective falls along it for ever.
    /// Otherwise empty.
    /// </summary>
    public ReadOnlySpan<double> Certificate => Status switch
    {
        SolveStatus.Infeasible => _certificate,
        SolveStatus.Unbounded => _ray,
        _ => default,
    };

    /// <summary>
    /// For an infeasible problem, weights for the polytopes' rows that go with <see cref="Certificate"/>. Where every set is a box or a
    /// polytope, the two together prove it over the bounds alone. Otherwise empty.
    /// </summary>
    public ReadOnlySpan<double> PolytopeCertificate => Status is SolveStatus.Infeasible ? _polytopeCertificate : default;

    /// <summary>The number of master steps.</summary>
    public int Iterations { get; private set; }

    /// <summary>The attempt in which the solve ended. <see cref="SolverOptions.Progress"/> sees those before it too.</summary>
    public Attempt Attempt { get; private set; }

    /// <summary>Where the time went.</summary>
    public SolveTimes Times { get; private set; }

    /// <summary>The linear algebra that ran, such as <c>cholmod+mkl</c> or <c>managed</c>.</summary>
    public string Backend { get; }

    /// <summary>What the short-step method proved, if it ran.</summary>
    public ShortStepReport? ShortStep { get; internal set; }

    /// <summary>Whether it holds a point worth starting from, which it may even if <see cref="HasPoint"/> is false.</summary>
    internal bool IsUsable { get; private set; }

    /// <inheritdoc cref="Assessment.Scale"/>
    internal double Scale => _point.Scale;

    internal Buffer<double> Point => Pinned.View(_x);

    internal Buffer<double> WritablePolytopePrices => Pinned.View(_polytopePrices);

    internal Buffer<double> WritablePolytopeCertificate => Pinned.View(_polytopeCertificate);

    /// <summary>Room for a ray, which few problems need.</summary>
    internal Buffer<double> Ray
    {
        get
        {
            _ray ??= Pinned.Allocate<double>(_x.Length);
            return Pinned.View(_ray);
        }
    }

    internal void SetRows(Buffer<double> loads, Buffer<double> prices)
    {
        loads.CopyTo(_loads);
        prices.CopyTo(_prices);
    }

    internal void GetRows(Buffer<double> loads, Buffer<double> prices)
    {
        _loads.CopyTo(loads);
        _prices.CopyTo(prices);
    }

    internal void Reset(bool keepStart)
    {
        Status = SolveStatus.Unsolved;
        _point = Assessment.None;
        Iterations = 0;
        Times = default;
        ShortStep = null;
        Attempt = Attempt.None;
        HasPoint = false;
        IsUsable = keepStart && IsUsable;
    }

    internal void SetStart(ReadOnlySpan<double> x, ReadOnlySpan<double> prices)
    {
        x.CopyTo(_x);
        Array.Clear(_loads);
        if (prices.IsEmpty)
            Array.Clear(_prices);
        prices.CopyTo(_prices);
    }

    internal void Conclude(
        SolveStatus status, in Assessment point, bool hasPoint, int iterations, Attempt attempt, SolveTimes times,
        Buffer<double> certificate)
    {
        Status = status;
        _point = point;
        Iterations = iterations;
        Times = times;
        Attempt = attempt;
        HasPoint = hasPoint;
        if (hasPoint)
        {
            bool hasFailed = status is SolveStatus.Infeasible or SolveStatus.Unbounded or SolveStatus.NumericalTrouble;
            IsUsable = !hasFailed && !double.IsNaN(point.Error);
        }

        if (status is SolveStatus.Infeasible)
            certificate.CopyTo(_certificate);
    }
}
