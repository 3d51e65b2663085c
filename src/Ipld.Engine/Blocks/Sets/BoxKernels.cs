namespace Ipld.Blocks;

/// <summary>The slave's kernels for bounds, in the order in which an iteration uses them.</summary>
internal static class BoxKernels
{
    /// <summary>
    /// inverse = 1/(curvature + zl/(x − l) + zu/(u − x)), or 0 for a fixed variable. Sum: the complementarity.
    /// A variable that nothing else holds gets the curvature <c>proximity/max(unit², x²)</c>, as if from a distant bound.
    /// If it is pulled, it gets the curvature that goes with <see cref="AddNormGradient"/>.
    /// </summary>
    internal readonly struct Invert(BoxView box, Operand fixedCurvature, Operand curvature, Operand units, double proximity, Buffer<double> inverse, bool isPulled = false)
        : IKernel
    {
        private readonly double _reach = 1 / proximity;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i), zl = box.LowerDuals.Load<TV>(i), zu = box.UpperDuals.Load<TV>(i);
            TV below = TV.Min(x - box.Lower.Load<TV>(i), 1e100), above = TV.Min(box.Upper.Load<TV>(i) - x, 1e100);

            // One division serves, over the common denominator. It is 0 for a fixed variable, as the numerator is.
            TV both = below * above;
            TV denominator = ((fixedCurvature.Load<TV>(i) + curvature.Load<TV>(i)) * both) + (zl * above) + (zu * below);
            TV unit = units.Load<TV>(i), size = TV.Max(TV.Abs(x), unit);
            inverse.Store(i, TV.Min(both / (denominator + Floats.Tiny), size * (isPulled ? unit : size) * _reach));
            totals.Sum += (zl * below) + (zu * above);
        }
    }

    /// <summary>
    /// Completes the affine step, and writes the two gradients that make up any corrector: for a unit centre, and for a unit weight.
    /// Sums: Σ z·Δslack and Σ Δz·Δslack. Maxima: the primal and dual ratios.
    /// </summary>
    internal readonly struct Predict(BoxView box, Buffer<double> direction, Buffer<float> affine, Buffer<double> changeThenWeight, Buffer<double> centre)
        : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            BoxLanes<TV> at = new(box, i);
            TV exact = direction.Load<TV>(i) + changeThenWeight.Load<TV>(i);
            direction.Store(i, exact);

            // The corrector may use any estimate of the affine step, if it always uses the same one. Half the bytes will do.
            affine.Store(i, TV.Min(TV.Max(exact, -1e38), 1e38));
            TV step = affine.Load<TV>(i);
            TV lowerFall = 1.0 + (step * at.Il), upperFall = 1.0 - (step * at.Iu);
            TV lowerTarget = step * at.Zl * lowerFall, upperTarget = -(step * at.Zu * upperFall);
            changeThenWeight.Store(i, (upperTarget * at.Iu) - (lowerTarget * at.Il));
            centre.Store(i, at.Iu - at.Il);
            totals.Sum += step * (at.Zl - at.Zu);
            totals.SecondSum -= lowerTarget + upperTarget;
            totals.Max = TV.Max(totals.Max, at.PrimalRatio(step));
            totals.SecondMax = TV.Max(totals.SecondMax, TV.Max(lowerFall, upperFall));
        }
    }

    /// <summary>gradient += τu/(u − x) − τl/(x − l).</summary>
    internal readonly struct AddGradient(BoxView box, Buffer<float> affine, ComplementarityTarget target, Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            BoxLanes<TV> at = new(box, i);
            TV estimate = affine.Load<TV>(i);
            gradient.Add(i, (at.UpperTarget(target, estimate) * at.Iu) - (at.LowerTarget(target, estimate) * at.Il));
        }
    }

    /// <summary>gradient += weight·x/(unit·max(unit, |x|)).</summary>
    internal readonly struct AddNormGradient(Buffer<double> point, Buffer<double> units, double weight, Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = point.Load<TV>(i), unit = units.Load<TV>(i);
            gradient.Add(i, weight * x / (unit * TV.Max(unit, TV.Abs(x))));
        }
    }

    /// <summary>Completes the corrected step. Maxima: the primal and dual ratios.</summary>
    internal readonly struct Correct(BoxView box, Buffer<double> direction, Buffer<float> affine, ComplementarityTarget target, Buffer<double> change) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            BoxLanes<TV> at = new(box, i);
            TV estimate = affine.Load<TV>(i), step = direction.Load<TV>(i) + change.Load<TV>(i);
            direction.Store(i, step);
            TV lower = at.LowerDualStep(target, estimate, step) / (at.Zl + Floats.Tiny);
            TV upper = at.UpperDualStep(target, estimate, step) / (at.Zu + Floats.Tiny);
            totals.Max = TV.Max(totals.Max, at.PrimalRatio(step));
            totals.SecondMax = TV.Max(totals.SecondMax, -TV.Min(lower, upper));
        }
    }

    /// <summary>Moves x and the multipliers.</summary>
    internal readonly struct Move(BoxView box, Buffer<double> direction, Buffer<float> affine, StepLengths stride) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            BoxLanes<TV> at = new(box, i);
            TV estimate = affine.Load<TV>(i), step = direction.Load<TV>(i);
            box.LowerDuals.Store(i, at.Zl + (stride.Dual * at.LowerDualStep(stride.Target, estimate, step)));
            box.UpperDuals.Store(i, at.Zu + (stride.Dual * at.UpperDualStep(stride.Target, estimate, step)));

            // Rounding can put x on a bound that it was a few units in the last place from. It then stays where it was.
            TV moved = at.X + (stride.Primal * step);
            box.X.Store(i, TV.IfLess(0.0, TV.Min(moved - at.Lower, at.Upper - moved), moved, at.X));
        }
    }
}
