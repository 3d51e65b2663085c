using Ipld.Columns.Groups;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Core;
using Ipld.Execution;

namespace Ipld.Columns.Termination;

/// <summary>
/// The best point and the best prices so far, which need not be of one iteration. A point is made to fit its rows before it is judged.
/// </summary>
internal sealed class ColumnIncumbent(ColumnRows rows, ColumnRunner runner, Optimality optimality, BufferPool pool)
{
    private readonly Buffer<double> _factors = pool.Take<double>(rows.Count), _loads = pool.Take<double>(rows.Count);
    private Point _best;
    private double _boundAtNoPrices;

    /// <summary>Which of the <see cref="Column.Saved"/> rates are the best point's.</summary>
    public int Slot { get; private set; }

    /// <summary>Where the next point is to be saved.</summary>
    public int TrialSlot => 1 - Slot;

    public double Objective => _best.Value.Objective;

    /// <inheritdoc cref="RowTerm.Violation"/>
    public double Violation => _best.Violation;

    public double Bound { get; private set; }

    /// <summary>The prices that prove the bound.</summary>
    public Buffer<double> Prices { get; } = pool.Take<double>(rows.Count);

    public bool HasPoint => double.IsFinite(Objective);

    public bool IsFeasible => Fits(_best);

    /// <summary>It is infinite until a point is feasible.</summary>
    public double Gap => IsFeasible ? Objective - Bound : double.PositiveInfinity;

    /// <inheritdoc cref="Optimality.TargetGap"/>
    public double TargetGap => TargetGapAt(_best.Value);

    /// <summary>Whether the totals under a steep utility are near enough to where their prices put them.</summary>
    public bool IsSettled => _best.Displacement <= optimality.MostDisplacement;

    /// <summary>They are infinite until a point is feasible.</summary>
    public OptimalityErrors Errors => ErrorsOf(_best);

    public bool IsProved => Errors.Proof <= optimality.Tolerance;

    public bool IsPolished => Errors.Polish <= optimality.Tolerance;

    public PointFigures Figures => new(Objective, Bound, Violation, optimality.Blame(Violation <= MostViolation, Errors));

    private double MostViolation => Math.Min(CapacityTerm.MostOverload, optimality.Tolerance);

    public double TargetGapAt(in Valuation value) => optimality.TargetGap(EvidenceOf(value, displacement: 0));

    /// <summary>Starts with no point, and the bound that prices of 0 prove.</summary>
    public void Clear(double bound)
    {
        (Slot, Bound, _best) = (0, bound, new(Valuation.Of(double.NaN), double.PositiveInfinity, double.PositiveInfinity));
        Prices.Clear();
        _boundAtNoPrices = bound;
    }

    /// <summary>Offers the rows' present prices.</summary>
    public void OfferPrices(double bound)
    {
        if (!(bound > Bound))
            return;
        Bound = bound;
        rows.Y.CopyTo(Prices);
    }

    /// <summary>Offers the point in the trial slot, which has the rows' present loads.</summary>
    public void OfferPoint(in Valuation value, double displacement, in GroupCounts counts)
    {
        Point point = counts.Flexible > 0
            ? FitTrial(displacement, hasFloors: counts.Floored > 0)
            : new(value, rows.Term.Violation(rows.Loads), displacement);
        if (IsBetter(point) && double.IsFinite(point.Value.Objective))
            (Slot, _best) = (TrialSlot, point);
    }

    /// <summary>
    /// Offers that point together with the present prices, which are its own slopes. The two are kept as a pair, if their gap is the least
    /// so far, so that the answer's loads alone prove its bound.
    /// </summary>
    public void OfferBoth(in Valuation value, double bound)
    {
        Point point = new(value, rows.Term.Violation(rows.Loads), Displacement: 0);
        bool isBetter = point.Violation == Violation ? value.Objective - bound <= Objective - Bound : point.Violation < Violation;
        if (!isBetter || !double.IsFinite(value.Objective - bound))
            return;
        (Slot, _best, Bound) = (TrialSlot, point, bound);
        rows.Y.CopyTo(Prices);

        // Where the loads cost nothing, the least positive price would leave a gap, and no gap is small beside 0.
        if (value.Objective <= _boundAtNoPrices)
        {
            Bound = _boundAtNoPrices;
            Prices.Clear();
        }
    }

