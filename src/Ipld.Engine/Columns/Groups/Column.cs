namespace Ipld.Columns.Groups;

/// <summary>
/// A column that the solver knows. It is active while it has a rate, and otherwise inactive: priced, but out of the step.
/// </summary>
internal struct Column
{
    /// <summary>Its rate x, and the multiplier z of <c>x ≥ 0</c>.</summary>
    public double X, Z;

    /// <summary>What a unit of its rate costs, apart from the rows.</summary>
    public double Cost;

    /// <summary>Its cost and its rows' prices together, which is infinite if one of them is closed.</summary>
    public double Price;

    /// <summary>
    /// Its rate at the best point so far, and at the one that is on trial. The incumbent knows which is which.
    /// </summary>
    public SavedRates Saved;

    /// <summary>The rate at which it alone would fill one of its rows, as a share of its group's most.</summary>
    public float Reach;

    /// <summary>The node of the batch's tree at which its entries end.</summary>
    public int Leaf;

    /// <summary>Its position among the <see cref="ActiveColumns"/>, if its group has several.</summary>
    public int Position;

    /// <summary>For how many iterations it has now been inactive.</summary>
    public byte Age;

    public bool IsGenerated;

    /// <summary>Whether the last step lowered x/z. Steps do that to a column whose rate belongs at 0.</summary>
    public bool IsFalling;

    [MethodImpl(Jit.Inline)]
    public static float ReachOf(double rate, in Group group) => rate < group.Most ? float.MaxNative((float)(rate / group.Most), 1e-30f) : 1;
}

[InlineArray(2)]
internal struct SavedRates
{
    private double _first;
}
