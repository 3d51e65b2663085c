using System.Diagnostics;
using Ipld.Modeling;

namespace Ipld;

/// <summary>Where one block's variables must lie.</summary>
public abstract class ConvexSet : ProblemPart
{
    private protected ConvexSet()
    {
    }

    /// <summary>Its bounds on single variables. Every set has them, even if all are infinite.</summary>
    internal abstract Box Bounds { get; }

    /// <summary>How many rank-one terms its barrier's Hessian has beside the diagonal.</summary>
    internal virtual int Rank => 0;

    /// <summary>Whether its barrier's Hessian is more than a diagonal and rank-one terms.</summary>
    internal virtual bool IsDense => false;

    /// <summary>Whether it is a cone other than a box, whose variables share one scale.</summary>
    internal virtual bool IsCone => false;

    /// <summary>Whether it asks nothing beyond its bounds.</summary>
    internal virtual bool IsBox => false;

    /// <summary>Whether it is made of linear constraints alone.</summary>
    internal virtual bool IsPolyhedral => false;

    /// <summary>Whether blocks in this set and in the other can be in one batch.</summary>
    internal virtual bool SharesBatchWith(ConvexSet other) => IsBox && other.IsBox;

    /// <summary>Whether such blocks, if they are of one size, can also be interleaved.</summary>
    internal virtual bool InterleavesWith(ConvexSet other) => SharesBatchWith(other);

    /// <summary>The same set on a piece of its block. Only boxes and polytopes have one.</summary>
    internal virtual ConvexSet Cut(Piece piece) => throw new UnreachableException($"A {GetType().Name} cannot be cut.");

    /// <summary>A bound on the magnitude of one variable, which may be infinite.</summary>
    internal virtual double Extent(int variable) => Math.Max(-Bounds.Lower[variable], Bounds.Upper[variable]);
}
