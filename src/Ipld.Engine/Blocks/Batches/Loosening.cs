namespace Ipld.Blocks.Batches;

/// <summary>How far a warm point is moved inside its sets: to the slack <c>t/multiplier</c> that the central path would give it.</summary>
/// <param name="Barrier">That t.</param>
/// <param name="Reach">
/// The largest such slack, as a fraction of the variable's size. It holds those whose multiplier is near 0, which are best left in place.
/// </param>
internal readonly record struct Loosening(double Barrier, double Reach);
