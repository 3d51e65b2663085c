namespace Ipld.Blocks.Batches;

/// <summary>A system whose inner matrix M has a Cholesky factor.</summary>
internal abstract class FactoredSystem(IEnumerable<LowRankRows> groups, BatchParts parts) : WoodburySystem(groups, parts.Pool)
{
    private readonly Buffer<double> _vector = parts.Pool.Take<double>(parts.Length);

    /// <summary>vector = M⁻¹·vector.</summary>
    protected abstract void SolveInner(Buffer<double> vector);

    protected sealed override void Project(Buffer<double> inverse, Buffer<double> vector, Buffer<double> products)
    {
        vector.CopyTo(_vector);
        SolveInner(_vector);
        for (int k = 0; k < products.Length; k++)
            products[k] = Vectors.Dot(Rows[Rank - products.Length + k], _vector);
    }

    protected sealed override void Finish(Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step)
    {
        TensorPrimitives.Negate(gradient.Span, step.Span);
        for (int k = 0; k < Rank; k++)
            Vectors.AddScaled(step, Coefficients[k], Rows[k]);
        SolveInner(step);
    }
}
