using Ipld.Modeling;

namespace Ipld;

/// <summary>The outcome of solving a <c>Problem</c> of blocks.</summary>
public sealed class Solution : SolveResult
{
    private readonly double[] _x, _polytopePrices, _polytopeCertificate;
    private double[]? _ray;
    private Assessment _point = Assessment.None;

    internal Solution(int variables, int rows, int polytopeRows, string backend)
        : base(rows, backend)
    {
        _x = Pinned.Allocate<double>(variables);
        _polytopePrices = Pinned.Allocate<double>(polytopeRows);
        _polytopeCertificate = Pinned.Allocate<double>(polytopeRows);
    }

    /// <summary>The variables, block after block.</summary>
    public ReadOnlySpan<double> X => HasPoint ? _x : default;

    /// <summary>The prices of the rows of each block's <see cref="Polytope"/>, block after block.</summary>
    public ReadOnlySpan<double> PolytopePrices => HasPoint ? _polytopePrices : default;

    /// <summary>
    /// The Lagrangian's largest relative slope along a variable that has neither a nearby bound nor a known curvature to stop it.
    /// </summary>
    public double DualResidual => _point.DualResidual;

    /// <summary>
    /// For an infeasible problem, weights for the polytopes' rows that go with <see cref="SolveResult.Certificate"/>. Where every set is a
    /// box or a polytope, the two together prove it over the bounds alone. Otherwise empty.
    /// </summary>
    public ReadOnlySpan<double> PolytopeCertificate => Status is SolveStatus.Infeasible ? _polytopeCertificate : default;

    /// <summary>What the short-step method proved, if it ran.</summary>
    public ShortStepReport? ShortStep { get; internal set; }

    /// <summary>Whether it holds a point worth starting from, which it may even if <see cref="SolveResult.HasPoint"/> is false.</summary>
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

    private protected override ReadOnlySpan<double> FoundRay => _ray;

    internal void GetRows(Buffer<double> loads, Buffer<double> prices)
    {
        WritableLoads.CopyTo(loads);
        WritablePrices.CopyTo(prices);
    }

    internal void Reset(bool keepStart)
    {
        ForgetOutcome();
        _point = Assessment.None;
        ShortStep = null;
        IsUsable = keepStart && IsUsable;
    }

    internal void SetStart(ReadOnlySpan<double> x, ReadOnlySpan<double> prices)
    {
        x.CopyTo(_x);
        WritableLoads.Clear();
        WritablePrices.Clear();
        prices.CopyTo(WritablePrices);
    }

    internal void Conclude(SolveStatus status, in Assessment point, bool hasPoint, int iterations, Attempt attempt, SolveTimes times)
    {
        PointFigures figures = new(point.Objective, point.ProvedBound, point.Violation, point.Trouble);
        Conclude(status, hasPoint ? figures : null, iterations, attempt, times);
        _point = point;
        if (hasPoint)
        {
            bool hasFailed = status is SolveStatus.Infeasible or SolveStatus.Unbounded or SolveStatus.NumericalTrouble;
            IsUsable = !hasFailed && !double.IsNaN(point.Error);
        }
    }
}
