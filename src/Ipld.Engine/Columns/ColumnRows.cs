using Ipld.Modeling;

namespace Ipld.Columns;

/// <summary>
/// The rows' part of the point: <c>load + s − v = level·capacity</c>, with a price y for the slack s. The level is 1, or the variable θ
/// of utilisation. The overload v exists only while floors may force one. It is charged a penalty M, and <c>w = M − y</c> is its
/// multiplier.
/// </summary>
internal sealed class ColumnRows(int count, bool isUtilisation, BufferPool pool)
{
    // The worth of a row at a cold start. It is nothing beside a cost, and where there are none it makes the first columns wide.
    private const double FirstWorth = 1e-100;

    private readonly Buffer<Row> _rows = pool.TakeCleared<Row>(count);

    public int Count => count;

    public bool IsUtilisation => isUtilisation;

    public Buffer<double> Capacities { get; } = pool.TakeCleared<double>(count);

    /// <summary>y, which is infinite for a closed row.</summary>
    public Buffer<double> Prices { get; } = pool.TakeCleared<double>(count);

    public Buffer<double> Loads { get; } = pool.TakeCleared<double>(count);

    public double Level { get; private set; } = 1;

    /// <summary>M, or 0 if there are no overloads.</summary>
    public double Penalty { get; private set; }

    /// <summary>Σ ω over the pairs.</summary>
    public double BarrierWeight { get; private set; }

    /// <summary>Σ y·capacity.</summary>
    public double Worth { get; private set; }

    public bool IsElastic => Penalty > 0;

    /// <summary>Takes up the capacities.</summary>
    public void Open(ReadOnlySpan<double> capacities, bool isWarm)
    {
        capacities.CopyTo(Capacities);
        for (int r = 0; r < count; r++)
            _rows[r] = new() { Y = capacities[r] > 0 ? (isWarm ? _rows[r].Y : FirstWorth / capacities[r]) : 0 };
        Penalty = isWarm ? Penalty : 0;
        Publish();
    }

    /// <summary>Shares a barrier weight out among the open rows, by the cube roots of their capacities.</summary>
    public void Weigh(double weight, double penalty)
    {
        double sum = 0;
        for (int r = 0; r < count; r++)
            sum += _rows[r].BarrierWeight = Capacities[r] > 0 ? Math.Cbrt(Capacities[r]) : 0;
        for (int r = 0; r < count; r++)
            _rows[r].BarrierWeight *= sum > 0 ? weight / sum : 0;
        Penalty = penalty > 0 ? Math.Max(Penalty, penalty) : 0;
        BarrierWeight = sum > 0 ? weight * (IsElastic ? 2 : 1) : 0;
    }

    /// <summary>Gives each open row its barrier weight for textbook steps.</summary>
    public void Weigh(EvenWeights weights)
    {
        double sum = 0;
        for (int r = 0; r < count; r++)
            sum += _rows[r].BarrierWeight = Capacities[r] > 0 ? weights.Of(_rows[r].Y * Level * Capacities[r]) : 0;
        BarrierWeight = IsElastic ? 2 * sum : sum;
    }

    /// <summary>Goes back to earlier prices, with a penalty that is clearly above them.</summary>
    public void Return(Buffer<double> prices, double leastPenalty)
    {
        for (int r = 0; r < count; r++)
            _rows[r] = new() { Y = Capacities[r] > 0 ? Math.Max(prices[r], FirstWorth / Capacities[r]) : 0 };
        Penalty = IsElastic ? Math.Max(leastPenalty, 2 * Vectors.MaxAbs(prices)) : 0;
        FitLevel();
        Publish();
    }

    /// <summary>Makes θ the utilisation of the present loads.</summary>
    public void FitLevel() => Level = isUtilisation ? LargestUtilisation(Loads) : 1;

    /// <summary>Sets prices that grow with the loads, and at which the capacities are worth so much.</summary>
    public void Guess(double worth, double slackShare)
    {
        double sum = 0;
        for (int r = 0; r < count; r++)
        {
            if (Capacities[r] == 0)
                continue;
            double room = Math.Max(Capacities[r] - (Loads[r] / Level), 0) + (slackShare * Capacities[r]);
            sum += Capacities[r] * (_rows[r].Y = _rows[r].BarrierWeight / room);
        }

        for (int r = 0; r < count; r++)
            _rows[r].Y = Math.Min(_rows[r].Y * (sum > 0 ? worth / sum : 0), IsElastic ? 0.5 * Penalty : double.MaxValue);
        Publish();
    }

