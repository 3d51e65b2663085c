using Ipld.Modeling;

namespace Ipld;

/// <summary>
/// Limits that may be passed at a price: <c>Σ weight·(max(0, load − upper) + max(0, lower − load))</c>.
/// With one limit infinite it is a hinge.
/// </summary>
public sealed class SoftLimits : CouplingTerm
{
    private readonly Parameter _lower, _upper, _weights;

    /// <param name="lower">The least free load of each row.</param>
    /// <param name="upper">The greatest free load of each row.</param>
    /// <param name="weights">The cost of each unit beyond them. Not negative.</param>
    public SoftLimits(Values lower, Values upper, Values weights)
    {
        (_lower, _upper) = AcceptBounds(lower, upper);
        _weights = Accept(weights, Rule.NonNegative);
    }

    /// <summary>Changes the limits.</summary>
    public void UpdateLimits(Values lower, Values upper) => UpdateBounds(_lower, _upper, lower, upper);

    /// <summary>Changes the weights.</summary>
    public void UpdateWeights(Values weights) => Update(_weights, weights, Rule.NonNegative);

    internal override RowPiece Piece(int row) => new(_lower[row], _upper[row], _weights[row], _weights[row], 0);
}
