namespace Ipld.Algebra;

/// <summary>An inequality or an equation. It binds nothing until it is added to a model.</summary>
public sealed class Relation
{
    internal Relation(Expression left, Expression? lower, Expression? upper) => (Left, Lower, Upper) = (left, lower, upper);

    internal Expression Left { get; }

    internal Expression? Lower { get; }

    internal Expression? Upper { get; }

    /// <summary>The other side, unless it has two different limits or none.</summary>
    internal Expression? Right => Lower is null || ReferenceEquals(Lower, Upper) ? Upper : Upper is null ? Lower : null;

    /// <summary>The formula.</summary>
    public override string ToString() => Print(Left);

    /// <summary>The same with another left side.</summary>
    internal string Print(Expression left) => (Lower, Upper) switch
    {
        (null, null) => $"{left}",
        (null, _) => $"{left} <= {Upper}",
        (_, null) => $"{left} >= {Lower}",
        _ => Right is null ? $"{Lower} <= {left} <= {Upper}" : $"{left} == {Right}",
    };
}
