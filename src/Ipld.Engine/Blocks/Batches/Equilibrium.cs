using Ipld.Execution;

namespace Ipld.Blocks.Batches;

/// <summary>What the bounds and limits say of the answer's size, in equilibrated units.</summary>
internal struct Equilibrium : IPartialResult<Equilibrium>
{
    // A bound or limit that is this many times further than its scale stands for none, and says nothing.
    private const double FurthestTelling = 1e5;

    /// <summary>The widths of the boxes, and the distances to the rows' limits.</summary>
    public GeometricMean Sizes;

    /// <summary>The most by which a row is passed.</summary>
    public double Needed;

    public void AddDistance(double distance)
    {
        if (distance is > 0 and < FurthestTelling)
            Sizes.Add(distance);
    }

    /// <summary>Takes in a row, with its load at the point of the boxes that is nearest to 0.</summary>
    public void AddRow(double factor, double load, double lower, double upper, double excess)
    {
        Needed = Math.Max(Needed, factor * Math.Abs(excess));
        AddDistance(factor * Math.Min(Math.Abs(lower - load), Math.Abs(upper - load)));
    }

    public void Add(in Equilibrium other)
    {
        Sizes.Add(other.Sizes);
        Needed = Math.Max(Needed, other.Needed);
    }
}
