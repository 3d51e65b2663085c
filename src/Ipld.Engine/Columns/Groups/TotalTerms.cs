using Ipld.Columns.Pairs;

namespace Ipld.Columns.Groups;

/// <summary>
/// The terms that act on a group's total: a curved utility, and the barrier of its floor. The total is <c>Most − slack</c>, so both enter
/// the Newton system through the group's slack. Its price is <c>u + f</c>, where u is the marginal utility and f the floor's multiplier,
/// and its curvature is <c>α·u/total + f/(total − Least)</c>.
/// </summary>
internal static class TotalTerms
{
    /// <summary>
    /// A step leaves a curved utility's total, and its u, at least this multiple of what they were. Both must stay positive.
    /// </summary>
    public const double Kept = 0.1;

    [MethodImpl(Jit.Inline)]
    public static double Curvature(in Group group, Utility utility) =>
        (utility.IsCurved(group) ? utility.Curvature(group) : 0) + (group.HasFloor ? group.FloorDual / Room(group) : 0);

    /// <summary>Sets each such slack's price to the <c>u + f</c> of a Newton step that aims at t and leaves the total as it is.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Aim(GroupBatch batch, double t)
    {
        Buffer<Column> columns = batch.Columns;
        Buffer<double> prices = batch.Active.Prices;
        foreach (int g in batch.Active.GroupsWithTotalTerms.Span)
        {
            ref Group group = ref batch.Groups[g];
            double marginal = batch.Utility.IsCurved(group) ? batch.Utility.NewtonMarginal(group) : group.Weight;
            prices[columns[group.First].Position] = marginal + (group.HasFloor ? t * group.BarrierWeight / Room(group) : 0);
        }
    }

    /// <summary>Adds their pairs to the outlook of the step that was aimed at t.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddTo(GroupBatch batch, double t, ref StepOutlook outlook)
    {
        Buffer<Column> columns = batch.Columns;
        Buffer<double> steps = batch.Active.Step, charges = batch.Active.Charges;
        foreach (int g in batch.Active.GroupsWithTotalTerms.Span)
        {
            ref Group group = ref batch.Groups[g];
            int position = columns[group.First].Position;
            double step = steps[position];
            if (batch.Utility.IsCurved(group))
                StepOutlook.AddOvershoot(ref outlook.DualCosts, group.Marginal, MarginalStep(group, batch.Utility, step), group.Total);
            if (group.HasFloor)
                outlook.AddPair(
                    Room(group), -step, group.FloorDual, FloorStep(group, t, step), charges[position], batch.Utility.Scale(group));
        }
    }

    /// <summary>
    /// The ratio test of these terms: one over the longest step that keeps the floors' pairs positive, and keeps <see cref="Kept"/> of each
    /// total and u.
    /// </summary>
    public static double LargestRatio(GroupBatch batch, double t)
    {
        double least = 0;
        foreach (int g in batch.Active.GroupsWithTotalTerms.Span)
        {
            ref Group group = ref batch.Groups[g];
            double step = batch.Active.Step[batch.Columns[group.First].Position];
            if (batch.Utility.IsCurved(group))
            {
                double ofMarginal = MarginalStep(group, batch.Utility, step) / group.Marginal;
                least = Math.Min(least, Math.Min(-step / group.Total, ofMarginal) / (1 - Kept));
            }

            if (group.HasFloor)
                least = Math.Min(least, Math.Min(-step / Room(group), FloorStep(group, t, step) / group.FloorDual));
        }

        return -least;
    }

    /// <summary>Moves a group's multipliers with its slack's step. Returns the least that its total may now be.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Move(ref Group group, Utility utility, double step, in Move move)
    {
        if (utility.IsCurved(group))
            group.Marginal = Math.Max(group.Marginal + (move.Dual * MarginalStep(group, utility, step)), Kept * group.Marginal);
        if (!group.HasFloor)
            return 0;
        double room = Room(group);
        move.Apply(ref room, -step, ref group.FloorDual, FloorStep(group, move.Aim, step), group.BarrierWeight);
        return group.Least + room;
    }

    /// <summary>How far the total is above its floor, which rounding may not bring to 0.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Room(in Group group) => double.MaxNative(group.Total - group.Least, Floats.Rounding * group.Least);

    [MethodImpl(Jit.Inline)]
    private static double MarginalStep(in Group group, Utility utility, double step) =>
        utility.NewtonMarginal(group) - group.Marginal + (utility.Curvature(group) * step);

    [MethodImpl(Jit.Inline)]
    private static double FloorStep(in Group group, double t, double step) =>
        (((t * group.BarrierWeight) + (group.FloorDual * step)) / Room(group)) - group.FloorDual;
}
