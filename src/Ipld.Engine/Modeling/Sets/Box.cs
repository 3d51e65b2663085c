using Ipld.Modeling;

namespace Ipld;

/// <summary>The set <c>lower ≤ x ≤ upper</c>. An end may be infinite, and equal ends fix a variable.</summary>
public sealed class Box : ConvexSet
{
    private bool _servesNonNegative;

    /// <param name="lower">The least value of each variable.</param>
    /// <param name="upper">The greatest value of each variable.</param>
    public Box(Values lower, Values upper) => (Lower, Upper) = AcceptBounds(lower, upper);

    private Box(Parameter lower, Parameter upper) => (Lower, Upper) = (lower, upper);

    internal Parameter Lower { get; }

    internal Parameter Upper { get; }

    internal override Box Bounds => this;

    internal override bool IsBox => true;

    internal override bool IsPolyhedral => true;

    /// <summary>The set <c>x ≥ 0</c>.</summary>
    public static Box NonNegative() => new(0, double.PositiveInfinity);

    /// <summary>The whole space.</summary>
    public static Box Everywhere() => new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>Changes the bounds.</summary>
    public void UpdateBounds(Values lower, Values upper)
    {
        if (_servesNonNegative)
            Rule.UpperOfNonNegative.Check(upper, nameof(upper));
        UpdateBounds(Lower, Upper, lower, upper);
    }

    /// <summary>Notes that an objective is defined only for x ≥ 0, so that no upper bound may ever be negative.</summary>
    internal void ReserveNonNegative(Block block)
    {
        if (!_servesNonNegative && Upper.Min < 0)
            throw new ArgumentException($"Block {block.Index} has an upper bound below 0, where its objective is not defined.");
        _servesNonNegative = true;
    }

    internal override Box Cut(Piece piece) => new(Lower.Slice(piece.Variables), Upper.Slice(piece.Variables));
}
