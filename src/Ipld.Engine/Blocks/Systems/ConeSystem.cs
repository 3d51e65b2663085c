namespace Ipld.Blocks;

/// <summary>B is a cone's W⁻² and nothing else, so its inverse is known.</summary>
internal sealed class ConeSystem(BatchParts run, Cone cone) : NewtonSystem([], run.Pool)
{
    /// <summary>The right-hand side of the last step.</summary>
    public Buffer<double> LastGradient { get; } = run.Pool.Take<double>(run.Length);

    protected override void Finish(Buffer<double> inverse, Buffer<double> gradient, Buffer<double> step)
    {
        gradient.CopyTo(LastGradient);
        gradient.CopyTo(step);
        cone.ScaleTwice(step, inverse: false);
        TensorPrimitives.Negate(step.Span, step.Span);
    }
}
