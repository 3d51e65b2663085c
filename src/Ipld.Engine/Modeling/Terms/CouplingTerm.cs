using Ipld.Modeling;

namespace Ipld;

/// <summary>The function φ on a group of rows: what their loads <c>Ax</c> must satisfy, or what they cost.</summary>
public abstract class CouplingTerm : ProblemPart
{
    private protected CouplingTerm()
    {
    }

    /// <summary>Its prox, if it binds its rows together.</summary>
    internal virtual IProximal? Joint => null;

    /// <summary>Whether it is hard limits on each row, which cost nothing.</summary>
    internal virtual bool IsConstraint => false;

    /// <summary>The term on one of its rows, if it treats each alone.</summary>
    internal virtual RowPiece Piece(int row) => RowPiece.Free;

    /// <summary>For a joint term, the load at which one of its rows costs least, if that is known.</summary>
    internal virtual double? Target(int row) => null;
}
