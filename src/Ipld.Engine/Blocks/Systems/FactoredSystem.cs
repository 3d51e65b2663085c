namespace Ipld.Blocks;

/// <summary>A system whose inner matrix M has a Cholesky factor.</summary>
internal abstract class FactoredSystem(IEnumerable<LowRankRows> outer, BatchParts run) : NewtonSystem(outer, run.Pool)
{
    private readonly Buffer<double> _vector = run.Pool.Take<double>(run.Length);

    /// <summary>vector = M⁻¹·vector.</summary>
    protected abstract void Solve(Buffer<double> vector);

    protected sealed override void Project(Buffer<double> inverse, Buffer<double> vector, Buffer<double> products)
    {
        vector.CopyTo(_vector);
        Solve(_vector);
        for (int k = 0; k < products.Length; k++)
            products[k] = Vectors.Dot(Rows[Rank - products.Length + k], _vector);
    }

    protected sealed override void Finish(Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step)
    {
        TensorPrimitives.Negate(gradient.Span, step.Span);
        for (int k = 0; k < Rank; k++)
            Vectors.AddScaled(step, Coefficients[k], Rows[k]);
        Solve(step);
    }
}
