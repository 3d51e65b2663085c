using Ipld.Columns.Groups;
using Ipld.Execution;

namespace Ipld.Columns.Passes;

/// <summary>The groups' part of a Newton system.</summary>
internal struct Preparation : IPartialResult<Preparation>
{
    /// <summary>Σ x·z and Σ ω over the pairs, the number of pairs, and the number of groups that have a choice.</summary>
    public double Complementarity, BarrierWeight, Pairs, Lanes;

    public void Add(in Preparation other)
    {
        Complementarity += other.Complementarity;
        BarrierWeight += other.BarrierWeight;
        Pairs += other.Pairs;
        Lanes += other.Lanes;
    }
}

/// <summary>
/// Chooses the active columns, lays out their Newton system, and finds its predictor step at fixed prices. It gives three vectors of
/// loads: the change that entering and leaving columns make, the change that the step makes, and an upper bound on the diagonal of H.
/// </summary>
internal readonly struct PreparePass(ColumnSelection selection, Buffer<double> prices) : IColumnPass<Preparation>
{
    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Preparation result)
    {
        // Recentring has moved the rows' prices since the columns were priced.
        if (selection.Recentres)
            batch.Price(prices, costWeight: 1, worker.Scratch);
        Choose(batch, worker);
        ActiveColumns active = batch.Active;
        active.Arrange(batch, worker.Scratch);
        batch.HasMoved = false;
        TotalTerms.Aim(batch, t: 0);
        active.Prices.CopyTo(active.Step);
        active.Solve(active.Step);
        active.Multiply(active.Step, worker.Loads(1), worker.Scratch);
        active.FindDiagonal(active.DualStep);
        active.Multiply(active.DualStep, worker.Loads(2), worker.Scratch, squared: true);

        result.Complementarity += Vectors.Dot(active.X, active.Z);
        result.BarrierWeight += TensorPrimitives.Sum<double>(active.BarrierWeights);
        result.Pairs += active.Count;
        result.Lanes += active.Lanes;
        foreach (int g in active.GroupsWithTotalTerms.Span)
        {
            ref Group group = ref batch.Groups[g];
            result.Complementarity += group.HasFloor ? TotalTerms.Room(group) * group.FloorDual : 0;
            result.Pairs += group.HasFloor ? 1 : 0;
            result.BarrierWeight += group.HasFloor ? group.BarrierWeight : 0;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Choose(GroupBatch batch, ColumnWorker worker)
    {
        Buffer<double> changes = worker.Scratch.ByNode(batch.Tree.Count);
        changes.Clear();
        Utility utility = batch.Utility;

        // A batch that has not moved since its columns were chosen is being prepared again, after a deadline. It keeps that choice.
        bool selects = batch.HasMoved || selection.Recentres, hasChanged = false;
        foreach (ref Group group in batch.Groups.Span)
        {
            if (group.Width == 0)
                continue;
            Span<Column> columns = batch.ColumnsOf(group);
            bool hasTotalTerms = utility.HasTotalTerms(group);
            if (hasTotalTerms && (columns[0].X == 0 || selection.Recentres))
                (group.Marginal, group.FloorDual) = (utility.Slope(group, group.Total), 0);
            columns[0].Price = hasTotalTerms ? group.Marginal + group.FloorDual : group.Weight;
            hasChanged |= selects && selection.Apply(ref group, columns, utility, changes);
            group.Width = Simplex.CountActive(columns);
            if (hasTotalTerms && group.HasFloor && group.FloorDual == 0)
                group.FloorDual = selection.Barrier * group.BarrierWeight / TotalTerms.Room(group);
        }

        if (hasChanged)
            batch.Tree.AddLoads(changes, worker.Loads(0));
    }
}
