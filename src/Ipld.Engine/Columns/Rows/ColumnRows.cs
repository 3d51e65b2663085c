using Ipld.Columns.Pairs;
using Ipld.Modeling;

namespace Ipld.Columns.Rows;

/// <summary>The rows' side of the iterate. It takes each step of the method over all open rows, and leaves the formulas to φ.</summary>
internal sealed class ColumnRows : RowState
{
    // Before the first guess, each price is TinyWorth/capacity. That is nothing beside a cost. Where there are no costs, it makes the
    // pricer's first columns go through wide rows.
    private const double TinyWorth = 1e-100;

    // Θ of a row that is not open. Columns do load a straight row, and no load may move its price.
    private const double Immovable = 1e200;

    private readonly RowTerm _withoutFloors, _withFloors;

    /// <param name="count">The number of rows.</param>
    /// <param name="terms">Makes φ for the solves in which no total has a floor, and for the others.</param>
    /// <param name="pool">The solver's memory.</param>
    public ColumnRows(int count, Func<RowState, (RowTerm WithoutFloors, RowTerm WithFloors)> terms, BufferPool pool)
        : base(count, pool)
    {
        Prices = pool.TakeCleared<double>(count);
        (_withoutFloors, _withFloors) = terms(this);
        Term = _withoutFloors;
    }

    /// <summary>The φ of the running solve.</summary>
    public RowTerm Term { get; private set; }

    /// <summary>y as the columns see it: with the first slope, and infinite for a closed row.</summary>
    public Buffer<double> Prices { get; }

    /// <summary>Σ ω over the rows' pairs.</summary>
    public double BarrierWeight { get; private set; }

    public void TakeCapacities(ReadOnlySpan<double> capacities)
    {
        capacities.CopyTo(Capacities);
        for (int r = 0; Term.Curve is { } curve && r < Count; r++)
            (FirstSlopes[r], AreStraight[r]) =
                capacities[r] > 0 ? (curve.FirstSlope(r, capacities[r]), curve.IsStraight(r, capacities[r])) : (0, false);
    }

    /// <summary>Starts from prices as a caller states them, with the first slopes; or from almost 0 if there are none.</summary>
    public void SetWholePrices(ReadOnlySpan<double> prices)
    {
        if (!prices.IsEmpty)
            TensorPrimitives.Subtract(prices, FirstSlopes, Y);
        SetPrices(prices.IsEmpty ? prices : Y);
    }

    /// <summary>Starts from these prices, which may be <see cref="RowState.Y"/> itself, or from almost 0 if there are none.</summary>
    public void SetPrices(ReadOnlySpan<double> prices)
    {
        for (int r = 0; r < Count; r++)
            Y[r] = IsOpen(r) ? Math.Max(prices.IsEmpty ? 0 : prices[r], TinyWorth / Capacities[r]) : 0;
        Publish();
    }

    /// <summary>Chooses φ, and begins a run of steps at the present loads.</summary>
    public void Begin(bool hasFloors, double leastPenalty, bool keepsPenalty)
    {
        RowTerm last = Term;
        Term = hasFloors ? _withFloors : _withoutFloors;
        Term.Begin(leastPenalty, keepsPenalty && Term == last);
        Term.FitLevel();
    }

    /// <summary>Shares a barrier weight out among the rows, in proportion to the cube roots of their capacities.</summary>
    public void Weigh(double weight)
    {
        double sum = 0;
        for (int r = 0; r < Count; r++)
            sum += Weights[r] = IsOpen(r) ? Math.Cbrt(Capacities[r]) : 0;
        Vectors.Scale(Weights, sum > 0 ? weight / sum : 0);
        BarrierWeight = sum > 0 ? weight * Term.PairsARow : 0;
    }

    /// <summary>Gives each open row its barrier weight for textbook steps.</summary>
    public void Weigh(EvenWeights weights)
    {
        double sum = 0;
        for (int r = 0; r < Count; r++)
            sum += Weights[r] = IsOpen(r) ? weights.Of(Y[r] * Term.Level * Capacities[r]) : 0;
        BarrierWeight = Term.PairsARow * sum;
    }

