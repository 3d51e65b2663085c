namespace Ipld.Columns;

/// <summary>A column that the solver knows. It is active while it has a rate, and otherwise dormant: priced, but out of the step.</summary>
internal struct Column
{
    /// <summary>Its rate x, and the multiplier z of <c>x ≥ 0</c>.</summary>
    public double X, Z;

    public double Cost;

    /// <summary>Its cost and its rows' prices together, which is infinite if one of them is closed.</summary>
    public double Price;

    /// <summary>
    /// Its rate at the best point so far, and at the one that is on trial. <see cref="ColumnIncumbent"/> knows which is which.
    /// </summary>
    public SavedRates Saved;

    /// <summary>The rate at which it alone would fill one of its rows, as a share of its group's most.</summary>
    public float Reach;

    public int Leaf;

    /// <summary>Its position among the <see cref="ActiveColumns"/>, if its group has several.</summary>
    public int Position;

    /// <summary>For how many iterations it has now been dormant.</summary>
    public byte Age;

    public bool IsGenerated;

    /// <summary>Whether the last step cut x beside z, as steps do to a column whose rate belongs at 0.</summary>
    public bool IsFading;

    [MethodImpl(Jit.Inline)]
    public static float ReachOf(double rate, in Group group) => rate < group.Most ? float.MaxNative((float)(rate / group.Most), 1e-30f) : 1;
}

[InlineArray(2)]
internal struct SavedRates
{
    private double _first;
}

/// <summary>
/// A group, as a simplex: its first column is a slack with no rows, which takes what the others leave of <see cref="Most"/>. The slack's
/// price is the marginal utility of the total.
/// </summary>
internal struct Group
{
    /// <summary>Where its columns are in the batch.</summary>
    public int First, End;

    public double Least, Most, Weight;

    /// <summary>The sum of the rates, without the slack.</summary>
    public double Total;

    /// <summary>The weight ω of its barriers: each product x·z is steered to ω·t.</summary>
    public double BarrierWeight;

    /// <summary>
    /// Under a curved utility, the marginal utility u. It is a dual variable that the steps bring into line with the total.
    /// </summary>
    public double Marginal;

    /// <summary>The multiplier of <c>total ≥ Least</c>, while that has a barrier.</summary>
    public double FloorDual;

    /// <summary>How many of its columns are active. With none it is idle: it wants nothing, or has no open column.</summary>
    public int Width;

    public readonly bool IsFlexible => Least < Most;

    /// <summary>The first column that may have a rate.</summary>
    public readonly int FirstUsable => IsFlexible ? First : First + 1;

    public readonly bool HasFloor => Least > 0 && Least < Most;
}

/// <summary>The utility <c>weight·U(total)</c> that every group has, for one α.</summary>
internal readonly record struct Utility(double Alpha)
{
    [MethodImpl(Jit.Inline)]
    public bool IsCurved(in Group group) => Alpha > 0 && group.Weight > 0;

    /// <summary>Whether the group's slack has more to its Newton term than a barrier.</summary>
    [MethodImpl(Jit.Inline)]
    public bool IsBent(in Group group) => group.IsFlexible && (group.Least > 0 || IsCurved(group));

    /// <summary>The size of a group's rates. Under a curved utility <see cref="Group.Most"/> may be far above it.</summary>
    [MethodImpl(Jit.Inline)]
    public double Scale(in Group group) => IsCurved(group) ? group.Total : group.Most;

    /// <summary>The most rate that could move to a column.</summary>
    [MethodImpl(Jit.Inline)]
    public double Volume(in Group group, in Column column) => double.MinNative(Scale(group), column.Reach * group.Most);

    [MethodImpl(Jit.Inline)]
    public double Value(in Group group, double total)
    {
        if (!IsCurved(group))
            return group.Weight * total;
        return group.Weight * (Alpha == 1 ? Math.Log(total) : Math.Pow(total, 1 - Alpha) / (1 - Alpha));
    }

    /// <summary>The size of a value, in a sense that neither a change of units nor an α near 1 adds a constant to.</summary>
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

    /// <summary>Above α = 1 the gap says little of the largest totals, so each must also be near to where it belongs.</summary>
    [MethodImpl(Jit.Inline)]
    public bool IsUnsettled(in Group group, double proper, double mostMismatch) =>
        Alpha > 1 && IsCurved(group) && !(Math.Abs(proper - group.Total) <= mostMismatch * group.Total);

    /// <summary>The group's term of the Lagrangian: the least that it can pay at this price, less its utility.</summary>
    [MethodImpl(Jit.Inline)]
    public double LeastLoss(in Group group, double price)
    {
        double demand = Demand(group, price);
        return (price * demand) - Value(group, demand);
    }

    /// <summary>
    /// What Newton's method makes of u if the total stays. It linearises <c>total^α·u = weight</c>, or above α = 1 the root of that,
    /// which is the nearer to linear.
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
