namespace Ipld.Blocks;

/// <summary>A convex function h of one number.</summary>
internal interface IAffineProfile
{
    static abstract TV Evaluate<TV>(TV u, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>;

    /// <summary>One over the fraction of <paramref name="change"/> for which the quadratic model at u can be trusted.</summary>
    static abstract TV StepRatio<TV>(TV u, TV change)
        where TV : struct, ILanes<TV>;
}

/// <summary>Evaluates <c>Σ weightₖ·h(aₖᵀx + offsetₖ)</c>.</summary>
internal sealed class AffineTerm<TProfile>(LowRankRows rows, BatchParameter offsets, BatchParameter weights, BufferPool pool) : Term
    where TProfile : struct, IAffineProfile
{
    private readonly Buffer<double> _arguments = pool.Take<double>(rows.Weights.Length);
    private readonly Buffer<double> _work = pool.Take<double>(rows.Weights.Length);

    public override double Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        rows.Multiply(x, _arguments);
        double value = Kernel.Run(_work.Length, new Evaluation(offsets.Value, weights.Value, _arguments, _work, rows.Weights)).Sum;
        rows.AddCombination(_work, gradient);
        return value;
    }

    public override void Omit() => rows.Weights.Clear();

    public override double StepRatio(Buffer<double> x, Buffer<double> direction)
    {
        rows.Multiply(direction, _work);
        return Kernel.Run(_work.Length, new Ratio(_arguments, _work)).Max;
    }

    internal readonly struct Evaluation(
        Operand offsets, Operand weights, Buffer<double> arguments, Buffer<double> slopes, Buffer<double> curvatures) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV u = arguments.Load<TV>(i) + offsets.Load<TV>(i), weight = weights.Load<TV>(i);
            totals.Sum += weight * TProfile.Evaluate(u, out TV slope, out TV curvature);
            arguments.Store(i, u);
            slopes.Store(i, weight * slope);
            curvatures.Store(i, weight * curvature);
        }
    }

    internal readonly struct Ratio(Buffer<double> arguments, Buffer<double> changes) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> =>
            totals.Max = TV.Max(totals.Max, TProfile.StepRatio(arguments.Load<TV>(i), changes.Load<TV>(i)));
    }
}
