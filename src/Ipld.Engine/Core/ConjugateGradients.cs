namespace Ipld.Core;

/// <summary>
/// A symmetric system <c>K·u = b</c> with a preconditioner M. It holds its own solution and its residual <c>r = b − K·u</c>, and decides
/// when that is small enough.
/// </summary>
internal interface IPreconditionedSystem
{
    /// <summary><c>M⁻¹·r</c>, after <see cref="Precondition"/>.</summary>
    Buffer<double> Preconditioned { get; }

    /// <summary>Room for the direction d.</summary>
    Buffer<double> Direction { get; }

    /// <summary>Whether to go on, after this many steps.</summary>
    bool NeedsStep(int steps);

    /// <summary>Finds <c>M⁻¹·r</c>, and returns <c>rᵀM⁻¹r</c>; or NaN to stop.</summary>
    double Precondition();

    /// <summary>Finds <c>K·d</c>, and returns <c>dᵀK·d</c>; or NaN to stop.</summary>
    double MultiplyDirection();

    /// <summary>Adds <c>length·d</c> to the solution, and brings the residual up to date.</summary>
    void Move(double length);
}

/// <summary>Hestenes and Stiefel's method, with a preconditioner.</summary>
internal static class ConjugateGradients
{
    // rᵀM⁻¹r is a square. At this multiple of its peak the residual has fallen by a factor of 1e14, and what is left is rounding.
    private const double NegligibleEnergy = 1e-28;

    /// <summary>Returns true if the system needed no further step, and false if the iteration could not go on.</summary>
    public static bool Solve(IPreconditionedSystem system)
    {
        double lastEnergy = 0, peakEnergy = 0;
        for (int steps = 0; system.NeedsStep(steps); steps++)
        {
            // The energy and the curvature are both negative on the constraints of a quasi-definite system.
            double energy = system.Precondition();
            peakEnergy = Math.Max(peakEnergy, Math.Abs(energy));
            if (!(Math.Abs(energy) > NegligibleEnergy * peakEnergy))
                return false;

            if (steps == 0)
                system.Preconditioned.CopyTo(system.Direction);
            else
                Kernel.Run(system.Direction.Length, new Turn(system.Preconditioned, energy / lastEnergy, system.Direction));

            double length = energy / system.MultiplyDirection();
            if (!(length > 0 && double.IsFinite(length)))
                return false;
            system.Move(length);
            lastEnergy = energy;
        }

        return true;
    }

    /// <summary>direction = preconditioned + momentum·direction.</summary>
    internal readonly struct Turn(Buffer<double> preconditioned, double momentum, Buffer<double> direction) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => direction.Store(i, preconditioned.Load<TV>(i) + (momentum * direction.Load<TV>(i)));
    }
}
