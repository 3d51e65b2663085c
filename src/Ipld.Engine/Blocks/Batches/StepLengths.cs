namespace Ipld.Blocks.Batches;

/// <summary>What each product s·z of a slack and its multiplier is steered to: <c>Centre − Weight·Δs·Δz</c>, for the affine step.</summary>
internal readonly record struct ComplementarityTarget(double Centre, double Weight);

/// <summary>How far x and the multipliers move along the direction that aims at <paramref name="Target"/>.</summary>
internal readonly record struct StepLengths(double Primal, double Dual, ComplementarityTarget Target)
{
    /// <summary>If the lengths overstep the nearest bounds: the share of each slack and multiplier that is kept all the same.</summary>
    public double Kept { get; init; }
}
