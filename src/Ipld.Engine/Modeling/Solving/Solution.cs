using Ipld.Modeling;

namespace Ipld;

/// <summary>The outcome of solving a <c>Problem</c> of blocks.</summary>
public sealed class Solution : SolveResult
{
    // When members come, an array that is too short grows to (the length needed) + (its old length)/SpareShare, so that it seldom moves.
    private const int SpareShare = 8;

    private double[] _x = [], _polytopePrices = [], _polytopeCertificate = [];
    private double[]? _ray;
    private int _variables, _polytopeRows, _paidLoads;
    private double _scaling = 1;
    private Assessment _point = Assessment.None;

    internal Solution(int rows, string backend)
        : base(rows, backend)
    {
    }

    /// <summary>The variables, block after block. The places that members have left hold 0.</summary>
    public ReadOnlySpan<double> X => HasPoint ? _x.AsSpan(0, _variables - _paidLoads) : default;

    /// <summary>The prices of the rows of each block's <see cref="Polytope"/>, block after block.</summary>
    public ReadOnlySpan<double> PolytopePrices => HasPoint ? _polytopePrices.AsSpan(0, _polytopeRows) : default;

    /// <summary>
    /// The Lagrangian's largest relative slope along a variable that has neither a nearby bound nor a known curvature to stop it.
    /// </summary>
    public double DualResidual => _point.DualResidual;

    /// <summary>
    /// For an infeasible problem, weights for the polytopes' rows that go with <see cref="SolveResult.Certificate"/>. Where every set is a
    /// box or a polytope, the two together prove it over the bounds alone. Otherwise empty.
    /// </summary>
    public ReadOnlySpan<double> PolytopeCertificate =>
        Status is SolveStatus.Infeasible ? _polytopeCertificate.AsSpan(0, _polytopeRows) : default;

    /// <summary>
    /// For an infeasible problem, the variables of a block whose own polytope is empty, if one was found. The certificate then weighs that
    /// block's rows and no others. Of a block that is many stated together, it is the part at fault. With several ranks it is null.
    /// </summary>
    public Range? InfeasibleBlock { get; private set; }

    /// <summary>What the short-step method proved, if it ran.</summary>
    public ShortStepReport? ShortStep { get; internal set; }

    /// <summary>Whether it holds a point worth starting from, which it may even if <see cref="SolveResult.HasPoint"/> is false.</summary>
    internal bool IsUsable { get; set; }

    /// <summary>The <see cref="Assessment.Scale"/> of its last point, or 0.</summary>
    internal double Scale { get; private set; }

    /// <summary>The factor by which x and the loads have been multiplied, to be feasible.</summary>
    internal double Scaling => _scaling;

    internal Buffer<double> Point => Pinned.View(_x).First(_variables);

    internal Buffer<double> WritablePolytopePrices => Pinned.View(_polytopePrices).First(_polytopeRows);

    internal Buffer<double> WritablePolytopeCertificate => Pinned.View(_polytopeCertificate).First(_polytopeRows);

    /// <summary>Room for a ray, which few problems need.</summary>
    internal Buffer<double> Ray
    {
        get
        {
            _ray ??= GC.AllocateArray<double>(_variables, pinned: true);
            return Pinned.View(_ray);
        }
    }

    private protected override ReadOnlySpan<double> FoundRay => _ray is null ? default : _ray.AsSpan(0, _variables - _paidLoads);

    /// <summary>A result with no point, for a model whose deadline has passed before its solver was set up.</summary>
    /// <param name="status"><see cref="SolveStatus.TimeLimit"/> or <see cref="SolveStatus.Cancelled"/>.</param>
    public static Solution Stopped(SolveStatus status)
    {
        if (status is not (SolveStatus.TimeLimit or SolveStatus.Cancelled))
            throw new ArgumentOutOfRangeException(nameof(status), status, "Only a time limit or a cancellation stops a set-up.");
        Solution solution = new(rows: 0, backend: "none");
        solution.Conclude(status, point: null, iterations: 0, Attempt.None, times: default);
        return solution;
    }

