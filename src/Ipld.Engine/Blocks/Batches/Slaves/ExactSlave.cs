using Ipld.Blocks.Schur;

namespace Ipld.Blocks.Batches;

/// <summary>
/// Minimises a batch's Lagrangian in its box, with no barrier, in closed form. The point is then a function of the prices, and need not
/// be kept from one visit to the next. In its Newton matrix B, a variable that is held on a bound keeps a small <b>active share</b> of
/// its inverse curvature, so that a row which needs it to move has a finite price.
/// </summary>
internal abstract class ExactSlave
{
    /// <summary>The long arrays that a solve reads.</summary>
    public abstract Lookahead Lookahead { get; }

    /// <summary>Writes the minimiser x for <paramref name="pull"/> = Aᵀp. It may iterate, until this relative accuracy.</summary>
    public abstract SlaveValue Solve(Buffer<double> pull, double accuracy, Recall recall, Buffer<double> x, Scratch scratch);

    /// <summary>After that, writes the Lagrangian's gradient on the released variables, and 0 on the others.</summary>
    public abstract void WriteReleasedGradient(Buffer<double> pull, Buffer<double> gradient);

    /// <summary>Writes the inverse of B's diagonal at the last minimiser, and refreshes B's other pieces.</summary>
    public abstract void Linearize(double activeShare, Buffer<double> inverse);

    /// <summary>Notes that H has been assembled from that B.</summary>
    public abstract void NoteAssembly(Buffer<double> inverse);

    /// <summary>Brings its term of H up to date, if that was assembled from the present data with this active share.</summary>
    public abstract void UpdateHessian(double activeShare, BatchCoupling coupling, HessianShare share, Scratch scratch);

    /// <summary>Takes up the batch's present data, which H is then not of.</summary>
    public abstract void Refresh();
}

/// <summary>What an <see cref="ExactSlave"/> found.</summary>
/// <param name="Objective">g(x).</param>
/// <param name="Descent">How far the Lagrangian may still be above its minimum.</param>
/// <param name="Bounds">The variables on bounds. Infinitely many have switched if its term of H cannot be updated.</param>
internal readonly record struct SlaveValue(ObjectiveValue Objective, double Descent, BoundCounts Bounds);
