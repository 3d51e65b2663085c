using Ipld.Modeling;

namespace Ipld.Blocks;

/// <summary>Evaluates <c>Σ weightⱼ·h(xⱼ)</c>.</summary>
internal sealed class SeparableTerm<TProfile>(BatchParts parts, BatchParameter weights, TProfile profile) : Term, ISeparableTerm
    where TProfile : struct, ISeparableProfile
{
    private readonly Buffer<double> _curvature = parts.RequireCurvature();

    public Operand? Minimizer => null;

    public override double Evaluate(Buffer<double> x, Buffer<double> gradient) =>
        Kernel.Run(x.Length, new Evaluation(profile, weights.Value, x, gradient, _curvature)).Sum;

    public Totals<double> MostDescent(BoxView box, Buffer<double> gradient) =>
        Kernel.Run(gradient.Length, new Descent(profile, weights.Value, box, gradient));

    internal readonly struct Evaluation(
        TProfile profile, Operand weights, Buffer<double> x, Buffer<double> gradient, Buffer<double> curvatures) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            // A variable fixed at 0 has no Newton step, and its infinite derivatives must not reach the sums.
            TV weight = weights.Load<TV>(i), at = x.Load<TV>(i);
            totals.Sum += weight * profile.Evaluate(at, out TV slope, out TV curvature);
            gradient.Add(i, TV.IfLess(0.0, at, weight * slope, 0.0));
            curvatures.Add(i, TV.IfLess(0.0, at, weight * curvature, 0.0));
        }
    }

    internal readonly struct Descent(TProfile profile, Operand weights, BoxView box, Buffer<double> gradient) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV weight = weights.Load<TV>(i), x = box.X.Load<TV>(i), r = gradient.Load<TV>(i), upper = box.Upper.Load<TV>(i);
            TV value = profile.Evaluate(x, out TV slope, out _), rest = (r / weight) - slope;
            TV best = TV.Min(TV.Max(profile.WhereSlopeIs(-rest), box.Lower.Load<TV>(i)), upper);
            TV fall = weight * (value - profile.Evaluate(best, out _, out _) + (rest * (x - best)));
            totals.Sum += TV.IfLess(0.0, x, TV.IfLess(BoxView.Far, best - x, TV.Abs(r) * x, fall), 0.0);
            totals.Max = TV.Max(totals.Max, TV.IfLess(BoxView.Far, best - x, TV.Abs(r), 0.0));
        }
    }
}