    /// <summary>
    /// Takes the sizes of a problem whose members may have changed. The point stays, with its <see cref="PaidLoads"/> at its end, and new
    /// places hold anything.
    /// </summary>
    internal void Resize(int variables, int polytopeRows, int paidLoads)
    {
        Grow(ref _x, _variables, variables);
        _x.AsSpan(_variables - _paidLoads, _paidLoads).CopyTo(_x.AsSpan(variables - paidLoads));
        Grow(ref _polytopePrices, _polytopeRows, polytopeRows);
        Grow(ref _polytopeCertificate, 0, polytopeRows);
        (_variables, _polytopeRows, _paidLoads, _ray) = (variables, polytopeRows, paidLoads, null);
        Array.Clear(_polytopeCertificate);
    }

    /// <summary>Notes that x and the loads have been multiplied by a factor, to be feasible.</summary>
    internal void NoteScaling(double factor) => _scaling = factor;

    /// <summary>Brings back the point that the last solve had reached, which is the better one to go on from.</summary>
    internal void UndoScaling()
    {
        if (_scaling == 1)
            return;
        Vectors.Scale(Point, 1 / _scaling);
        Vectors.Scale(WritableLoads, 1 / _scaling);
        _scaling = 1;
    }

    /// <summary>Replaces the certificate by these weights on one block's own rows.</summary>
    internal void Blame(Block block, ReadOnlySpan<double> weights)
    {
        InfeasibleBlock = block.Variables.Range;
        WritableCertificate.Clear();
        WritablePolytopeCertificate.Clear();
        weights.CopyTo(WritablePolytopeCertificate.Span[block.OwnRows.Range]);
    }

    internal void GetRows(Buffer<double> loads, Buffer<double> prices)
    {
        WritableLoads.CopyTo(loads);
        WritablePrices.CopyTo(prices);
    }

    internal void Reset(bool keepStart)
    {
        ForgetOutcome();
        _point = Assessment.None;
        (ShortStep, InfeasibleBlock, _scaling) = (null, null, 1);
        (IsUsable, Scale) = keepStart ? (IsUsable, Scale) : default;
    }

    internal void SetStart(ReadOnlySpan<double> x, ReadOnlySpan<double> prices)
    {
        x.CopyTo(_x);
        WritableLoads.Clear();
        WritablePolytopePrices.Clear();
        WritablePrices.Clear();
        prices.CopyTo(WritablePrices);
    }

    /// <summary>Forgets the outcome, and holds saved rows for the next solve to start from. The caller then writes the blocks.</summary>
    internal void Restore(ReadOnlySpan<double> loads, ReadOnlySpan<double> prices, double scale)
    {
        Reset(keepStart: false);
        SetStart([], prices);
        loads.CopyTo(WritableLoads);
        (IsUsable, Scale) = (true, scale);
    }

    internal void Conclude(SolveStatus status, in Assessment point, bool hasPoint, int iterations, Attempt attempt, SolveTimes times)
    {
        PointFigures figures = new(point.Objective, point.ProvedBound, point.Violation, point.Trouble);
        Conclude(status, hasPoint ? figures : null, iterations, attempt, times);
        _point = point;
        if (hasPoint)
        {
            Scale = point.Scale;
            bool hasFailed = status is SolveStatus.Infeasible or SolveStatus.Unbounded or SolveStatus.NumericalTrouble;
            IsUsable = !hasFailed && !double.IsNaN(point.Error);
        }
    }

    private static void Grow(ref double[] items, int kept, int length)
    {
        if (length <= items.Length)
            return;
        double[] longer = Pinned.Allocate<double>((int)Math.Min(Array.MaxLength, length + ((long)items.Length / SpareShare)));
        items.AsSpan(0, kept).CopyTo(longer);
        items = longer;
    }
}
