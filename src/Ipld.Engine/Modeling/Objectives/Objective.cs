using System.Diagnostics;
using Ipld.Modeling;

namespace Ipld;

/// <summary>A smooth convex function of one block's variables. Objectives add with <c>+</c>.</summary>
public abstract class Objective : ProblemPart
{
    private protected Objective()
    {
    }

    /// <summary>The objective of a block that costs nothing.</summary>
    public static Objective Zero { get; } = new Sum([]);

    internal virtual Objective[] Terms => [this];

    /// <summary>How many rank-one terms its Hessian has beside the diagonal.</summary>
    internal virtual int Rank => 0;

    /// <summary>Whether its Hessian is more than a diagonal and rank-one terms.</summary>
    internal virtual bool IsDense => false;

    /// <summary>Whether it is more than linear.</summary>
    internal virtual bool IsCurved => true;

    /// <summary>Whether it is defined only where no variable is negative.</summary>
    internal virtual bool NeedsNonNegative => false;

    /// <summary>1 if it is linear and 2 if it is quadratic, whatever its numbers.</summary>
    internal virtual int? PolynomialDegree => null;

    /// <summary>A lower bound on its curvature, everywhere and in every direction.</summary>
    internal virtual double StrongConvexity => 0;

    /// <summary>Whether whole Newton steps, clamped to the bounds, can be trusted on it.</summary>
    internal virtual bool AllowsProjectedNewton => false;

    /// <summary>Its Hessian, if that is constant and worth a sparse factor.</summary>
    internal virtual Matrix? SparseHessian => null;

    /// <summary>Affine forms that must be positive for it to be defined.</summary>
    internal virtual AffineObjective? PositiveForms => null;

    /// <summary>Whether only evaluating it can tell where it is finite.</summary>
    internal virtual bool HasUnknownDomain => false;

    /// <summary>The sum of two objectives.</summary>
    public static Objective operator +(Objective left, Objective right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        return new Sum([.. left.Terms, .. right.Terms]);
    }

    /// <summary>A constant M such that the term, with its block's barrier, is M-self-concordant.</summary>
    /// <exception cref="NotSupportedException">None can be established.</exception>
    internal abstract double SelfConcordance(Block block);

    /// <summary>Whether one evaluator can serve this term and that of another block.</summary>
    internal virtual bool SharesBatchWith(Objective other) => GetType() == other.GetType() && Rank == other.Rank;

    /// <summary>The same term on a piece of its block. A term that is dense has none.</summary>
    internal virtual Objective Cut(Piece piece) => throw new UnreachableException($"A {GetType().Name} cannot be cut.");

    private protected NotSupportedException NotSelfConcordant(Block block, string reason) =>
        new($"The short-step method needs a self-concordance constant for the {GetType().Name} of block {block.Index}, and {reason}.");

    private sealed class Sum(Objective[] terms) : Objective
    {
        internal override Objective[] Terms => terms;

        internal override double SelfConcordance(Block block) =>
            throw new UnreachableException("Blocks hold a sum's terms, never the sum.");
    }
}
