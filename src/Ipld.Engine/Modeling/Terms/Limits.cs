using Ipld.Modeling;

namespace Ipld;

/// <summary>The constraint <c>lower ≤ load ≤ upper</c> on each row. A limit may be infinite, and equal limits make an equation.</summary>
public sealed class Limits : CouplingTerm
{
    private readonly Parameter _lower, _upper;

    /// <param name="lower">The least load of each row.</param>
    /// <param name="upper">The greatest load of each row.</param>
    public Limits(Values lower, Values upper) => (_lower, _upper) = AcceptBounds(lower, upper);

    internal override bool IsConstraint => true;

    /// <summary>The constraint <c>load ≤ upper</c>.</summary>
    public static Limits AtMost(Values upper) => new(double.NegativeInfinity, upper);

    /// <summary>The constraint <c>load ≥ lower</c>.</summary>
    public static Limits AtLeast(Values lower) => new(lower, double.PositiveInfinity);

    /// <summary>The constraint <c>load = value</c>.</summary>
    public static Limits EqualTo(Values value)
    {
        Rule.Finite.Check(value, nameof(value));
        return new(value, value);
    }

    /// <summary>Changes the limits.</summary>
    public void UpdateLimits(Values lower, Values upper) => UpdateBounds(_lower, _upper, lower, upper);

    internal override RowPiece Piece(int row) => RowPiece.Hard(_lower[row], _upper[row]);
}
