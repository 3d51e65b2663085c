using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// What every solve reports, whether of blocks or of columns. Whatever the status, the numbers are true of the point and the prices that
/// are returned. A solver reuses one instance, so copy what must outlive its next solve.
/// </summary>
public abstract class SolveResult
{
    private readonly double[] _prices, _loads, _certificate;
    private double[]? _restatedLoads;

    private protected SolveResult(int rows, string backend)
    {
        _prices = new double[rows];
        _loads = new double[rows];
        _certificate = new double[rows];
        Backend = backend;
    }

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status { get; private set; }

    /// <summary>Why the status is <see cref="SolveStatus.NumericalTrouble"/>, if it is.</summary>
    public Trouble Trouble => Status is SolveStatus.NumericalTrouble ? Figures.Trouble : Trouble.None;

    /// <summary>That reason in words, with what to try; or null.</summary>
    public string? Explanation => Trouble.Explain();

    /// <summary>
    /// Whether there is a point. If not, the spans are empty and the numbers NaN. There is none after an exception, for an infeasible
    /// problem of columns, or if a problem of over 262,144 variables in blocks is stopped before its first point has been evaluated.
    /// </summary>
    public bool HasPoint { get; private set; }

    /// <summary>
    /// By how much one more unit of each row's limit would lower the objective: positive at an upper limit, and negative at a lower one.
    /// A closed row of a <see cref="ColumnProblem"/> has 0.
    /// </summary>
    public ReadOnlySpan<double> Prices => HasPoint ? _prices : default;

    /// <summary>The load of each row, which is <c>Ax</c>.</summary>
    public ReadOnlySpan<double> Loads => HasPoint ? _restatedLoads ?? _loads : default;

    /// <summary><c>g(x) + φ(Ax)</c>, with hard limits counted as met.</summary>
    public double Objective => Figures.Objective;

    /// <summary>A lower bound on the optimum that the prices prove, or −∞. With a pricer it holds over all columns, known or not.</summary>
    public double Bound => Figures.Bound;

    /// <summary><c>|objective − bound| / max(1, |objective|)</c>.</summary>
    public double Gap => Assessment.RelativeGap(Objective, Bound);

    /// <summary>
    /// The worst constraint's excess. For blocks it is divided by <c>max(1, |the limit that it passes|)</c>. For columns it is divided by
    /// the row's capacity; it is then 0 unless some totals have floors, and at most 1e-9 at an optimal point.
    /// </summary>
    public double Violation => Figures.Violation;

    /// <summary>
    /// For an infeasible problem, a weight for each row such that every allowed point has a larger weighted load than the limits permit.
    /// All weights are 0 if a block or a group has no allowed point at all. For an unbounded problem, a direction for the variables along
    /// which the objective falls for ever from the point that is returned. Otherwise empty.
    /// </summary>
    public ReadOnlySpan<double> Certificate => Status switch
    {
        SolveStatus.Infeasible => _certificate,
        SolveStatus.Unbounded => FoundRay,
        _ => default,
    };

    /// <summary>The number of master steps.</summary>
    public int Iterations { get; private set; }

    /// <summary>The attempt in which the solve ended. <see cref="SolverOptions.Progress"/> sees those before it too.</summary>
    public Attempt Attempt { get; private set; }

    /// <summary>Where the time went. A pricer's is part of <see cref="SolveTimes.Slave"/>.</summary>
    public SolveTimes Times { get; private set; }

    /// <summary>The linear algebra that ran, such as <c>cholmod+mkl</c> or <c>managed</c>.</summary>
    public string Backend { get; internal set; }

    internal Span<double> WritablePrices => _prices;

    internal Span<double> WritableLoads => _loads;

    internal Span<double> WritableCertificate => _certificate;

    private protected virtual ReadOnlySpan<double> FoundRay => default;

    private PointFigures Figures { get; set; } = PointFigures.None;

    internal void SetRows(ReadOnlySpan<double> loads, ReadOnlySpan<double> prices)
    {
        loads.CopyTo(_loads);
        prices.CopyTo(_prices);
    }

    /// <summary>Records how a solve ended, with the figures of its point if it has one.</summary>
    internal void Conclude(SolveStatus status, PointFigures? point, int iterations, Attempt attempt, SolveTimes times)
    {
        (Status, Iterations, Attempt, Times) = (status, iterations, attempt, times);
        (HasPoint, Figures) = (point is not null, point ?? PointFigures.None);
    }

    /// <summary>Shows other loads than the loop's own, and the objective at them. An optimum must still be within the tolerance.</summary>
    internal void Restate(double[] loads, double objective, double tolerance)
    {
        (_restatedLoads, Figures) = (loads, Figures with { Objective = objective });
        if (Status is SolveStatus.Optimal && !(Gap <= tolerance))
            (Status, Figures) = (SolveStatus.NumericalTrouble, Figures with { Trouble = Trouble.Gap });
    }

    private protected void ForgetOutcome() => Conclude(SolveStatus.Unsolved, point: null, iterations: 0, Attempt.None, times: default);
}

/// <summary>What a result reports of its point. The trouble is what most keeps that point from being optimal.</summary>
internal readonly record struct PointFigures(double Objective, double Bound, double Violation, Trouble Trouble)
{
    public static PointFigures None => new(double.NaN, double.NaN, double.NaN, Trouble.NotFinite);
}
