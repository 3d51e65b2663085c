namespace Ipld.Blocks.Batches;

/// <summary>The numbers of a <see cref="QuadraticSlave"/>: its box, ρ, r, c and d, and the pull Aᵀp.</summary>
/// <typeparam name="T">The kind of the box, ρ and c, which are often the same for all variables.</typeparam>
[method: MethodImpl(Jit.Inline)]
internal readonly struct SlaveResponse<T>(
    Operand lower, Operand upper, Operand weights, Operand targets, Operand costs, Operand form, Buffer<double> pull)
    where T : struct, IOperand<T>
{
    public readonly T Lower = T.From(lower), Upper = T.From(upper), Weights = T.From(weights), Costs = T.From(costs);
    public readonly Operand Targets = targets, Form = form;

    /// <summary>Where x would be with no box, at the price s.</summary>
    [MethodImpl(Jit.Inline)]
    public TV Unclamped<TV>(nint i, double price, TV inverse)
        where TV : struct, ILanes<TV> =>
        TV.MultiplyAdd((price * Form.Load<TV>(i)) - (Costs.Load<TV>(i) + pull.Load<TV>(i)), inverse, Targets.Load<TV>(i));

    [MethodImpl(Jit.Inline)]
    public TV Clamp<TV>(nint i, TV x)
        where TV : struct, ILanes<TV> => TV.Min(TV.Max(x, Lower.Load<TV>(i)), Upper.Load<TV>(i));
}

/// <summary>The kernels of a <see cref="QuadraticSlave"/>.</summary>
internal static class SlaveKernels
{
    /// <summary>Sums: dᵀx, and its derivative by s.</summary>
    internal readonly struct Probe<T>(SlaveResponse<T> response, double price) : IKernel
        where T : struct, IOperand<T>
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV form = response.Form.Load<TV>(i), inverse = response.Weights.LoadInverse<TV>(i);
            TV unclamped = response.Unclamped(i, price, inverse), x = response.Clamp(i, unclamped);
            totals.Sum += form * x;
            totals.SecondSum += TV.IfLess(0.0, TV.Abs(unclamped - x), 0.0, form * form * inverse);
        }
    }

    /// <summary>Writes x, and which variables it clamped to each bound. Sums: dᵀx, and the objective without its logarithm.</summary>
    internal readonly struct Minimize<T>(SlaveResponse<T> response, double price, Buffer<double> x, Bits below, Bits above) : IKernel
        where T : struct, IOperand<T>
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV weight = response.Weights.Load<TV>(i), unclamped = response.Unclamped(i, price, response.Weights.LoadInverse<TV>(i));
            TV at = response.Clamp(i, unclamped), miss = at - response.Targets.Load<TV>(i);
            totals.Sum += response.Form.Load<TV>(i) * at;
            totals.SecondSum += TV.MultiplyAdd(0.5 * weight * miss, miss, response.Costs.Load<TV>(i) * at);
            x.Store(i, at);
            below.Store<TV>(i, TV.BitsOfLess(unclamped, at));
            above.Store<TV>(i, TV.BitsOfLess(at, unclamped));
        }
    }

    /// <summary>gradient = ρ·(x − where it would be with no box), or 0 for a variable that is held on a bound.</summary>
    internal readonly struct Release<T>(SlaveResponse<T> response, double price, Bits onLower, Bits onUpper, Buffer<double> gradient)
        : IKernel
        where T : struct, IOperand<T>
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV weight = response.Weights.Load<TV>(i), unclamped = response.Unclamped(i, price, response.Weights.LoadInverse<TV>(i));
            gradient.Store(i, TV.IfBit(onLower.Load(i) | onUpper.Load(i), 0.0, weight * (response.Clamp(i, unclamped) - unclamped)));
        }
    }

    /// <summary>inverse = 1/ρ for a free variable, a share of that for one that is held, and 0 for a fixed one.</summary>
    internal readonly struct Invert<T>(SlaveResponse<T> response, Bits onLower, Bits onUpper, double activeShare, Buffer<double> inverse)
        : IKernel
        where T : struct, IOperand<T>
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV>
        {
            TV share = TV.IfBit(onLower.Load(i) | onUpper.Load(i), activeShare, 1.0);
            share = TV.IfLess(response.Lower.Load<TV>(i), response.Upper.Load<TV>(i), share, 0.0);
            inverse.Store(i, share * response.Weights.LoadInverse<TV>(i));
        }
    }
}
