namespace Ipld.Blocks.Batches;

/// <summary>The kernels that give a box its first point and multipliers.</summary>
internal static class BoxStartKernels
{
    // A box this many times wider than its variable's scale says nothing about where the answer is.
    private const double Wide = 1e3;

    // In a wide box the size of x stands in for the width. It counts as at least this many times the scale, so that a point
    // near 0 gets a margin too.
    private const double LeastWidth = 10;

    // A margin of less than this fraction of |x| would be lost to rounding.
    private const double LeastRelativeMargin = 1e-15;

    /// <summary>x = the middle of the box, or 0 if it is wide.</summary>
    internal readonly struct Middle(BoxView box, Operand scales) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV lower = box.Lower.Load<TV>(i);
            TV width = box.Upper.Load<TV>(i) - lower;
            box.X.Store(i, TV.IfLess(width, Wide * scales.Load<TV>(i), lower + (0.5 * width), 0.0));
        }
    }

    /// <summary>
    /// x = the requested point, kept a margin inside: a fraction of the width, or of the size of x in a wide box.
    /// With <paramref name="trusted"/>, a point that is strictly inside stands as it is. Sum: the number of barriers.
    /// </summary>
    internal readonly struct Enter(BoxView box, Operand wish, Operand scales, double fraction, bool trusted) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV lower = box.Lower.Load<TV>(i), upper = box.Upper.Load<TV>(i);
            TV width = upper - lower;
            TV wanted = wish.Load<TV>(i);
            TV nearest = TV.Min(TV.Max(wanted, lower), upper);
            TV scale = scales.Load<TV>(i);
            TV standIn = TV.Min(width, TV.Max(TV.Abs(nearest), LeastWidth * scale));
            TV margin = fraction * TV.IfLess(width, Wide * scale, width, standIn);
            margin = TV.Min(TV.Max(margin, LeastRelativeMargin * TV.Abs(nearest)), 0.5 * width);
            TV x = TV.Min(TV.Max(nearest, lower + margin), upper - margin);
            if (trusted)
                x = TV.IfLess(0.0, TV.Min(wanted - lower, upper - wanted), wanted, x);
            box.X.Store(i, x);
            totals.Sum += Barriers(x - lower) + Barriers(upper - x);
        }

        /// <summary>1 if the slack is positive and finite, and otherwise 0.</summary>
        [MethodImpl(Jit.Inline)]
        private static TV Barriers<TV>(TV slack)
            where TV : struct, ILanes<TV> => TV.IfLess(0.0, slack, TV.IfLess(slack, double.PositiveInfinity, 1.0, 0.0), 0.0);
    }

    /// <summary>Sum: how much the objective changes between x and its nearest bound, which is the natural size of t.</summary>
    internal readonly struct Reach(
        BoxView box, Operand scales, Buffer<double> gradient, Operand fixedCurvature, Operand curvature) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i);
            TV room = TV.Min(x - box.Lower.Load<TV>(i), box.Upper.Load<TV>(i) - x);
            TV size = TV.Max(TV.Abs(x), scales.Load<TV>(i));
            room = TV.IfLess(room, Wide * size, room, size);
            totals.Sum += room * (TV.Abs(gradient.Load<TV>(i)) + (room * (fixedCurvature.Load<TV>(i) + curvature.Load<TV>(i))));
        }
    }

    /// <summary>Keeps x at least as far from its bounds as a barrier t would hold it against this gradient and curvature.</summary>
    internal readonly struct Loosen(
        BoxView box, Operand scales, Buffer<double> gradient, Operand fixedCurvature, Operand curvature, Loosening by) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i);
            TV lower = box.Lower.Load<TV>(i), upper = box.Upper.Load<TV>(i);
            TV force = TV.Abs(gradient.Load<TV>(i)) + TV.Sqrt(by.Barrier * (fixedCurvature.Load<TV>(i) + curvature.Load<TV>(i)));
            TV margin = TV.Min(by.Barrier / force, by.Reach * TV.Min(upper - lower, TV.Max(TV.Abs(x), scales.Load<TV>(i))));
            box.X.Store(i, TV.Min(TV.Max(x, lower + margin), upper - margin));
        }
    }

    /// <summary>
    /// x = 1/(pull + 2/upper), which is inside a box that starts at 0. Sum: how many boxes do not, or how many x are not finite.
    /// </summary>
    internal readonly struct Balance(BoxView box, Buffer<double> pull) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV whole = pull.Load<TV>(i) + (2.0 / box.Upper.Load<TV>(i));
            box.X.Store(i, 1.0 / whole);
            totals.Sum += TV.IfLess(0.0, whole, TV.IfLess(0.0, TV.Abs(box.Lower.Load<TV>(i)), 1.0, 0.0), 1.0);
        }
    }

    /// <summary>z = t/slack.</summary>
    internal readonly struct Centre(BoxView box, double t) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i);
            TV lowerSlack = x - box.Lower.Load<TV>(i);
            TV upperSlack = box.Upper.Load<TV>(i) - x;
            box.LowerDuals.Store(i, TV.IfLess(0.0, lowerSlack, t / lowerSlack, 0.0));
            box.UpperDuals.Store(i, TV.IfLess(0.0, upperSlack, t / upperSlack, 0.0));
        }
    }

    /// <summary>Maximum: how far x is outside the box. Sum: NaN if some x is not finite, and 0 otherwise.</summary>
    internal readonly struct Verify(BoxView box) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV x = box.X.Load<TV>(i);
            totals.Sum += x * 0.0;
            totals.Max = TV.Max(totals.Max, TV.Max(box.Lower.Load<TV>(i) - x, x - box.Upper.Load<TV>(i)));
        }
    }
}
