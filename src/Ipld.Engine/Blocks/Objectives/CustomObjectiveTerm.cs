namespace Ipld.Blocks;

/// <summary>Evaluates <see cref="CustomObjective"/>.</summary>
internal sealed class CustomObjectiveTerm : Term
{
    // A step may end above the tangent by these multiples of the value, the slope and the curvature. Errors that are small beside
    // the value are left to later steps, and the function may bend three times as much as its Hessian says.
    private const double ValueShare = 1e-3, SlopeShare = 0.25, CurvatureShare = 1.5;

    private readonly CustomFunction _function;

    public CustomObjectiveTerm(BatchParts parts, ISmoothFunction function)
    {
        _function = new(function, parts.Length, parts.Pool);
        parts.ObjectiveMatrices.Add(_function.Hessian);
    }

    public override double Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        double value = _function.Evaluate(x);
        Vectors.AddScaled(gradient, 1, _function.Gradient);
        return value;
    }

    public override double StepRatio(Buffer<double> x, Buffer<double> direction) => _function.StepRatio(
        x,
        direction,
        allowance: ValueShare * (1 + Math.Abs(_function.Value)),
        linear: SlopeShare * Math.Abs(Vectors.Dot(_function.Gradient, direction)),
        quadratic: CurvatureShare * _function.Curvature(direction));
}