    /// <summary>Centres each row at t, as near to its load and its price as it can be.</summary>
    /// <param name="t">The barrier parameter.</param>
    /// <param name="slackShare">A full row is given a slack of at most this multiple of its limit.</param>
    /// <param name="mostRaise">No price is raised above this. The slack grows instead.</param>
    [MethodImpl(Jit.Hot)]
    public void Loosen(double t, double slackShare, double mostRaise = double.PositiveInfinity)
    {
        FitLevel();
        for (int r = 0; r < count; r++)
        {
            ref Row row = ref _rows[r];
            if (Capacities[r] == 0)
                continue;
            double limit = Level * Capacities[r], room = limit - Loads[r], own = t * row.BarrierWeight;
            row.S = Math.Max(room, Math.Min(slackShare * limit, own / row.Y));
            row.S = Math.Max(row.S, own / Math.Max(row.Y, mostRaise));
            row.Y = Math.Max(row.Y, own / row.S);
            if (!IsElastic)
                continue;
            row.W = Math.Max(Penalty - row.Y, 0.5 * Penalty);
            row.V = Math.Max(own / row.W, -room);
        }

        Publish();
    }

    public void RaisePenalty(double factor)
    {
        for (int r = 0; r < count; r++)
            _rows[r].W += (factor - 1) * Penalty;
        Penalty *= factor;
    }

    [MethodImpl(Jit.Hot)]
    public double LargestUtilisation(Buffer<double> loads)
    {
        double largest = 0;
        for (int r = 0; r < count; r++)
            largest = Math.Max(largest, Capacities[r] > 0 ? loads[r] / Capacities[r] : 0);
        return largest;
    }

    /// <summary>The sum of the loads above their limits, and of those times their prices.</summary>
    [MethodImpl(Jit.Hot)]
    public (double Amount, double Worth) Overload()
    {
        double amount = 0, worth = 0;
        for (int r = 0; r < count; r++)
        {
            double excess = double.MaxNative(Loads[r] - (Level * Capacities[r]), 0);
            amount += excess;
            worth += excess * _rows[r].Y;
        }

        return (amount, worth);
    }

    /// <summary>What the penalty charges the rows that are overloaded beyond rounding, and whose prices are near to it.</summary>
    public double ChargeAtPenalty()
    {
        double overload = 0;
        for (int r = 0; r < count && IsElastic; r++)
        {
            bool isOverloaded = Loads[r] > (1 + (0.1 * ColumnIncumbent.MostOverload)) * Capacities[r];
            overload += isOverloaded && _rows[r].Y > _rows[r].W ? Loads[r] - Capacities[r] : 0;
        }

        return Penalty * overload;
    }

    /// <summary>The t that the worst row lags at: its room times y, or its overload times w or else y, for each unit of its ω.</summary>
    public double LargestLag()
    {
        double largest = 0;
        for (int r = 0; r < count; r++)
        {
            ref Row row = ref _rows[r];
            double room = (Level * Capacities[r]) - Loads[r];
            double multiplier = room < 0 && IsElastic ? Math.Abs(Penalty - row.Y) : row.Y;
            largest = Math.Max(largest, Capacities[r] > 0 ? Math.Abs(room) * multiplier / row.BarrierWeight : 0);
        }

        return largest;
    }

    /// <summary>One over the longest part of the completed step that keeps every row's pairs positive.</summary>
    public double LargestRatio()
    {
        double least = 0;
        for (int r = 0; r < count; r++)
        {
            ref Row row = ref _rows[r];
            if (Capacities[r] > 0)
                least = Math.Min(least, Math.Min(row.StepOfS / row.S, row.StepOfY / row.Y));
            if (Capacities[r] > 0 && IsElastic)
                least = Math.Min(least, Math.Min(row.StepOfV / row.V, row.StepOfW / row.W));
        }

        return -least;
    }

    [MethodImpl(Jit.Hot)]
    public double Complementarity()
    {
        double sum = 0;
        foreach (ref Row row in _rows.Span)
            sum += (row.S * row.Y) + (row.V * row.W);
        return sum;
    }

