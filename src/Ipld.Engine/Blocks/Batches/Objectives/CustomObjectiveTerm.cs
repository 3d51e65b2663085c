namespace Ipld.Blocks.Batches;

/// <summary>Evaluates <see cref="CustomObjective"/>.</summary>
internal sealed class CustomObjectiveTerm : Term
{
    // A step is accepted if f ends above its tangent by at most SizeShare·size + SlopeShare·|slope| + CurvatureShare·curvature. The first
    // part leaves errors that are small beside f's size to later steps.
    private const double SizeShare = 1e-3;

    // The second part is Armijo's condition: the step may give back a quarter of what the tangent promises.
    private const double SlopeShare = 0.25;

    // The third lets f bend three times as much as its Hessian says, which would be ½·curvature.
    private const double CurvatureShare = 1.5;

    // f's value may hold a constant, or be 0. So with c its change over the size of x, its size is |f| clamped between LeastShareOfChange·c
    // and c.
    private const double LeastShareOfChange = 1e-3;

    // A difference of two values of f is accurate only to Rounding·|f|.
    private const double Rounding = 1e-14;

    private readonly BatchParts _parts;
    private readonly CustomFunction _function;
    private double _size;

    public CustomObjectiveTerm(BatchParts parts, ISmoothFunction function)
    {
        _parts = parts;
        _function = new(function, parts.Length, parts.Pool);
        parts.ObjectiveMatrices.Add(_function.Hessian);
    }

    public override ObjectiveValue Evaluate(Buffer<double> x, Buffer<double> gradient)
    {
        double value = _function.Evaluate(x);
        Vectors.AddScaled(gradient, 1, _function.Gradient);
        double change = 0;
        for (int j = 0; j < x.Length; j++)
        {
            double size = Math.Max(Math.Abs(x[j]), _parts.Sizes[j]);
            change += size * (Math.Abs(_function.Gradient[j]) + (size * Math.Abs(_function.Hessian[j * (x.Length + 1)])));
        }

        _size = Math.Max(Math.Min(Math.Abs(value), change), LeastShareOfChange * change);
        return ObjectiveValue.WithNoOrigin(value, _size);
    }

    public override double StepRatio(Buffer<double> x, Buffer<double> direction) => _function.StepRatio(
        x,
        direction,
        allowance: (SizeShare * _size) + (Rounding * Math.Abs(_function.Value)),
        linear: SlopeShare * Math.Abs(Vectors.Dot(_function.Gradient, direction)),
        quadratic: CurvatureShare * _function.Curvature(direction));

    // The terms of the user's gradient cannot be seen, so they are taken to be as large as its change over the size of x.
    public override double AddTangent(Buffer<double> x, in Slopes slopes)
    {
        Vectors.AddScaled(slopes.Gradient, 1, _function.Gradient);
        for (int j = 0; j < x.Length; j++)
        {
            slopes.Magnitudes[j] += Math.Abs(_function.Gradient[j]);
            for (int k = 0; k < x.Length; k++)
                slopes.Magnitudes[j] += Math.Abs(_function.Hessian[(j * x.Length) + k]) * Math.Max(Math.Abs(x[k]), _parts.Sizes[k]);
        }

        return 0;
    }
}
