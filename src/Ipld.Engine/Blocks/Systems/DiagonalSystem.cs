namespace Ipld.Blocks;

/// <summary>B is diagonal plus low rank. At rank one a solve is two vector loops.</summary>
internal sealed class DiagonalSystem(BatchParts run) : NewtonSystem(run.LowRankRows, run.Pool)
{
    protected override void Project(Buffer<double> inverse, Buffer<double> vector, Buffer<double> products)
    {
        for (int k = 0; k < products.Length; k++)
            products[k] = Kernel.Run(vector.Length, new WeightedDot(Rows[Rank - products.Length + k], inverse, vector)).Sum;
    }

    protected override void Finish(Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step)
    {
        for (int k = 1; k < Rank; k++, gradient = step)
            TensorPrimitives.MultiplyAdd(Rows[k].Span, -Coefficients[k], gradient.Span, step.Span);
        Kernel.Run(step.Length, new Recover(Rank > 0 ? Rows[0] : default, Rank > 0 ? Coefficients[0] : 0, inverse, gradient, step));
    }

    /// <summary>Sum: Σ left·weight·right.</summary>
    internal readonly struct WeightedDot(Buffer<double> left, Buffer<double> weights, Buffer<double> right) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => totals.Sum += left.Load<TV>(i) * weights.Load<TV>(i) * right.Load<TV>(i);
    }

    /// <summary>step = inverse·(coefficient·form − gradient).</summary>
    internal readonly struct Recover(Operand form, double coefficient, Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => step.Store(i, inverse.Load<TV>(i) * ((coefficient * form.Load<TV>(i)) - gradient.Load<TV>(i)));
    }
}
