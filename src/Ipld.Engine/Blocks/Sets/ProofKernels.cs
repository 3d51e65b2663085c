namespace Ipld.Blocks;

/// <summary>The kernels that check certificates. They compare each sum with the magnitudes of its own parts, so units do not matter.</summary>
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
    internal readonly struct DropSmallSlopes(BoxView box, Operand scales, Operand curvature, Operand costs, Buffer<double> parts, SlopeTolerance tolerance, Buffer<double> gradient)
        : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i), r = gradient.Load<TV>(i), scale = scales.Load<TV>(i), size = TV.Max(TV.Abs(x), scale), part = parts.Load<TV>(i);
            TV room = TV.IfLess(0.0, curvature.Load<TV>(i), 0.0, TV.IfLess(r, 0.0, box.Upper.Load<TV>(i) - x, x - box.Lower.Load<TV>(i)));
            TV forgiven = TV.IfLess(TV.Abs(r), (tolerance.OfParts * part) + (tolerance.AUnit / scale), TV.IfLess(tolerance.Distance * size, room, r, 0.0), 0.0);
            gradient.Store(i, r - forgiven);
            totals.Sum += TV.Abs(forgiven * x);
            totals.SecondSum += TV.Abs(forgiven) * size;
            totals.Max = TV.Max(totals.Max, TV.Abs(forgiven));

            TV cost = TV.Abs(costs.Load<TV>(i)), unproved = TV.Abs(TV.IfLess(BoxView.Far, room, r, forgiven));
            totals.SecondMax = TV.Max(totals.SecondMax, unproved / (part + TV.IfLess(0.0, cost, cost, 1.0)));
        }
    }

    /// <summary>A slope may be this share of its parts plus this much a unit, if its bound is this many times the size of x away.</summary>
    internal readonly record struct SlopeTolerance(double OfParts, double AUnit, double Distance);

    /// <summary>ray = x where no bound lies ahead of it and it is over <paramref name="least"/> units, and 0 elsewhere. Maximum: its most units.</summary>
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
