using Ipld.Execution;

namespace Ipld.Columns;

/// <summary>
/// The best point and the best prices so far, which need not be of one iteration. A point is made to fit before it is judged.
/// </summary>
internal sealed class ColumnIncumbent(ColumnRows rows, ColumnRunner runner, double tolerance, BufferPool pool)
{
    /// <summary>The share of a capacity by which floors may overload it. Where they fill it exactly, no point has room to spare.</summary>
    public const double MostOverload = 1e-9;

    // A gap is compared with the objective, or with this share of its terms' sizes if they cancel further than that.
    private const double LeastShareOfSize = 1e-3;

    // An overloaded row's rates are cut by a little more than is needed, so that their sum fits in any order.
    private const double BelowRounding = 1 - 1e-13;

    // No rate is multiplied by more than this, so that the growth stays finite.
    private const double MostGrowth = 1e6;

    private readonly Buffer<double> _shares = pool.Take<double>(rows.Count), _loads = pool.Take<double>(rows.Count);
    private Valuation _value;

    /// <summary>Which of the <see cref="Column.Saved"/> rates are the best point's.</summary>
    public int Slot { get; private set; }

    /// <summary>Where the next point is to be saved.</summary>
    public int TrialSlot => 1 - Slot;

    public double Objective => _value.Objective;

    /// <summary>The worst row's excess, as a share of its capacity.</summary>
    public double Overload { get; private set; }

    public bool HasPoint => double.IsFinite(Objective);

    public bool IsFeasible => Fits(_value, Overload);

    /// <summary>Whether the totals under a steep utility are where their prices put them.</summary>
    public bool IsSettled { get; private set; }

    /// <summary>The share by which such a total may be off. An error of this size in every rate would cost about the tolerance.</summary>
    public double MostMismatch => Math.Min(0.5, 30 * Math.Sqrt(tolerance));

    public double Bound { get; private set; }

    /// <summary>The prices that prove the bound.</summary>
    public Buffer<double> Prices { get; } = pool.Take<double>(rows.Count);

    /// <summary>The gap that the tolerance allows.</summary>
    public double AllowedGap => AllowedGapAt(_value);

    /// <summary>It is infinite until a point is feasible.</summary>
    public double Gap => IsFeasible ? Objective - Bound : double.PositiveInfinity;

    public bool IsOptimal => Gap <= AllowedGap && IsSettled;

    /// <summary>What keeps the point from being optimal.</summary>
    public Trouble Shortfall => !HasPoint ? Trouble.NotFinite
        : Overload > Math.Min(MostOverload, tolerance) ? Trouble.Constraints
        : Gap <= AllowedGap ? Trouble.SteepObjective
        : Trouble.Gap;

    /// <summary>
    /// The size that the gap is compared with is never more than the terms', so no choice of units makes the test easier.
    /// </summary>
    public double AllowedGapAt(in Valuation value) =>
        tolerance * Math.Clamp(Math.Max(1, Math.Abs(value.Objective)), LeastShareOfSize * value.Size, value.Size);

    /// <summary>Starts with no point, and the bound that prices of 0 prove.</summary>
    public void Clear(double bound)
    {
        (Slot, Overload, Bound, IsSettled) = (0, double.PositiveInfinity, bound, false);
        _value = new() { Objective = double.NaN, Size = double.NaN };
        Prices.Clear();
    }

    /// <summary>Offers the rows' present prices.</summary>
    public void OfferPrices(double bound)
    {
        if (!(bound > Bound))
            return;
        Bound = bound;
        rows.CopyPrices(Prices);
    }

    /// <summary>Offers the point in the trial slot, which has the rows' present loads.</summary>
    public void OfferPoint(Valuation value, bool isSettled, in Census census)
    {
        double overload = OverloadOf(rows.Loads);
        if (census.Flexible > 0)
        {
            for (int r = 0; r < rows.Count; r++)
                _shares[r] = rows.Loads[r] > 0 ? Math.Min(MostGrowth, BelowRounding * rows.Capacities[r] / rows.Loads[r]) : 1;
            (Review fitted, overload) = Fit(hasFloors: census.Floored > 0);

            // Where floors fill a row, a cut in proportion leaves the others living on its rounding. They must then give way altogether.
            if (overload > 0 && overload <= MostOverload && !Fits(fitted.Value, overload))
            {
                for (int r = 0; r < rows.Count; r++)
                    _shares[r] = _loads[r] > rows.Capacities[r] ? 0 : 1;
                (fitted, overload) = Fit(hasFloors: true);
            }

            (value, isSettled) = (fitted.Value, isSettled && fitted.Unsettled == 0);
        }

        bool isFeasible = Fits(value, overload);
        bool isProved = isSettled && value.Objective - Bound <= AllowedGapAt(value);
        bool isBetter = IsFeasible ? isFeasible && (value.Objective < Objective || isProved) : isFeasible || overload < Overload;
        if (isBetter && double.IsFinite(value.Objective))
            (Slot, _value, Overload, IsSettled) = (TrialSlot, value, overload, isSettled);
    }

    /// <summary>Copies the best point into the trial slot, so that <see cref="Restore"/> can undo any change to it.</summary>
    public void KeepSpare() => runner.Run<CopyPass, Done>(new(Slot));

    /// <summary>Makes that copy the best point. It must then be revalued.</summary>
    public void Restore() => Slot = TrialSlot;

    /// <summary>Takes the best point's own value and loads, after its rates have been changed.</summary>
    public void Revalue(Valuation value, Buffer<double> loads) => (_value, Overload) = (ValueOf(value, loads), OverloadOf(loads));

    /// <summary>The objective, given the groups' part of it and the loads.</summary>
    public Valuation ValueOf(Valuation ofGroups, Buffer<double> loads)
    {
        if (!rows.IsUtilisation)
            return ofGroups;
        double utilisation = rows.LargestUtilisation(loads);
        return new() { Objective = utilisation, Size = utilisation };
    }

    /// <summary>Multiplies the rates in the trial slot by their rows' shares. Only floors can leave an overload.</summary>
    private (Review Fitted, double Overload) Fit(bool hasFloors)
    {
        Review fitted = runner.Run<FitPass, Review>(new(_shares, TrialSlot, hasFloors, MostMismatch), hasFloors ? _loads : default);
        return (fitted, hasFloors ? OverloadOf(_loads) : 0);
    }

    /// <summary>A point that is clearly below the bound lives on its overload, however small that is.</summary>
    private bool Fits(in Valuation value, double overload) =>
        overload <= Math.Min(MostOverload, tolerance)
            && value.Objective >= Bound - AllowedGapAt(value) - (Floats.Rounding * Math.Abs(Bound));

    private double OverloadOf(Buffer<double> loads) => rows.IsUtilisation ? 0 : Math.Max(0, rows.LargestUtilisation(loads) - 1);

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
