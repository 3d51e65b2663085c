using Ipld.Columns.Groups;
using Ipld.Columns.Pairs;
using Ipld.Core;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>The groups' part of what is known of a point and its prices.</summary>
internal struct Review : IPartialResult<Review>
{
    public Valuation Value;

    /// <summary>The least of the Lagrangian over all columns, known or not.</summary>
    public double Lagrangian;

    /// <inheritdoc cref="GapEvidence.Displacement"/>
    public double Displacement;

    public void Add(in Review other)
    {
        Value.Add(other.Value);
        Lagrangian += other.Lagrangian;
        Displacement = Math.Max(Displacement, other.Displacement);
    }
}

/// <summary>
/// Takes a step, and then finds the objective at the new point and the Lagrangian at the new prices. That needs each group's cheapest
/// column, so the pricer is asked here. All of it is one pass, so that a batch is fetched once. Loads: those of the point.
/// </summary>
/// <param name="move">The step, if there is one.</param>
/// <param name="prices">The rows' prices after it.</param>
/// <param name="slot">Where the rates are saved.</param>
/// <param name="next">The rule by which the next step lets columns enter. With none, the Lagrangian is not wanted.</param>
internal readonly struct ReviewPass(Move? move, Buffer<double> prices, int slot, ColumnSelection? next)
    : IColumnPass<Review>
{
    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Review result)
    {
        if (move is { } taken && !batch.HasMoved)
            GroupSteps.Advance(batch, taken);

        Buffer<double> byGroup = worker.Scratch.ByGroup(batch.Groups.Length);
        Evaluate(batch, worker.Scratch, byGroup, ref result.Value);
        batch.AddLoads(slot, worker.Loads(), worker.Scratch);
        if (next is not { } selection)
            return;
        if (worker.Generator is { } generator)
        {
            SetThresholds(batch, selection, byGroup);
            generator.Generate(batch, prices, costWeight: 1, byGroup, worker.Scratch);
            for (int g = 0; g < byGroup.Length; g++)
                byGroup[g] = double.MinNative(byGroup[g], batch.LeastPrice(batch.Groups[g]));
        }

        Bound(batch, byGroup, ref result);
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

    /// <summary>Lowers each group's least price to what a new column must beat if it is to enter.</summary>
    [MethodImpl(Jit.Hot)]
    private static void SetThresholds(GroupBatch batch, ColumnSelection next, Buffer<double> leastPrices)
    {
        for (int g = 0; g < leastPrices.Length; g++)
        {
            ref Group group = ref batch.Groups[g];
            bool mayDrop = group.IsFlexible && !batch.Utility.HasTotalTerms(group);
            double price = mayDrop ? double.MinNative(leastPrices[g], group.Weight) : leastPrices[g];
            if (group.Width == 0)
            {
                leastPrices[g] = 0;
                continue;
            }

            double largest = Simplex.Largest(batch.ColumnsOf(group)[(mayDrop ? 0 : 1)..]).X;
            leastPrices[g] = (ColumnGenerator.BelowRounding * price) - next.Margin(group, batch.Utility, largest);
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void Bound(GroupBatch batch, Buffer<double> leastPrices, ref Review result)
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
            result.Displacement = Math.Max(result.Displacement, utility.Displacement(group, demand));
        }

        result.Lagrangian += sum;
    }
}
