namespace Ipld.Blocks;

/// <summary>Evaluates <see cref="CustomObjective"/>.</summary>
internal sealed class CustomObjectiveTerm : Term
{
    private readonly CustomFunction _function;

    public CustomObjectiveTerm(BatchParts run, ISmoothFunction function)
    {
        _function = new(function, run.Length, run.Pool);
        run.ObjectiveParts.Add(_function.Hessian);
    }

    public override double Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        double value = _function.Evaluate(x);
        Vectors.AddScaled(gradient, 1, _function.Gradient);
        return value;
    }

    // The function may bend three times as much as its Hessian says. Errors that are small beside its value are left to later steps.
    public override double StepRatio(Buffer<double> x, Buffer<double> direction) => _function.StepRatio(
        x,
        direction,
        allowance: 1e-3 * (1 + Math.Abs(_function.Value)),
        linear: 0.25 * Math.Abs(Vectors.Dot(_function.Gradient, direction)),
        quadratic: 1.5 * _function.Curvature(direction));
}
