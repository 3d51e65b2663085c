using Ipld.Blocks.Schur;
using Ipld.Core;
using Ipld.Execution;

namespace Ipld.Blocks.Master;

/// <summary>
/// The system <c>(H + Θ)·change = residual</c> on the tight rows, to which the products through the blocks are restricted. Θ is the
/// diagonal of the rows' dual curvatures.
/// </summary>
internal sealed class TightSystem(int capacity, IHessianProduct blocks, HessianForm form, Interrupt interrupt, BufferPool pool)
    : IPreconditionedSystem
{
    private readonly Buffer<double> _preconditioned = pool.TakeRarelyUsed<double>(capacity);
    private readonly Buffer<double> _direction = pool.TakeRarelyUsed<double>(capacity), _product = pool.TakeRarelyUsed<double>(capacity);

    private FaceFactor? _factor;
    private Buffer<bool> _face;
    private int _size;
    private double _diagonalEnergy, _error;

    /// <summary>Θ. It is indexed by slot, as are the other vectors.</summary>
    public Buffer<double> DualCurvature { get; } = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>One over the matrix's diagonal, or 0 for a row whose price is fixed.</summary>
    public Buffer<double> Inverse { get; } = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>The right-hand side, and afterwards what is left of it.</summary>
    public Buffer<double> Residuals { get; } = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>One over the residual that is good enough.</summary>
    public Buffer<double> Strictness { get; } = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>The result.</summary>
    public Buffer<double> Change { get; } = pool.TakeRarelyUsed<double>(capacity);

    public Buffer<double> Preconditioned => _preconditioned.First(_size);

    public Buffer<double> Direction => _direction.First(_size);

    /// <summary>Returns whether it met the tolerances.</summary>
    /// <param name="size">The number of slots.</param>
    /// <param name="factor">A preconditioner on that face, if there is a better one than the diagonal.</param>
    /// <param name="face">The rows whose prices may move.</param>
    public bool Solve(int size, FaceFactor? factor, Buffer<bool> face)
    {
        (_size, _factor, _face) = (size, factor, face);
        Direction.Clear();
        _product.First(size).Clear();
        Change.First(size).Clear();
        Move(length: 0);
        return ConjugateGradients.Solve(this);
    }

    public bool NeedsStep(int steps) => _error > 1;

    public double Precondition()
    {
        _factor?.Precondition(_face, Residuals, _preconditioned);
        return _factor is null ? _diagonalEnergy : Vectors.Dot(Residuals, _preconditioned);
    }

    public double MultiplyDirection()
    {
        Buffer<double> product = _product.First(_size);
        bool hasProduct = form.TrySpendProduct() && blocks.TryFindRestrictedLoadChange(Direction, product) && !interrupt.Poll();
        return hasProduct ? Kernel.Run(_size, new Curvature(Direction, DualCurvature, product)).Sum : double.NaN;
    }

    public void Move(double length)
    {
        Advance advance = new(length, Direction, _product, Inverse, Strictness, Change, Residuals, _preconditioned);
        Totals<double> totals = Kernel.Run(_size, advance);
        (_diagonalEnergy, _error) = (totals.Sum, totals.Max);
    }

    /// <summary>Turns −H·direction into (H + Θ)·direction. Sum: its product with the direction.</summary>
    internal readonly struct Curvature(Buffer<double> direction, Buffer<double> dualCurvature, Buffer<double> product) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV along = direction.Load<TV>(i);
            TV whole = (dualCurvature.Load<TV>(i) * along) - product.Load<TV>(i);
            product.Store(i, whole);
            totals.Sum += along * whole;
        }
    }

    /// <summary>
    /// Takes the step, and divides the new residual by the diagonal. Where that has an inverse of 0, the residual stays 0.
    /// Sum: rᵀM⁻¹r. Maximum: the residual over its tolerance.
    /// </summary>
    internal readonly struct Advance(
        double length, Buffer<double> direction, Buffer<double> product, Buffer<double> inverse, Buffer<double> strictness,
        Buffer<double> change, Buffer<double> residuals, Buffer<double> preconditioned) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV weight = inverse.Load<TV>(i);
            TV residual = TV.IfLess(0.0, weight, residuals.Load<TV>(i) - (length * product.Load<TV>(i)), 0.0);
            change.Add(i, length * direction.Load<TV>(i));
            residuals.Store(i, residual);
            preconditioned.Store(i, weight * residual);
            totals.Sum += weight * residual * residual;
            totals.Max = TV.Max(totals.Max, TV.Abs(residual) * strictness.Load<TV>(i));
        }
    }
}
