namespace Ipld.Blocks.Batches;

/// <summary>The slave's kernels for bounds, in the order in which an iteration uses them.</summary>
internal static class BoxKernels
{
    // An infinite slack is capped at this, so that its product with a multiplier of 0 is 0, and the product of two is finite.
    private const double LargestSlack = 1e100;

    // Just inside the range of a float.
    private const double LargestSingle = 1e38;

    /// <summary>
    /// inverse = 1/(curvature + zl/(x − l) + zu/(u − x)), or 0 for a fixed variable. Sum: the complementarity.
    /// Primal regularisation keeps the whole curvature at least <c>regularization/max(scale², x²)</c>, as if from a distant bound, where
    /// <paramref name="scales"/> holds the scale factors. With <paramref name="regularizesNorm"/> the least curvature is
    /// <c>regularization/(scale·max(scale, |x|))</c> instead, which goes with <see cref="AddNormGradient"/>.
    /// </summary>
    internal readonly struct Invert(
        BoxView box, Operand fixedCurvature, Operand curvature, Operand scales, double regularization, Buffer<double> inverse,
        bool regularizesNorm = false) : IKernel
    {
        private readonly double _inverseRegularization = 1 / regularization;

        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i);
            TV zl = box.LowerDuals.Load<TV>(i), zu = box.UpperDuals.Load<TV>(i);
            TV lowerSlack = TV.Min(x - box.Lower.Load<TV>(i), LargestSlack);
            TV upperSlack = TV.Min(box.Upper.Load<TV>(i) - x, LargestSlack);

            // Multiplying through by both slacks leaves one division. For a fixed variable it is 0/Tiny.
            TV slacks = lowerSlack * upperSlack;
            TV denominator = ((fixedCurvature.Load<TV>(i) + curvature.Load<TV>(i)) * slacks) + (zl * upperSlack) + (zu * lowerSlack);
            TV scale = scales.Load<TV>(i);
            scale = TV.IfLess(scale, double.PositiveInfinity, scale, lowerSlack + upperSlack);
            TV size = TV.Max(TV.Abs(x), scale);
            TV most = size * (regularizesNorm ? scale : size) * _inverseRegularization;
            inverse.Store(i, TV.Min(slacks / (denominator + Floats.Tiny), most));
            totals.Sum += (zl * lowerSlack) + (zu * upperSlack);
        }
    }

    /// <summary>
    /// Completes the affine step. A corrector's gradient is linear in its target, so this writes the gradient for a centre of 1, and
    /// that for a weight of 1 on the second-order term. Sums: Σ z·Δslack and Σ Δz·Δslack. Maxima: the primal and dual ratios.
    /// </summary>
    internal readonly struct Predict(
        BoxView box, Buffer<double> direction, Buffer<float> affine, Buffer<double> changeThenWeight, Buffer<double> centre) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            BoxLanes<TV> at = new(box, i);
            TV exact = direction.Load<TV>(i) + changeThenWeight.Load<TV>(i);
            direction.Store(i, exact);

            // The corrector may use any estimate of the affine step, if it always uses the same one. So floats will do.
            affine.Store(i, TV.Min(TV.Max(exact, -LargestSingle), LargestSingle));
            TV step = affine.Load<TV>(i);

            // For each bound, the multiplier's relative fall −Δz/z, and the second-order part of its target, −Δz·Δslack.
            TV lowerFall = 1.0 + (step * at.Il);
            TV upperFall = 1.0 - (step * at.Iu);
            TV lowerTarget = step * at.Zl * lowerFall;
            TV upperTarget = -(step * at.Zu * upperFall);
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

    /// <summary>gradient += weight·x/(scale·max(scale, |x|)): a regularisation towards 0, by Huber's function of x/scale.</summary>
    internal readonly struct AddNormGradient(Buffer<double> point, Operand scales, double weight, Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = point.Load<TV>(i);
            TV scale = scales.Load<TV>(i);
            gradient.Add(i, weight * x / (scale * TV.Max(scale, TV.Abs(x))));
        }
    }

    /// <summary>Completes the corrected step. Maxima: the primal and dual ratios.</summary>
    internal readonly struct Correct(
        BoxView box, Buffer<double> direction, Buffer<float> affine, ComplementarityTarget target, BoundShifts shifts,
        Buffer<double> change) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            BoxLanes<TV> at = new(box, i);
            TV estimate = affine.Load<TV>(i);
            TV step = direction.Load<TV>(i) + change.Load<TV>(i);
            direction.Store(i, step);
            TV lower = at.LowerDualStep(target, shifts.Lower.Load<TV>(i), estimate, step) / (at.Zl + Floats.Tiny);
            TV upper = at.UpperDualStep(target, shifts.Upper.Load<TV>(i), estimate, step) / (at.Zu + Floats.Tiny);
            totals.Max = TV.Max(totals.Max, at.PrimalRatio(step));
            totals.SecondMax = TV.Max(totals.SecondMax, -TV.Min(lower, upper));
        }
    }

    /// <summary>Moves x and the multipliers.</summary>
    internal readonly struct Move(
        BoxView box, Buffer<double> direction, Buffer<float> affine, StepLengths lengths, BoundShifts shifts) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            BoxLanes<TV> at = new(box, i);
            TV estimate = affine.Load<TV>(i);
            TV step = direction.Load<TV>(i);
            TV lower = at.Zl + (lengths.Dual * at.LowerDualStep(lengths.Target, shifts.Lower.Load<TV>(i), estimate, step));
            TV upper = at.Zu + (lengths.Dual * at.UpperDualStep(lengths.Target, shifts.Upper.Load<TV>(i), estimate, step));
            box.LowerDuals.Store(i, TV.Max(lengths.Kept * at.Zl, lower));
            box.UpperDuals.Store(i, TV.Max(lengths.Kept * at.Zu, upper));

            // Rounding can put x on a bound that it was a few units in the last place from. It then stays where it was.
            double most = 1 - lengths.Kept;
            TV moved = at.X + TV.Min(most * (at.Upper - at.X), TV.Max(most * (at.Lower - at.X), lengths.Primal * step));
            box.X.Store(i, TV.IfLess(0.0, TV.Min(moved - at.Lower, at.Upper - moved), moved, at.X));
        }
    }
}
