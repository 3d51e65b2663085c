namespace Ipld.Blocks.Batches;

/// <summary>
/// The slave's kernels for the projected Newton step, at t = 0, where a variable is either free or active: on a bound.
/// The whole Newton step is taken and then clamped, so no variable can block the others as it does in a ratio test.
/// Each variable needs a positive curvature of its own.
/// </summary>
internal static class ProjectedKernels
{
    // An active variable keeps this fraction of its inverse curvature. A row that needs it to move then has a finite price, and frees it.
    // The variable does not make the move that H then expects, so a step on the right active set leaves about this share of its error. At
    // 1e-9 that costs one more step. Near the machine epsilon, the fraction is lost in the sums of H.
    public const double ActiveFraction = 1e-12;

    // A variable that must stay positive keeps at least this fraction of its value in one step.
    private const double LeastKept = 0.3;

    /// <summary>inverse = 1/curvature for a free variable, nearly 0 for an active one, and 0 for a fixed one.</summary>
    internal readonly struct Invert(BoxView box, Operand fixedCurvature, Operand curvature, Buffer<double> inverse) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i);
            TV lower = box.Lower.Load<TV>(i), upper = box.Upper.Load<TV>(i);
            TV fractionOnBound = TV.IfLess(lower, upper, ActiveFraction, 0.0);
            TV fraction = TV.IfLess(0.0, TV.Min(x - lower, upper - x), 1.0, fractionOnBound);
            inverse.Store(i, fraction / (fixedCurvature.Load<TV>(i) + curvature.Load<TV>(i) + Floats.Tiny));
        }
    }

    /// <summary>Clears the direction of the active variables, whose tiny steps only show which way they are pressed.</summary>
    internal readonly struct KeepFree(BoxView box, Buffer<double> direction) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i);
            TV slack = TV.Min(x - box.Lower.Load<TV>(i), box.Upper.Load<TV>(i) - x);
            direction.Store(i, TV.IfLess(0.0, slack, direction.Load<TV>(i), 0.0));
        }
    }

    /// <summary>x = x + direction, clamped.</summary>
    internal readonly struct Move(BoxView box, Buffer<double> direction) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV moved = box.X.Load<TV>(i) + direction.Load<TV>(i);
            box.X.Store(i, TV.Min(TV.Max(moved, box.Lower.Load<TV>(i)), box.Upper.Load<TV>(i)));
        }
    }

    /// <summary>The same for variables that must stay positive, whose fall is limited. Maximum: the largest relative change.</summary>
    internal readonly struct MovePositive(BoxView box, Buffer<double> direction) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i);
            TV moved = TV.Max(x + direction.Load<TV>(i), LeastKept * x);
            moved = TV.Min(TV.Max(moved, box.Lower.Load<TV>(i)), box.Upper.Load<TV>(i));
            box.X.Store(i, moved);
            totals.Max = TV.Max(totals.Max, TV.Abs(moved - x) / (x + Floats.Tiny));
        }
    }

    /// <summary>Puts on its bound each variable that the gradient would push past it. Sum: how many there were.</summary>
    internal readonly struct IdentifyActiveSet(BoxView box, Operand curvatures, Buffer<double> gradient, Buffer<double> projected) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i);
            TV unconstrained = x - (gradient.Load<TV>(i) / curvatures.Load<TV>(i));
            TV clamped = TV.Min(TV.Max(unconstrained, box.Lower.Load<TV>(i)), box.Upper.Load<TV>(i));
            TV overshoot = TV.Abs(unconstrained - clamped);
            projected.Store(i, TV.IfLess(0.0, overshoot, clamped, x));
            totals.Sum += TV.IfLess(0.0, overshoot, 1.0, 0.0);
        }
    }
}
