namespace Ipld.Columns.Groups;

/// <summary>The utility <c>weight·U(total)</c> that every group has, for one α.</summary>
internal readonly record struct Utility(double Alpha)
{
    [MethodImpl(Jit.Inline)]
    public bool IsCurved(in Group group) => Alpha > 0 && group.Weight > 0;

    /// <summary>Whether the group has <see cref="TotalTerms"/>: a curved utility or a floor on a total that may vary.</summary>
    [MethodImpl(Jit.Inline)]
    public bool HasTotalTerms(in Group group) => group.IsFlexible && (group.Least > 0 || IsCurved(group));

    /// <summary>The size of a group's rates. Under a curved utility <see cref="Group.Most"/> may be far above it.</summary>
    [MethodImpl(Jit.Inline)]
    public double Scale(in Group group) => IsCurved(group) ? group.Total : group.Most;

    /// <summary>x̄, the most that a column could carry: the group's rate, or what fills the column's narrowest row.</summary>
    [MethodImpl(Jit.Inline)]
    public double MostRate(in Group group, in Column column) => double.MinNative(Scale(group), column.Reach * group.Most);

    [MethodImpl(Jit.Inline)]
    public double Value(in Group group, double total)
    {
        if (!IsCurved(group))
            return group.Weight * total;
        return group.Weight * (Alpha == 1 ? Math.Log(total) : Math.Pow(total, 1 - Alpha) / (1 - Alpha));
    }

    /// <summary>
    /// The size of a utility, for judging a gap. It is <c>weight·total^(1−α)</c> up to α = 2, which is the weight itself for a logarithm.
    /// Unlike the value, it has no constant that a change of units or an α near 1 would inflate.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double Size(in Group group, double value) => Alpha == 1 ? group.Weight : Math.Abs(value) * Math.Min(1, Math.Abs(1 - Alpha));

    [MethodImpl(Jit.Inline)]
    public double Slope(in Group group, double total) =>
        IsCurved(group) ? group.Weight / (Alpha == 1 ? total : Math.Pow(total, Alpha)) : group.Weight;

    /// <summary>The total that is best at this price for a unit.</summary>
    [MethodImpl(Jit.Inline)]
    public double Demand(in Group group, double price)
    {
        if (!IsCurved(group))
            return price < group.Weight ? group.Most : group.Least;
        return Math.Clamp(Root(group.Weight / price), group.Least, group.Most);
    }

    /// <summary>
    /// The total that is best if a unit costs this price at the present total, and more by this stiffness for each unit above that. A
    /// curved utility's slope is taken as <c>a/total + b</c>, with its present value and derivative. That is exact for a logarithm.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double BestTotal(in Group group, double price, double stiffness)
    {
        double total = group.Total, slope = Slope(group, total);
        if (!IsCurved(group))
            return Math.Clamp(total + ((slope - price) / (stiffness + Floats.Tiny)), group.Least, group.Most);
        double a = Alpha * slope * total, net = price - (stiffness * total) - ((1 - Alpha) * slope);
        double root = Math.Sqrt((net * net) + (4 * stiffness * a));
        return Math.Clamp(net > 0 ? 2 * a / (net + root) : (root - net) / (2 * stiffness), group.Least, group.Most);
    }

    /// <summary>
    /// How far a total is from another value for it, relatively. It counts only above α = 1, where the gap cannot see it.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double Displacement(in Group group, double other) =>
        Alpha > 1 && IsCurved(group) ? Math.Abs(other - group.Total) / group.Total : 0;

    /// <summary>The group's term of the Lagrangian: the least that it can pay at this price, less its utility.</summary>
    [MethodImpl(Jit.Inline)]
    public double LeastLoss(in Group group, double price)
    {
        double demand = Demand(group, price);
        return (price * demand) - Value(group, demand);
    }

    /// <summary>
    /// The value of u after a Newton step that leaves the total as it is. The step linearises <c>total^α·u = weight</c>. Above α = 1 it
    /// linearises <c>total·u^(1/α) = weight^(1/α)</c> instead, which is nearer to linear.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double NewtonMarginal(in Group group) => Alpha <= 1
        ? Slope(group, group.Total)
        : group.Marginal * (1 + (Alpha * ((Root(group.Weight / group.Marginal) / group.Total) - 1)));

    /// <summary>By how much u rises for each unit that the total falls.</summary>
    [MethodImpl(Jit.Inline)]
    public double Curvature(in Group group) => Alpha * group.Marginal / group.Total;

    [MethodImpl(Jit.Inline)]
    private double Root(double value) => Alpha == 1 ? value : Math.Pow(value, 1 / Alpha);
}
