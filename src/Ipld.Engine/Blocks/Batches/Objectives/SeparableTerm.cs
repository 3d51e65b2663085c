using Ipld.Modeling;

namespace Ipld.Blocks.Batches;

/// <summary>Evaluates <c>Σ weightⱼ·h(xⱼ)</c>.</summary>
internal sealed class SeparableTerm<TProfile>(BatchParts parts, BatchParameter weights, TProfile profile) : Term, ISeparableTerm
    where TProfile : struct, ISeparableProfile
{
    private readonly Buffer<double> _curvature = parts.RequireCurvature();

    public Operand? Minimizer => null;

    public override bool HasPoleAtZero => !double.IsFinite(Lanes64.SumOfLanes(profile.Evaluate<Lanes64>(0.0, out _, out _)));

    public override void SwitchOff(Buffer<double> isHeld)
    {
        for (int j = 0; j < isHeld.Length; j++)
        {
            if (isHeld[j] > 0 && parts.Box.Upper[j] > 0)
                parts.FixAtZero(j);
        }
    }

    public override ObjectiveValue Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        Totals<double> totals = Kernel.Run(x.Length, new Evaluation(profile, weights.Value, parts.Box.Upper, x, gradient, _curvature));
        return ObjectiveValue.WithNoOrigin(totals.Sum, profile.SizeFactor * totals.SecondSum);
    }

    public override double AddTangent(Buffer<double> x, in Slopes slopes)
    {
        Kernel.Run(x.Length, new Tangent(profile, weights.Value, x, slopes.Gradient, slopes.Magnitudes));
        return 0;
    }

    public Totals<double> MostDescent(BoxView box, Operand sizes, Buffer<double> gradient)
    {
        Totals<double> totals = Kernel.Run(gradient.Length, new Descent(profile, weights.Value, box, sizes, gradient));
        return profile.IsSteep ? totals : totals with { SecondMax = 0 };
    }

    /// <summary>Sums: the value, and Σ weight·x²·h″.</summary>
    internal readonly struct Evaluation(
        TProfile profile, Operand weights, Operand upper, Buffer<double> x, Buffer<double> gradient, Buffer<double> curvatures) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            // A variable fixed at 0 is switched off. Its value and its derivatives may be infinite, and must not reach the sums.
            TV weight = weights.Load<TV>(i), at = x.Load<TV>(i);
            totals.Sum += TV.IfLess(0.0, upper.Load<TV>(i), weight * profile.Evaluate(at, out TV slope, out TV curvature), 0.0);
            gradient.Add(i, TV.IfLess(0.0, at, weight * slope, 0.0));
            curvatures.Add(i, TV.IfLess(0.0, at, weight * curvature, 0.0));
            totals.SecondSum += TV.IfLess(0.0, at, weight * curvature * at * at, 0.0);
        }
    }

    internal readonly struct Tangent(
        TProfile profile, Operand weights, Buffer<double> x, Buffer<double> gradient, Buffer<double> magnitudes) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV at = x.Load<TV>(i);
            profile.Evaluate(at, out TV slope, out _);
            slope = TV.IfLess(0.0, at, weights.Load<TV>(i) * slope, 0.0);
            gradient.Add(i, slope);
            magnitudes.Add(i, TV.Abs(slope));
        }
    }

    internal readonly struct Descent(TProfile profile, Operand weights, BoxView box, Operand sizes, Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV weight = weights.Load<TV>(i), x = box.X.Load<TV>(i), r = gradient.Load<TV>(i), upper = box.Upper.Load<TV>(i);
            TV value = profile.Evaluate(x, out TV slope, out _), rest = (r / weight) - slope;
            TV best = TV.Min(TV.Max(profile.WhereSlopeIs(-rest), box.Lower.Load<TV>(i)), upper);
            TV fall = weight * (value - profile.Evaluate(best, out _, out _) + (rest * (x - best)));
            TV distance = TV.IfLess(0.0, x, TV.Abs(best - x), 0.0);
            DescentTotals.Add(ref totals, x, sizes.Load<TV>(i), TV.Abs(r), distance, TV.IfLess(0.0, x, fall, 0.0));
            totals.SecondMax = TV.Max(totals.SecondMax, distance / (x + Floats.Tiny));
        }
    }
}