    /// <summary>Copies the best point into the trial slot, so that <see cref="Restore"/> can undo any change to it.</summary>
    public void KeepSpare() => runner.Run<CopyPass, Done>(new(Slot));

    /// <summary>Makes that copy the best point. It must then be revalued.</summary>
    public void Restore() => Slot = TrialSlot;

    /// <summary>Values the best point afresh from its rates, and writes its loads.</summary>
    public void Revalue(Buffer<double> loads) =>
        _best = PointAt(runner.Run<ValuePass, Valuation>(new(Slot), loads), loads, _best.Displacement);

    /// <summary>A proved point beats all others, and then the better polished. A feasible point beats any that is not.</summary>
    private bool IsBetter(in Point point)
    {
        OptimalityErrors errors = ErrorsOf(point);
        if (errors.Proof <= optimality.Tolerance)
            return !IsProved || errors.Polish <= Errors.Polish;
        if (IsFeasible)
            return !IsProved && Fits(point) && point.Value.Objective < Objective;
        return Fits(point) || point.Violation < Violation;
    }

    private Point FitTrial(double displacement, bool hasFloors)
    {
        for (int r = 0; r < rows.Count; r++)
            _factors[r] = rows.Term.FactorToFit(r, rows.Loads[r]);
        Point point = Scale(displacement, hasFloors);
        if (!(point.Violation > 0 && point.Violation <= CapacityTerm.MostOverload) || Fits(point))
            return point;

        // Floors fill a row, and other groups' tiny rates still overload it. Scaling cannot end that, so the row's factor is now 0.
        for (int r = 0; r < rows.Count; r++)
            _factors[r] = _loads[r] > rows.Capacities[r] ? 0 : 1;
        return Scale(displacement, hasFloors);
    }

    /// <summary>Multiplies the rates in the trial slot by their rows' factors.</summary>
    private Point Scale(double displacement, bool hasFloors)
    {
        // With no floors the result fits its hard limits, so its loads matter only if φ charges for them.
        bool needsLoads = hasFloors || rows.Term.HasCost;
        Review scaled = runner.Run<FitPass, Review>(new(_factors, TrialSlot, needsLoads), needsLoads ? _loads : default);
        displacement = Math.Max(displacement, scaled.Displacement);
        return needsLoads ? PointAt(scaled.Value, _loads, displacement) : new(scaled.Value, Violation: 0, displacement);
    }

    private Point PointAt(in Valuation ofGroups, Buffer<double> loads, double displacement)
    {
        double violation = rows.Term.Violation(loads), worth = 0;
        for (int r = 0; violation > 0 && r < rows.Count; r++)
            worth += rows.Capacities[r] > 0 ? rows.Y[r] * Math.Max(0, loads[r] - rows.Capacities[r]) : 0;
        return new(rows.Term.ValueOf(ofGroups, loads), violation, displacement, worth);
    }

    /// <summary>
    /// An overload counts, however small, if the prices say that it is worth much, or if it takes a point below the bound.
    /// </summary>
    private bool Fits(in Point point)
    {
        double allowed = optimality.AllowedGap(EvidenceOf(point.Value, displacement: 0)) + (Floats.Rounding * Math.Abs(Bound));
        return point.Violation <= MostViolation && point.WorthOfOverload <= allowed && point.Value.Objective >= Bound - allowed;
    }

    private OptimalityErrors ErrorsOf(in Point point) => Fits(point)
        ? optimality.ErrorsOf(EvidenceOf(point.Value, point.Displacement))
        : new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>Every rate has a finite limit, so the terms themselves say what a variable costs.</summary>
    private GapEvidence EvidenceOf(in Valuation value, double displacement) => new()
    {
        Gap = Math.Max(0, value.Objective - Bound),
        Objective = value.Objective,
        Bound = Bound,
        Size = value.Size,
        Terms = value.Terms,
        TypicalCost = value.Terms,
        Displacement = displacement,
    };

    private readonly record struct Point(Valuation Value, double Violation, double Displacement, double WorthOfOverload = 0);

    private readonly struct CopyPass(int from) : IColumnPass<Done>
    {
        [MethodImpl(Jit.Hot)]
        public void Visit(GroupBatch batch, ColumnWorker worker, ref Done result)
        {
            foreach (ref Column column in batch.Columns.Span)
                column.Saved[1 - from] = column.Saved[from];
        }
    }
}