    /// <summary>Sets each price in proportion to <c>ω/(room + leastSlack·capacity)</c>, so that <c>Σ y·capacity</c> is the worth.</summary>
    public void GuessPrices(double worth, double leastSlack)
    {
        for (int r = 0; r < Count; r++)
            Y[r] = IsOpen(r) ? Weights[r] / (Math.Max(Capacities[r] - (Loads[r] / Term.Level), 0) + (leastSlack * Capacities[r])) : 0;
        double sum = Worth();
        for (int r = 0; r < Count; r++)
            Y[r] = Math.Min(Y[r] * (sum > 0 ? worth / sum : 0), Term.MostStartPrice);
        Publish();
    }

    /// <summary>Sets each price to what a curve suggests for the row's load.</summary>
    public void PriceByCurve()
    {
        for (int r = 0; r < Count; r++)
            Y[r] = IsOpen(r) ? Term.SuggestedPrice(r) : 0;
        SetPrices(Y);
    }

    /// <summary>Puts each row near the central path for t, as <see cref="RowTerm.Recentre"/> does.</summary>
    [MethodImpl(Jit.Hot)]
    public void Recentre(double t, double mostSlack, double mostPrice = double.PositiveInfinity)
    {
        Term.FitLevel();
        for (int r = 0; r < Count; r++)
        {
            if (IsOpen(r))
                Term.Recentre(r, t * Weights[r], mostSlack, mostPrice);
        }

        Publish();
    }

    /// <summary>The sum of the loads above their limits, and the same with each times its price.</summary>
    [MethodImpl(Jit.Hot)]
    public (double Amount, double Worth) Overload()
    {
        double amount = 0, worth = 0;
        for (int r = 0; r < Count; r++)
        {
            double overload = IsOpen(r) ? Term.Overload(r) : 0;
            amount += overload;
            worth += overload * Y[r];
        }

        return (amount, worth);
    }

    /// <summary>The largest t that a row's own gap implies. On the central path that gap is ω·t.</summary>
    public double ImpliedBarrier()
    {
        double largest = 0;
        for (int r = 0; r < Count; r++)
            largest = Math.Max(largest, IsOpen(r) ? Term.Gap(r) / Weights[r] : 0);
        return largest;
    }

    /// <summary>The rows' ratio test: one over the longest part of the direction that keeps their variables positive.</summary>
    public double LargestRatio()
    {
        double largest = 0;
        for (int r = 0; r < Count; r++)
            largest = Math.Max(largest, IsOpen(r) ? Term.Ratio(r) : 0);
        return largest;
    }

    [MethodImpl(Jit.Hot)]
    public double Complementarity()
    {
        double sum = 0;
        for (int r = 0; r < Count; r++)
            sum += IsOpen(r) ? Term.Complementarity(r) : 0;
        return sum;
    }

    /// <summary>Writes Θ; and y/ω, which turns an error in a row's load into a number that can be compared with t.</summary>
    [MethodImpl(Jit.Hot)]
    public void Linearise(Buffer<double> diagonal, Buffer<double> errorCosts, ColumnTuning tuning)
    {
        for (int r = 0; r < Count; r++)
            (diagonal[r], errorCosts[r]) = IsOpen(r) ? (Term.Diagonal(r, tuning), Y[r] / Weights[r]) : (Immovable, 0);
    }

    /// <summary>Aims at a correction's targets, and writes the master's right-hand side.</summary>
    [MethodImpl(Jit.Hot)]
    public void Aim(in Correction correction, Buffer<double> stepLoads, Buffer<double> excess)
    {
        for (int r = 0; r < Count; r++)
            excess[r] = IsOpen(r) ? Term.Aim(r, correction, stepLoads[r]) : 0;
    }

    /// <summary>Completes the direction, given Δy.</summary>
    [MethodImpl(Jit.Hot)]
    public void Complete(Buffer<double> priceSteps, ColumnTuning tuning, ref StepOutlook outlook)
    {
        for (int r = 0; r < Count; r++)
        {
            if (IsOpen(r))
                Term.Complete(r, priceSteps[r], tuning, ref outlook);
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Advance(in Move move, double sharedStep)
    {
        Term.AdvanceShared(move.Primal * sharedStep);
        for (int r = 0; r < Count; r++)
        {
            if (IsOpen(r))
                Term.Advance(r, move);
        }

        Publish();
    }

    [MethodImpl(Jit.Hot)]
    private void Publish()
    {
        Term.ProjectPrices();
        for (int r = 0; r < Count; r++)
            Prices[r] = Capacities[r] > 0 ? FirstSlopes[r] + Y[r] : double.PositiveInfinity;
    }
}
