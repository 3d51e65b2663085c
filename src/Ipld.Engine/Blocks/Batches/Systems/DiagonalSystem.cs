namespace Ipld.Blocks.Batches;

/// <summary>M is diagonal, and cheaper to recompute than to store. At rank one a solve is two vector loops.</summary>
internal sealed class DiagonalSystem(BatchParts parts) : WoodburySystem(parts.LowRankRows, parts.Pool)
{
    public override bool NeedsInverseDiagonal => true;

    // A low-rank term is kept as a column of W, unless writing it into S takes less room.
    public override IHessianAssembler? CreateAssembler(BatchCoupling coupling, int rows) =>
        Rank == 0 || 2.0 * coupling.RowCount * coupling.RowCount >= rows ? new WoodburyAssembler(this, coupling) : null;

    protected override void Project(Buffer<double> inverse, Buffer<double> vector, Buffer<double> products)
    {
        for (int k = 0; k < products.Length; k++)
            products[k] = Kernel.Run(vector.Length, new WeightedDot(Rows[Rank - products.Length + k], inverse, vector)).Sum;
    }

    protected override void Finish(Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step)
    {
        for (int k = 1; k < Rank; k++)
        {
            TensorPrimitives.MultiplyAdd(Rows[k].Span, -Coefficients[k], gradient.Span, step.Span);
            gradient = step;
        }

        Kernel.Run(step.Length, new Recover(Rank > 0 ? Rows[0] : default, Rank > 0 ? Coefficients[0] : 0, inverse, gradient, step));
    }

    /// <summary>Sum: Σ left·weight·right.</summary>
    internal readonly struct WeightedDot(Buffer<double> left, Buffer<double> weights, Buffer<double> right) : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => totals.Sum += left.Load<TV>(i) * weights.Load<TV>(i) * right.Load<TV>(i);
    }

    /// <summary>step = inverse·(coefficient·row − gradient).</summary>
    internal readonly struct Recover(Operand row, double coefficient, Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step)
        : IKernel
    {
        [MethodImpl(Jit.Inline)]
        public void Apply<TV>(nint i, ref Totals<TV> totals)
            where TV : struct, ILanes<TV> => step.Store(i, inverse.Load<TV>(i) * ((coefficient * row.Load<TV>(i)) - gradient.Load<TV>(i)));
    }
}
