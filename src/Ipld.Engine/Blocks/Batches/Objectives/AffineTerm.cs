namespace Ipld.Blocks.Batches;

/// <summary>A convex function h of one number.</summary>
internal interface IAffineProfile
{
    /// <summary>Whether a change of the units of u only adds a constant to h. Otherwise u has no units.</summary>
    static abstract bool IsLogarithm { get; }

    static abstract TV Evaluate<TV>(TV u, out TV slope, out TV curvature)
        where TV : struct, ILanes<TV>;

    /// <summary>One over the fraction of <paramref name="change"/> for which the quadratic model at u can be trusted.</summary>
    static abstract TV StepRatio<TV>(TV u, TV change)
        where TV : struct, ILanes<TV>;
}

/// <summary>Evaluates <c>Σ weightₖ·h(aₖᵀx + offsetₖ)</c>.</summary>
internal sealed class AffineTerm<TProfile>(IForms rows, BatchParameter offsets, BatchParameter weights, BufferPool pool) : Term
    where TProfile : struct, IAffineProfile
{
    private readonly Buffer<double> _arguments = pool.Take<double>(rows.Weights.Length);
    private readonly Buffer<double> _slopes = pool.Take<double>(rows.Weights.Length);
    private readonly Buffer<double> _work = pool.Take<double>(rows.Weights.Length);

    public override bool HasPoleAtZero => TProfile.IsLogarithm;

    public override void SwitchOff(Buffer<double> isHeld)
    {
        for (int k = 0; k < _work.Length; k++)
        {
            Form form = rows[k];
            bool isZero = offsets.Value[k] == 0;
            for (int j = form.First; j < form.End && isZero; j += form.Stride)
                isZero = form.Entries[j] == 0 || isHeld[j] > 0;
            if (!isZero)
                continue;
            offsets.Replace(k, 1);
            weights.Replace(k, 0);
        }
    }

    public override ObjectiveValue Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        rows.Multiply(x, _arguments);
        Totals<double> totals = Kernel.Run(_work.Length, new Evaluation(offsets.Value, weights.Value, _arguments, _slopes, rows.Weights));
        rows.AddCombination(_slopes, gradient);
        return TProfile.IsLogarithm ? ObjectiveValue.WithNoOrigin(totals.Sum, totals.SecondSum) : totals.Sum;
    }

    public override bool TryJoin(ClosedForm form) =>
        TProfile.IsLogarithm && rows is LowRankRows { Count: 1, Lanes: 1 } only && form.TryAddLogarithm(new(only, offsets, weights));

    public override double AddTangent(Buffer<double> x, in Slopes slopes)
    {
        rows.AddCombination(_slopes, slopes.Gradient);
        rows.AddMagnitudes(_slopes, slopes.Magnitudes);
        return 0;
    }

    // A variable matters once it moves an argument by its offset, or, where that has no units, by 1.
    public override void SuggestSizes(Buffer<double> sizes)
    {
        for (int k = 0; k < _work.Length; k++)
        {
            Form form = rows[k];
            double offset = Math.Abs(offsets.Value[k]);
            for (int j = form.First; j < form.End; j += form.Stride)
            {
                double size = (TProfile.IsLogarithm ? offset : Math.Max(1, offset)) / Math.Abs(form.Entries[j]);
                if (size is > 0 and < double.PositiveInfinity && (sizes[j] == 0 || size < sizes[j]))
                    sizes[j] = size;
            }
        }
    }

    public override void Omit() => rows.Weights.Clear();

    public override double StepRatio(Buffer<double> x, Buffer<double> direction)
    {
        rows.Multiply(direction, _work);
        return Kernel.Run(_work.Length, new Ratio(_arguments, _work)).Max;
    }

    /// <summary>Sums: the value, and the weights.</summary>
    internal readonly struct Evaluation(
        Operand offsets, Operand weights, Buffer<double> arguments, Buffer<double> slopes, Buffer<double> curvatures) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV u = arguments.Load<TV>(i) + offsets.Load<TV>(i), weight = weights.Load<TV>(i);
            totals.Sum += weight * TProfile.Evaluate(u, out TV slope, out TV curvature);
            totals.SecondSum += weight;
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
