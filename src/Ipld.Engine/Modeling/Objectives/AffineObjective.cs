using Ipld.Modeling;

namespace Ipld;

/// <summary>An objective <c>Σ weightₖ·h(aₖᵀx + offsetₖ)</c>, where the forms aₖ are the rows of a matrix.</summary>
public abstract class AffineObjective : Objective
{
    private protected AffineObjective(Matrix forms, Values offsets, Values weights)
    {
        Forms = forms ?? throw new ArgumentNullException(nameof(forms));
        ArgumentOutOfRangeException.ThrowIfZero(forms.Rows);
        base.Attach(forms.Rows);
        Offsets = Accept(offsets, Rule.Finite);
        Weights = Accept(weights, Rule.NonNegative);
    }

    internal Matrix Forms { get; private set; }

    internal Parameter Offsets { get; private set; }

    internal Parameter Weights { get; private set; }

    internal override int Rank => Forms.Rows;

    /// <summary>Changes the offsets.</summary>
    public void UpdateOffsets(Values offsets) => Update(Offsets, offsets, Rule.Finite);

    /// <summary>Changes the weights.</summary>
    public void UpdateWeights(Values weights) => Update(Weights, weights, Rule.NonNegative);

    internal override string? FindMisfit(int size) => Forms.Columns == size ? null : $"its {GetType().Name} has {Forms.Columns} columns";

    // Its lists have a number for each form, so the block's size does not bind them.
    internal override void Attach(int size)
    {
    }

    internal override Objective Cut(Piece piece)
    {
        AffineObjective part = (AffineObjective)MemberwiseClone();
        (part.Forms, part.Offsets, part.Weights) =
            (piece.Cut(Forms), Offsets.Slice(piece.RowsOf(Forms)), Weights.Slice(piece.RowsOf(Forms)));
        return part;
    }
}
