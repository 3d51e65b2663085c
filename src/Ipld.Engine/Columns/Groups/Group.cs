namespace Ipld.Columns.Groups;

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
