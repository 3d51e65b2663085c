using Ipld.Execution;

namespace Ipld.Columns;

/// <summary>The objective at some rates, and the sum of its terms' sizes.</summary>
internal struct Valuation : IPartialResult<Valuation>
{
    public double Objective, Size;

    [MethodImpl(Jit.Inline)]
    public void AddGroup(in Group group, Utility utility, double total, double cost)
    {
        double value = utility.Value(group, total);
        Objective += cost - value;
        Size += cost + utility.Size(group, value);
    }

    public void Add(in Valuation other)
    {
        Objective += other.Objective;
        Size += other.Size;
    }
}

/// <summary>The groups' part of what is known of a point and its prices.</summary>
internal struct Review : IPartialResult<Review>
{
    public Valuation Value;

    /// <summary>The least of the Lagrangian over all columns, known or not.</summary>
    public double Lagrangian;

    /// <summary>How many totals are far from where the prices put them under a steep utility.</summary>
    public double Unsettled;

    public void Add(in Review other)
    {
        Value.Add(other.Value);
        Lagrangian += other.Lagrangian;
        Unsettled += other.Unsettled;
    }
}

/// <summary>
/// Takes a step, prices every column, asks for new ones, and evaluates the point and the prices. Loads: those of the point.
/// </summary>
/// <param name="move">The step, if there is one.</param>
/// <param name="prices">The rows' prices after it.</param>
/// <param name="slot">Where the rates are saved.</param>
/// <param name="mostMismatch">The share by which a settled total may differ from what its price calls for.</param>
/// <param name="next">The rule by which the next step will wake columns.</param>
internal readonly struct ReviewPass(Move? move, Buffer<double> prices, int slot, double mostMismatch, Turnover next)
    : IColumnPass<Review>
{
    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Review result)
    {
        if (move is { } taken)
            Advance(batch, taken);

        Buffer<double> byGroup = worker.Scratch.ByGroup(batch.Groups.Length);
        Evaluate(batch, worker.Scratch, byGroup, ref result.Value);
        batch.AddLoads(slot, worker.Loads(), worker.Scratch);
        if (worker.Generator is { } generator)
        {
            SetThresholds(batch, byGroup);
            generator.Generate(batch, prices, costWeight: 1, byGroup, worker.Scratch);
            for (int g = 0; g < byGroup.Length; g++)
                byGroup[g] = double.MinNative(byGroup[g], batch.LeastPrice(batch.Groups[g]));
        }

        Bound(batch, byGroup, ref result);
    }

    [MethodImpl(Jit.Hot)]
    private static void Advance(GroupBatch batch, in Move move)
    {
        (Buffer<double> steps, Buffer<double> dualSteps, Utility utility) = (batch.Active.Step, batch.Active.DualStep, batch.Utility);
        foreach (ref Group group in batch.Groups.Span)
        {
            if (group.Width < 2)
                continue;
            Span<Column> columns = batch.ColumnsOf(group);
            foreach (ref Column column in columns)
            {
                (double x, double z) = (column.X, column.Z);
                if (x == 0)
                    continue;
                move.Apply(ref column.X, steps[column.Position], ref column.Z, dualSteps[column.Position], group.BarrierWeight);
                column.IsFading = column.X * z < column.Z * x;
            }

            if (utility.IsBent(group) && columns[0].X > 0)
                FitBent(ref group, columns, utility, BentSlack.Move(ref group, utility, steps[columns[0].Position], move));
            else
                Simplex.Fit(columns, group.Most);
        }
    }

    /// <summary>The total's distances from its two limits must add up to their range. The lesser is the one to be trusted.</summary>
    [MethodImpl(Jit.Inline)]
    private static void FitBent(ref Group group, Span<Column> columns, Utility utility, double leastTotal)
    {
        double total = double.MaxNative(
            Simplex.Sum(columns[1..]), double.MaxNative(leastTotal, utility.IsCurved(group) ? BentSlack.Kept * group.Total : 0));
        double range = group.Most - group.Least, room = total - group.Least;
        ref double slack = ref columns[0].X;
        if (room < slack)
        {
            total = group.Least + double.MinNative(room, 0.5 * range);
            slack = group.Most - total;
        }
        else
        {
            slack = double.MinNative(slack, 0.5 * range);
            total = group.Most - slack;
        }

        Simplex.Fit(columns[1..], total);
    }

    /// <summary>Prices the columns, saves their rates, and writes each group's least price.</summary>
    [MethodImpl(Jit.Hot)]
    private void Evaluate(GroupBatch batch, ColumnScratch scratch, Buffer<double> leastPrices, ref Valuation result)
    {
        Buffer<double> byNode = scratch.ByNode(batch.Tree.Count);
        batch.Tree.Sum(prices, byNode);
        (Buffer<Group> groups, Utility utility, Valuation value) = (batch.Groups, batch.Utility, default);
        for (int g = 0; g < groups.Length; g++)
        {
            ref Group group = ref groups[g];
            double total = 0, cost = 0, least = double.PositiveInfinity;
            foreach (ref Column column in batch.ColumnsOf(group)[1..])
            {
                column.Price = column.Cost + byNode[column.Leaf];
                column.Saved[slot] = column.X;
                total += column.X;
                cost += column.Cost * column.X;
                least = double.MinNative(least, column.Price);
            }

            (group.Total, leastPrices[g]) = (total, least);
            if (group.Width > 0)
                value.AddGroup(group, utility, total, cost);
        }

        result.Add(value);
    }

    /// <summary>Lowers each group's least price to what a new column must beat if it is to wake.</summary>
    [MethodImpl(Jit.Hot)]
    private void SetThresholds(GroupBatch batch, Buffer<double> leastPrices)
    {
        // A known column that the pricer sums in another order must not seem cheaper.
        const double BelowRounding = 1 - 1e-13;
        for (int g = 0; g < leastPrices.Length; g++)
        {
            ref Group group = ref batch.Groups[g];
            bool mayDrop = group.IsFlexible && !batch.Utility.IsBent(group);
            double price = mayDrop ? double.MinNative(leastPrices[g], group.Weight) : leastPrices[g];
            if (group.Width == 0)
            {
                leastPrices[g] = 0;
                continue;
            }

            double largest = Simplex.Largest(batch.ColumnsOf(group)[(mayDrop ? 0 : 1)..]).X;
            leastPrices[g] = (BelowRounding * price) - next.Margin(group, batch.Utility, largest);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Bound(GroupBatch batch, Buffer<double> leastPrices, ref Review result)
    {
        (Buffer<Group> groups, Utility utility) = (batch.Groups, batch.Utility);
        double sum = 0;
        for (int g = 0; g < groups.Length; g++)
        {
            ref Group group = ref groups[g];
            if (group.Width == 0)
                continue;
            double demand = utility.Demand(group, leastPrices[g]);
            sum += (leastPrices[g] * demand) - utility.Value(group, demand);
            result.Unsettled += utility.IsUnsettled(group, demand, mostMismatch) ? 1 : 0;
        }

        result.Lagrangian += sum;
    }
}