    /// <summary>Writes y, with 0 for a closed row.</summary>
    public void CopyPrices(Span<double> prices)
    {
        for (int r = 0; r < count; r++)
            prices[r] = _rows[r].Y;
    }

    /// <summary>
    /// Writes by how much each row's own variables give way to a unit of price, and what a unit of error in its load costs for its ω.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Linearise(Buffer<double> softness, Buffer<double> errorCosts, ColumnTuning tuning)
    {
        for (int r = 0; r < count; r++)
        {
            ref Row row = ref _rows[r];
            double miss = Loads[r] + row.S - row.V - (Level * Capacities[r]);
            double damping = miss > 0 ? tuning.OverloadDamping * miss : -tuning.UnderloadDamping * miss;
            softness[r] = Capacities[r] > 0 ? ((row.S + damping) / row.Y) + (IsElastic ? row.V / row.W : 0) : 1;
            errorCosts[r] = Capacities[r] > 0 ? row.Y / row.BarrierWeight : 0;
        }
    }

    /// <summary>
    /// Sets the targets, and writes by how much each row would be over its limit after a step with these loads at fixed prices.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Aim(in Correction correction, Buffer<double> stepLoads, Buffer<double> excess)
    {
        for (int r = 0; r < count; r++)
        {
            ref Row row = ref _rows[r];
            excess[r] = 0;
            if (Capacities[r] == 0)
                continue;
            row.TargetOfS = correction.Target(row.BarrierWeight, row.S, row.StepOfS, row.Y, row.StepOfY);
            excess[r] = Loads[r] - (Level * Capacities[r]) + stepLoads[r] + (row.TargetOfS / row.Y);
            if (!IsElastic)
                continue;
            row.TargetOfV = correction.Target(row.BarrierWeight, row.V, row.StepOfV, row.W, row.StepOfW);
            excess[r] -= (row.TargetOfV - (row.V * (Penalty - row.Y - row.W))) / row.W;
        }
    }

    /// <summary>Completes the step, given the change of the prices.</summary>
    [MethodImpl(Jit.Hot)]
    public void Complete(Buffer<double> change, ColumnTuning tuning, ref StepOutlook outlook)
    {
        for (int r = 0; r < count; r++)
        {
            ref Row row = ref _rows[r];
            if (Capacities[r] == 0)
                continue;
            row.StepOfY = change[r];
            row.StepOfS = ((row.TargetOfS - (row.S * row.StepOfY)) / row.Y) - row.S;
            double toll = tuning.RowSlackCost * (row.Y + double.MaxNative(row.StepOfY, 0));
            outlook.AddPair(row.S, row.StepOfS, row.Y, row.StepOfY, toll, tuning.RowPriceCost * Level * Capacities[r]);
            if (!IsElastic)
                continue;
            row.StepOfW = Penalty - row.Y - row.W - row.StepOfY;
            row.StepOfV = ((row.TargetOfV - (row.V * row.StepOfW)) / row.W) - row.V;
            outlook.AddPair(row.V, row.StepOfV, row.W, row.StepOfW, toll, tuning.RowPriceCost * Capacities[r]);
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Advance(in Move move, double levelStep)
    {
        Level += move.Primal * levelStep;
        for (int r = 0; r < count; r++)
        {
            ref Row row = ref _rows[r];
            if (Capacities[r] == 0)
                continue;
            move.Apply(ref row.S, row.StepOfS, ref row.Y, row.StepOfY, row.BarrierWeight);
            if (IsElastic)
                move.Apply(ref row.V, row.StepOfV, ref row.W, row.StepOfW, row.BarrierWeight);
        }

        Publish();
    }

    /// <summary>Under utilisation the prices are first scaled so that the capacities are worth 1, which is θ's own condition.</summary>
    [MethodImpl(Jit.Hot)]
    private void Publish()
    {
        double worth = 0;
        for (int r = 0; r < count; r++)
            worth += _rows[r].Y * Capacities[r];
        double scale = isUtilisation && worth > 0 ? 1 / worth : 1;
        for (int r = 0; r < count; r++)
            Prices[r] = Capacities[r] > 0 ? _rows[r].Y *= scale : double.PositiveInfinity;
        Worth = scale * worth;
    }

    private struct Row
    {
        public double S, Y, V, W, BarrierWeight;
        public double TargetOfS, TargetOfV;
        public double StepOfS, StepOfY, StepOfV, StepOfW;
    }
}
