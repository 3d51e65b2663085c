using Ipld.Modeling;

namespace Ipld.Columns.Groups;

/// <summary>The rule by which columns enter and leave the active set before a step. The tuning has its formulas.</summary>
/// <param name="Barrier">The present t.</param>
/// <param name="Tuning">The thresholds.</param>
internal readonly record struct ColumnSelection(double Barrier, ColumnTuning Tuning)
{
    /// <summary>Whether columns may leave. Once the gap is closed they do not, since that would only shift the loads again.</summary>
    public bool MayLeave { get; init; }

    /// <summary>
    /// ρ, an estimate from 0 to 1 of the relative distance to the optimum. If it is above 0, every pair is centred anew: each open column
    /// gets at least the rate <c>min(RecentringRate·ρ·x̄, ω·t/excess)</c>, where the excess is its price above the group's least.
    /// </summary>
    public double Distance { get; init; }

    public bool Recentres => Distance > 0;

    /// <summary>By how much a column's price must be below the least if it is to enter, given its group's largest rate.</summary>
    [MethodImpl(Jit.Inline)]
    public double Margin(in Group group, Utility utility, double largest)
    {
        // A total that rests on its floor may be far below what a cheaper column would carry.
        double rate = group.HasFloor && !utility.IsCurved(group) ? group.Most : largest;
        return Tuning.EntryMargin * Barrier * group.BarrierWeight / rate;
    }

    /// <summary>
    /// Lets a group's columns enter and leave, and adds the changes of their rates by leaf. The column with the largest rate gives what
    /// the others gain, and takes what they lose. It is never the slack of a group with <see cref="TotalTerms"/>, since that would move
    /// the total. Returns whether any rate changed.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public bool Apply(ref Group group, Span<Column> columns, Utility utility, Buffer<double> changes)
    {
        Span<Column> usable = group.IsFlexible ? columns : columns[1..], rivals = utility.HasTotalTerms(group) ? columns[1..] : usable;
        ref Column largest = ref Simplex.Largest(rivals);
        double least = double.PositiveInfinity, product = Barrier * group.BarrierWeight;
        foreach (ref Column column in rivals)
            least = double.MinNative(least, column.X > 0 ? column.Price : least);

        double margin = Margin(group, utility, largest.X);
        bool hasChanged = false;
        foreach (ref Column column in usable)
        {
            if (Unsafe.AreSame(ref column, ref largest))
                continue;
            double excess = column.Price - least, rate =
                RateOf(ref column, largest, utility.MostRate(group, column), excess, product, margin);
            if (rate == column.X)
                continue;

            // If one donor served hundreds of entering columns, each would get half as much as the one before.
            ref Column donor = ref rate - column.X > 0.5 * largest.X ? ref Simplex.Largest(rivals) : ref largest;
            bool isSlack = Unsafe.AreSame(ref column, ref columns[0]);
            double gain = double.MinNative(rate - column.X, 0.5 * (isSlack ? Math.Min(donor.X, group.Total - group.Least) : donor.X));
            if (column.X == 0)
                (column.Z, column.Age, column.IsFalling) = (product / gain, 0, false);
            column.X = rate == 0 ? 0 : column.X + gain;
            donor.X -= gain;
            changes[column.Leaf] += gain;
            changes[donor.Leaf] -= gain;
            hasChanged = true;
        }

        if (Recentres)
        {
            foreach (ref Column column in usable)
                column.Z = column.X > 0 ? Math.Max(product / column.X, column.Price - least) : 0;
        }

        if (!hasChanged)
            return false;
        if (group.Width == 1 && !Recentres)
            largest.Z = product / largest.X;
        group.Total = Simplex.Sum(columns[1..]);
        return true;
    }

    /// <summary>The rate that a column should have, given by how much its price exceeds the least, and its group's ω·t.</summary>
    [MethodImpl(Jit.Inline)]
    private double RateOf(ref Column column, in Column largest, double mostRate, double excess, double product, double margin)
    {
        if (Recentres)
            return Math.Max(column.X, Math.Min(Distance * Tuning.RecentringRate * mostRate, product / Math.Max(excess, 0)));

        if (column.X > 0)
        {
            bool leaves = MayLeave && column.IsFalling && column.X < Tuning.ExitRate * mostRate
                && excess * mostRate > Tuning.ExitLoss * product && excess > Tuning.ExitExcess * (largest.Price - largest.Cost);
            return leaves ? 0 : column.X;
        }

        if (!(-excess > margin))
        {
            column.Age = byte.CreateSaturating(column.Age + 1);
            return 0;
        }

        double charge = double.MaxNative(column.Price - column.Cost, Floats.Tiny);
        return double.MinNative(Tuning.EntryRate * mostRate, Tuning.EntryCharge * product / charge);
    }
}
