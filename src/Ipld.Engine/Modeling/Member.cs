namespace Ipld;

/// <summary>
/// A block that can leave its problem again. Its places in a <see cref="Solution"/> stay the same for as long as it is there, whatever
/// other members come and go.
/// </summary>
public sealed class Member
{
    internal Member(long index, Range variables, Range polytopeRows) => (Index, Variables, PolytopeRows) = (index, variables, polytopeRows);

    /// <summary>Where its variables are in <see cref="Solution.X"/>.</summary>
    public Range Variables { get; }

    /// <summary>Where the rows of its <see cref="Polytope"/> are in <see cref="Solution.PolytopePrices"/>.</summary>
    public Range PolytopeRows { get; }

    /// <summary>The <see cref="Modeling.Block.Index"/> of its block.</summary>
    internal long Index { get; }
}
