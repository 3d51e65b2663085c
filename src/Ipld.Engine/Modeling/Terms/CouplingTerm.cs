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

    /// <summary>The term on one of its rows, if it treats each alone.</summary>
    internal virtual RowPiece Piece(int row) => RowPiece.Free;
}
