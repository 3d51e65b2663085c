namespace Ipld.Blocks.Batches;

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
    /// Clears each slope that leads with no curvature towards a distant bound, if it is within the tolerance of the magnitude of its
    /// terms. Clears any other that is within the rounding of its terms. Sums: what those slopes do over |x| beyond their rounding, and in
    /// all over the size of x. Maximum: the largest share of its terms that one of them has, or that a slope has which nothing stops.
    /// </summary>
    internal readonly struct DropSmallSlopes(
        BoxView box, Operand sizes, Operand curvature, Buffer<double> magnitudes, double tolerance, Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i), slope = gradient.Load<TV>(i);
            TV size = TV.Max(TV.Abs(x), sizes.Load<TV>(i));
            TV toBound = TV.IfLess(slope, 0.0, box.Upper.Load<TV>(i) - x, x - box.Lower.Load<TV>(i));
            TV room = TV.IfLess(0.0, curvature.Load<TV>(i), 0.0, toBound);
            TV share = TV.Abs(slope) / (magnitudes.Load<TV>(i) + Floats.Tiny);
            TV allowed = TV.IfLess(DescentTotals.Distant * size, room, tolerance, Math.Min(tolerance, Floats.Rounding));
            TV dropped = TV.IfLess(share, allowed, slope, 0.0);
            gradient.Store(i, slope - dropped);
            totals.Sum += TV.Max(TV.Abs(dropped) - (Floats.Rounding * magnitudes.Load<TV>(i)), 0.0) * TV.Abs(x);
            totals.SecondSum += TV.Abs(dropped) * size;
            totals.Max = TV.Max(totals.Max, TV.IfLess(Floats.Huge, room, share, TV.IfLess(0.0, TV.Abs(dropped), share, 0.0)));
        }
    }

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
