using Ipld.Execution;
using Ipld.Schur;

namespace Ipld.Master;

/// <summary>Solves <c>(H + diag(softness))·change = residual</c> on the rows that the products are restricted to.</summary>
internal sealed class ConjugateGradients(int capacity, IHessianProduct blocks, HessianForm form, Interrupt interrupt, BufferPool pool)
{
    // rᵀM⁻¹r is a square: at this fraction of its peak the residual has fallen by 1e-14, and what is left is rounding.
    private const double NegligibleEnergy = 1e-28;

    private readonly Buffer<double> _preconditioned = pool.TakeRarelyUsed<double>(capacity);
    private readonly Buffer<double> _direction = pool.TakeRarelyUsed<double>(capacity), _product = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>By slot, as are the other vectors.</summary>
    public Buffer<double> Softness { get; } = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>One over the matrix's diagonal, or 0 for a row whose price is fixed.</summary>
    public Buffer<double> Inverse { get; } = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>The right-hand side, and afterwards what is left of it.</summary>
    public Buffer<double> Residuals { get; } = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>One over the residual that is good enough.</summary>
    public Buffer<double> Strictness { get; } = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>The result.</summary>
    public Buffer<double> Change { get; } = pool.TakeRarelyUsed<double>(capacity);

    /// <summary>Returns whether it met the tolerances.</summary>
    /// <param name="size">The number of slots.</param>
    /// <param name="factor">A preconditioner on that face, if there is a better one than the diagonal.</param>
    /// <param name="face">The rows whose prices may move.</param>
    public bool Solve(int size, FaceFactor? factor, Buffer<bool> face)
    {
        Buffer<double> direction = _direction.First(size), product = _product.First(size);
        direction.Clear();
        product.Clear();
        Change.First(size).Clear();
        double length = 0, lastEnergy = 1, peakEnergy = 0;
        while (true)
        {
            Advance advance = new(length, direction, product, Inverse, Strictness, Change, Residuals, _preconditioned);
            Totals<double> totals = Kernel.Run(size, advance);
            if (!(totals.Max > 1))
                return true;

            factor?.Precondition(face, Residuals, _preconditioned);
            double energy = factor is null ? totals.Sum : Vectors.Dot(Residuals, _preconditioned);
            peakEnergy = Math.Max(peakEnergy, energy);
            if (!(energy > NegligibleEnergy * peakEnergy) || !form.TrySpendProduct())
                return false;

            Kernel.Run(size, new Turn(_preconditioned, energy / lastEnergy, direction));
            if (!blocks.TryFindRestrictedLoadChange(direction, product) || interrupt.Poll())
                return false;
            length = energy / Kernel.Run(size, new Curvature(direction, Softness, product)).Sum;
            lastEnergy = energy;
            if (!(length > 0 && double.IsFinite(length)))
                return false;
        }
    }

    /// <summary>direction = preconditioned + momentum·direction.</summary>
    internal readonly struct Turn(Buffer<double> preconditioned, double momentum, Buffer<double> direction) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => direction.Store(i, preconditioned.Load<TV>(i) + (momentum * direction.Load<TV>(i)));
    }

    /// <summary>Turns −H·direction into (H + softness)·direction. Sum: its product with the direction.</summary>
    internal readonly struct Curvature(Buffer<double> direction, Buffer<double> softness, Buffer<double> product) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV along = direction.Load<TV>(i);
            TV whole = (softness.Load<TV>(i) * along) - product.Load<TV>(i);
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
