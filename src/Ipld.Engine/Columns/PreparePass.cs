using Ipld.Execution;

namespace Ipld.Columns;

/// <summary>The groups' part of a Newton system.</summary>
internal struct Preparation : IPartialResult<Preparation>
{
    /// <summary>Σ x·z and Σ ω over the pairs.</summary>
    public double Complementarity, BarrierWeight;

    /// <summary>The numbers of groups with a choice, of their active columns, and of the nodes of those.</summary>
    public double Lanes, Positions, Nodes;

    /// <summary>How many columns have been woken.</summary>
    public double Woken;

    public void Add(in Preparation other)
    {
        Complementarity += other.Complementarity;
        BarrierWeight += other.BarrierWeight;
        Lanes += other.Lanes;
        Positions += other.Positions;
        Nodes += other.Nodes;
        Woken += other.Woken;
    }
}

/// <summary>What may happen to the active columns before a step.</summary>
internal enum Turnover
{
    /// <summary>Cheap columns wake, and those that fade retire.</summary>
    Free,

    /// <summary>None retires.</summary>
    Growing,

    /// <summary>Columns that are nearly cheap wake too, and every pair is centred anew.</summary>
    Loosening,
}

/// <summary>
/// Chooses the active columns at t, lays out their Newton system, and finds its affine step at fixed prices. Loads: the change that the
/// choice makes, that of the step, and an upper bound on the dual Hessian's diagonal.
/// </summary>
internal readonly struct PreparePass(double t, Turnover turnover, Buffer<double> prices, double looseness) : IColumnPass<Preparation>
{
    // A column retires below this share of its volume, if moving that volume to it would lose so many times its ω·t.
    private static readonly double RetiringShare = Tune.Get("rsh", 0.13), RetiringLoss = Tune.Get("rloss", 7.4);

    // Each waking makes that share so much smaller, which ends any cycle.
    private static readonly double Wariness = Tune.Get("wary", 0.15);

    // A column wakes with this share of its volume, if moving the volume to it would lose less than so many times its ω·t.
    private static readonly double WakingShare = Tune.Get("wsh", 0.17), WakingLoss = Tune.Get("wloss", 5.5), LooseningLoss = Tune.Get("lloss", 12);

    private static readonly double LooseShare = Tune.Get("lsh", 0.17), RetiringToll = Tune.Get("rrel", 0.047), Root = Tune.Get("root", 0.75), ZOf = Tune.Get("zof", 0.11);

    [MethodImpl(Jit.Hot)]
    public void Visit(GroupBatch batch, ColumnWorker worker, ref Preparation result)
    {
        if (turnover is Turnover.Loosening)
            batch.Price(prices, costWeight: 1, worker.Scratch);
        Choose(batch, worker, ref result);
        ActiveColumns active = batch.Active;
        active.Arrange(batch, worker.Scratch);
        BentSlack.Aim(batch, t: 0);
        active.Prices.CopyTo(active.Step);
        active.Solve(active.Step);
        active.Multiply(active.Step, worker.Loads(1), worker.Scratch);
        active.FindDiagonal(active.DualStep);
        active.Multiply(active.DualStep, worker.Loads(2), worker.Scratch, squared: true);

        result.Complementarity += Vectors.Dot(active.X, active.Z);
        result.BarrierWeight += TensorPrimitives.Sum<double>(active.BarrierWeights);
        foreach (int g in active.BentGroups.Span)
        {
            ref Group group = ref batch.Groups[g];
            result.Complementarity += group.HasFloor ? BentSlack.Room(group) * group.FloorDual : 0;
            result.BarrierWeight += group.HasFloor ? group.BarrierWeight : 0;
        }

        result.Lanes += active.Lanes;
        result.Positions += active.Count;
        result.Nodes += active.Tree.Count;
    }

    [MethodImpl(Jit.Hot)]
    private void Choose(GroupBatch batch, ColumnWorker worker, ref Preparation result)
    {
        Buffer<double> changes = worker.Scratch.ByNode(batch.Tree.Count);
        changes.Clear();
        Utility utility = batch.Utility;
        bool hasChanged = false;
        foreach (ref Group group in batch.Groups.Span)
        {
            if (group.Width == 0)
                continue;
            Span<Column> columns = batch.ColumnsOf(group);
            bool isBent = utility.IsBent(group);
            if (isBent && (columns[0].X == 0 || turnover is Turnover.Loosening))
                (group.Marginal, group.FloorDual) = (utility.Slope(group, group.Total), 0);
            columns[0].Price = isBent ? group.Marginal + group.FloorDual : group.Weight;
            hasChanged |= Choose(ref group, columns, utility, changes, ref result.Woken);
            if (isBent && group.HasFloor && group.FloorDual == 0)
                group.FloorDual = t * group.BarrierWeight / BentSlack.Room(group);
        }

        if (hasChanged)
            batch.Tree.AddLoads(changes, worker.Loads(0));
    }

    /// <summary>The largest rate gives and takes what the others gain and lose. In a bent group it is never the slack.</summary>
    [MethodImpl(Jit.Inline)]
    private bool Choose(ref Group group, Span<Column> columns, Utility utility, Buffer<double> changes, ref double woken)
    {
        Span<Column> usable = group.IsFlexible ? columns : columns[1..], rivals = utility.IsBent(group) ? columns[1..] : usable;
        ref Column largest = ref Simplex.Largest(rivals);
        double least = double.PositiveInfinity, own = t * group.BarrierWeight, before = largest.X;
        foreach (ref Column column in rivals)
            least = double.MinNative(least, column.X > 0 ? column.Price : least);

        int width = group.Width;
        bool hasChanged = false;
        foreach (ref Column column in usable)
        {
            if (Unsafe.AreSame(ref column, ref largest))
                continue;
            double volume = utility.Volume(group, column), excess = column.Price - least, x = column.X;
            if (turnover is Turnover.Loosening)
            {
                x = x > 0 || excess * volume < LooseningLoss * own ? Math.Max(x, Math.Min(looseness * LooseShare * volume, own / Math.Max(excess, 0))) : 0;
            }
            else if (x == 0)
            {
                if (!(excess * before < -WakingLoss * own))
                {
                    column.Age += column.Age < byte.MaxValue ? (byte)1 : (byte)0;
                    continue;
                }

                x = Math.Min(WakingShare * volume, Root * Math.Sqrt(own * volume / -excess));
                column.Wakings += column.Wakings < byte.MaxValue ? (byte)1 : (byte)0;
                woken++;
            }
            else if (turnover is Turnover.Free && column.IsFading && x < RetiringShare * volume && excess * volume > RetiringLoss * own && excess > RetiringToll * (largest.Price - largest.Cost)
                && (column.Wakings < 2 || x < RetiringShare * volume * Math.Pow(Wariness, column.Wakings - 1)))
            {
                x = 0;
            }

            if (x == column.X)
                continue;
            double gain = double.MinNative(x - column.X, 0.5 * (Unsafe.AreSame(ref column, ref columns[0]) ? double.MinNative(largest.X, group.Total - group.Least) : largest.X));
            if (column.X == 0)
                (column.Z, column.Age, column.IsFading) = (double.MaxNative(own / gain, excess > 0 ? excess : -ZOf * excess), 0, false);
            column.X = x == 0 ? 0 : column.X + gain;
            largest.X -= gain;
            changes[column.Leaf] += gain;
            hasChanged = true;
        }

        if (turnover is Turnover.Loosening)
        {
            foreach (ref Column column in usable)
                column.Z = column.X > 0 ? Math.Max(own / column.X, column.Price - least) : 0;
        }

        if (!hasChanged)
            return false;
        changes[largest.Leaf] += largest.X - before;
        (group.Width, group.Total) = (Simplex.CountActive(columns), Simplex.Sum(columns[1..]));
        if (width == 1 && turnover is not Turnover.Loosening)
            largest.Z = own / largest.X;
        return true;
    }
}
