using Ipld.Modeling;

namespace Ipld.Columns;

/// <summary>What may happen to the active columns before a step.</summary>
/// <param name="Barrier">The present t.</param>
/// <param name="Tuning">The thresholds.</param>
internal readonly record struct Turnover(double Barrier, ColumnTuning Tuning)
{
    public bool MayRetire { get; init; }

    /// <summary>
    /// If it is above 0, every pair is centred anew: every open column wakes, and rates rise by so much of what they would at a
    /// cold start.
    /// </summary>
    public double Looseness { get; init; }

    public bool Loosens => Looseness > 0;

    /// <summary>By how much a column's price must be below the least if it is to wake, given its group's largest rate.</summary>
    [MethodImpl(Jit.Inline)]
    public double Margin(in Group group, Utility utility, double largest)
    {
        // A total that rests on its floor may be far below what a cheaper column would carry.
        double rate = group.HasFloor && !utility.IsCurved(group) ? group.Most : largest;
        return Tuning.EntryMargin * Barrier * group.BarrierWeight / rate;
    }

    /// <summary>
    /// Wakes and retires a group's columns, and adds the changes of their rates by leaf. The largest rate gives and takes what the others
    /// gain and lose, and in a bent group it is never the slack. Returns whether any changed.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public bool Apply(ref Group group, Span<Column> columns, Utility utility, Buffer<double> changes)
    {
        Span<Column> usable = group.IsFlexible ? columns : columns[1..], rivals = utility.IsBent(group) ? columns[1..] : usable;
        ref Column largest = ref Simplex.Largest(rivals);
        double least = double.PositiveInfinity, own = Barrier * group.BarrierWeight;
        foreach (ref Column column in rivals)
            least = double.MinNative(least, column.X > 0 ? column.Price : least);

        double margin = Margin(group, utility, largest.X);
        bool hasChanged = false;
        foreach (ref Column column in usable)
        {
            if (Unsafe.AreSame(ref column, ref largest))
                continue;
            double excess = column.Price - least, rate = RateOf(ref column, largest, utility.Volume(group, column), excess, own, margin);
            if (rate == column.X)
                continue;

            // If one donor served hundreds of wakers, each would get half as much as the one before.
            ref Column donor = ref rate - column.X > 0.5 * largest.X ? ref Simplex.Largest(rivals) : ref largest;
            bool isSlack = Unsafe.AreSame(ref column, ref columns[0]);
            double gain = double.MinNative(rate - column.X, 0.5 * (isSlack ? Math.Min(donor.X, group.Total - group.Least) : donor.X));
            if (column.X == 0)
                (column.Z, column.Age, column.IsFading) = (own / gain, 0, false);
            column.X = rate == 0 ? 0 : column.X + gain;
            donor.X -= gain;
            changes[column.Leaf] += gain;
            changes[donor.Leaf] -= gain;
            hasChanged = true;
        }

        if (Loosens)
        {
            foreach (ref Column column in usable)
                column.Z = column.X > 0 ? Math.Max(own / column.X, column.Price - least) : 0;
        }

        if (!hasChanged)
            return false;
        if (group.Width == 1 && !Loosens)
            largest.Z = own / largest.X;
        group.Total = Simplex.Sum(columns[1..]);
        return true;
    }

    /// <summary>The rate that a column should have, given by how much its price exceeds the least, and its group's ω·t.</summary>
    [MethodImpl(Jit.Inline)]
    private double RateOf(ref Column column, in Column largest, double volume, double excess, double own, double margin)
    {
        if (Loosens)
            return Math.Max(column.X, Math.Min(Looseness * Tuning.RecentringRate * volume, own / Math.Max(excess, 0)));

        if (column.X > 0)
        {
            bool retires = MayRetire && column.IsFading && column.X < Tuning.ExitRate * volume
                && excess * volume > Tuning.ExitLoss * own && excess > Tuning.ExitExcess * (largest.Price - largest.Cost);
            return retires ? 0 : column.X;
        }

        if (!(-excess > margin))
        {
            column.Age = byte.CreateSaturating(column.Age + 1);
            return 0;
        }

        double charge = double.MaxNative(column.Price - column.Cost, Floats.Tiny);
        return double.MinNative(Tuning.EntryRate * volume, Tuning.EntryCharge * own / charge);
    }
}
