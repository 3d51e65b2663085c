namespace Ipld.Blocks.Batches;

/// <summary>
/// A batch's Newton matrix B, together with the equations E of its set. This is all that the passes and the master know of a
/// block's structure: B⁻¹ stands for the inverse on the null space of E.
/// </summary>
internal abstract class LocalSystem
{
    /// <summary>Whether it keeps no factor of the diagonal, so that every solve must be given the diagonal's inverse again.</summary>
    public virtual bool NeedsInverseDiagonal => false;

    /// <summary>Factors B as the terms and the barrier have left it. Numbers that are not finite give steps that are not.</summary>
    /// <param name="inverse">The inverse of the diagonal, which is 0 for a fixed variable.</param>
    /// <param name="model">Which pieces B has.</param>
    public abstract void Factor(Buffer<double> inverse, in NewtonModel model);

    /// <summary>Finds the step that minimises <c>gradientᵀ·step + ½·stepᵀB·step</c> with <c>E·step = equationResiduals</c>.</summary>
    /// <param name="inverse">The inverse of the diagonal, if it <see cref="NeedsInverseDiagonal"/>.</param>
    /// <param name="gradient">The right-hand side.</param>
    /// <param name="step">The result. It may be the same buffer as the gradient.</param>
    /// <param name="equationResiduals">By default 0.</param>
    public abstract void Solve(
        Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step, ReadOnlySpan<double> equationResiduals = default);

    /// <summary>
    /// The same in place, for a column of the dual Hessian. That needs no refinement, since the master's step has its own.
    /// </summary>
    public virtual void SolveForHessian(Buffer<double> inverse, Buffer<double> column) => Solve(inverse, column, column);

    /// <summary>The multipliers c of so many equations in the last solve, for which <c>B·step + gradient = Eᵀc</c>.</summary>
    public virtual ReadOnlySpan<double> EquationMultipliers(int count) => default;

    /// <summary>Its own way to assemble the dual Hessian of a problem with so many rows, if it has one that beats a solve a row.</summary>
    public virtual IHessianAssembler? CreateAssembler(BatchCoupling coupling, int rows) => null;
}
