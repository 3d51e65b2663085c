using Ipld.Modeling;

namespace Ipld;

/// <summary>A charge on each row for the distance of its load from a target.</summary>
public abstract class RowPenalty : CouplingTerm
{
    private readonly Parameter _weights, _targets;

    private protected RowPenalty(Values weights, Values targets)
    {
        _weights = Accept(weights, Rule.NonNegative);
        _targets = Accept(targets, Rule.Finite);
    }

    /// <summary>Changes the weights.</summary>
    public void UpdateWeights(Values weights) => Update(_weights, weights, Rule.NonNegative);

    /// <summary>Changes the targets.</summary>
    public void UpdateTargets(Values targets) => Update(_targets, targets, Rule.Finite);

    internal override RowPiece Piece(int row) => _weights[row] == 0 ? RowPiece.Free : Piece(_weights[row], _targets[row]);

    private protected abstract RowPiece Piece(double weight, double target);
}

/// <summary>The term <c>Σ weight·|load − target|</c>.</summary>
/// <param name="weights">Not negative.</param>
/// <param name="targets">By default 0.</param>
public sealed class L1Norm(Values weights, Values targets = default) : RowPenalty(weights, targets)
{
    private protected override RowPiece Piece(double weight, double target) => new(target, target, weight, weight, 0);
}

/// <summary>The term <c>½ Σ weight·(load − target)²</c>.</summary>
/// <param name="weights">Not negative.</param>
/// <param name="targets">By default 0.</param>
public sealed class QuadraticPenalty(Values weights, Values targets = default) : RowPenalty(weights, targets)
{
    private protected override RowPiece Piece(double weight, double target) => RowPiece.Quadratic(target, 1 / weight);
}
