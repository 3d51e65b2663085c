namespace Ipld.Blocks;

/// <summary>The kernels that check certificates. They compare each sum with the magnitudes of its own terms.</summary>
internal static class ProofKernels
{
    /// <summary>Sums: Σ left·right, and Σ |left·right|.</summary>
    internal readonly struct Dot(Operand left, Buffer<double> right) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV part = left.Load<TV>(i) * right.Load<TV>(i);
            totals.Sum += part;
            totals.SecondSum += TV.Abs(part);
        }
    }

    /// <summary>
    /// Clears the slopes that are small enough, and lead with no curvature towards a distant bound.
    /// Sums: what those slopes do over |x|, and over the size of x. Maxima: the largest of them; and the largest of them and of
    /// the slopes that nothing stops, each over its own variable's parts and cost. A cost of 0 counts as 1.
    /// </summary>
    internal readonly struct DropSmallSlopes(
        BoxView box, Operand scales, Operand curvature, Operand costs, Buffer<double> magnitudes, SlopeTolerance tolerance,
        Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i), slope = gradient.Load<TV>(i), magnitude = magnitudes.Load<TV>(i);
            TV scale = scales.Load<TV>(i);
            TV size = TV.Max(TV.Abs(x), scale);
            TV toBound = TV.IfLess(slope, 0.0, box.Upper.Load<TV>(i) - x, x - box.Lower.Load<TV>(i));
            TV room = TV.IfLess(0.0, curvature.Load<TV>(i), 0.0, toBound);
            TV allowed = (tolerance.OfMagnitude * magnitude) + (tolerance.OverScale / scale);
            TV dropped = TV.IfLess(TV.Abs(slope), allowed, TV.IfLess(tolerance.Distance * size, room, slope, 0.0), 0.0);
            gradient.Store(i, slope - dropped);
            totals.Sum += TV.Abs(dropped * x);
            totals.SecondSum += TV.Abs(dropped) * size;
            totals.Max = TV.Max(totals.Max, TV.Abs(dropped));

            TV cost = TV.Abs(costs.Load<TV>(i));
            TV unproved = TV.Abs(TV.IfLess(BoxView.Far, room, slope, dropped));
            totals.SecondMax = TV.Max(totals.SecondMax, unproved / (magnitude + TV.IfLess(0.0, cost, cost, 1.0)));
        }
    }

    /// <summary>A slope may be this share of its terms plus this over its scale, if its bound is this many times x away.</summary>
    internal readonly record struct SlopeTolerance(double OfMagnitude, double OverScale, double Distance);

    /// <summary>ray = x where no bound lies ahead and |x|/scale is over the least, and 0 elsewhere. Maximum: that ratio.</summary>
    internal readonly struct ExtractRay(BoxView box, Operand scales, double least, Buffer<double> ray) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i), ahead = TV.IfLess(x, 0.0, -box.Lower.Load<TV>(i), box.Upper.Load<TV>(i));
            TV size = TV.IfLess(ahead, double.PositiveInfinity, 0.0, TV.Abs(x) / scales.Load<TV>(i));
            ray.Store(i, TV.IfLess(least, size, x, 0.0));
            totals.Max = TV.Max(totals.Max, size);
        }
    }
}
