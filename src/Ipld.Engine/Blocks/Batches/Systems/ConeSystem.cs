namespace Ipld.Blocks.Batches;

/// <summary>B is a cone's W⁻² and nothing else, so its inverse is known.</summary>
internal sealed class ConeSystem(Cone cone, int size, BufferPool pool) : LocalSystem
{
    /// <summary>The right-hand side of the last solve.</summary>
    public Buffer<double> LastGradient { get; } = pool.Take<double>(size);

    public override void Factor(Buffer<double> inverse, in NewtonModel model)
    {
    }

    public override void Solve(
        Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step, ReadOnlySpan<double> equationResiduals = default)
    {
        gradient.CopyTo(LastGradient);
        gradient.CopyTo(step);
        cone.ScaleTwice(step, inverse: false);
        TensorPrimitives.Negate(step.Span, step.Span);
    }
}
