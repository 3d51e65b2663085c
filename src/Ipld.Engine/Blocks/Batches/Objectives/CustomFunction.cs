namespace Ipld.Blocks.Batches;

/// <summary>A user's function with its derivatives at the last point evaluated, and room to try other points.</summary>
internal sealed class CustomFunction(ISmoothFunction function, int size, BufferPool pool)
{
    // The line search multiplies its step by this. It is gentle, so as to end near the longest step that is acceptable.
    private const double Backtrack = 0.7;

    // It gives up at this length, where a step changes x only by rounding.
    private const double ShortestStep = 1e-12;

    // A step this many times as long must still be in the domain, which keeps the point off the boundary.
    private const double DomainMargin = 1.02;

    private readonly Buffer<double> _trial = pool.Take<double>(size);
    private readonly Buffer<double> _trialGradient = pool.Take<double>(size);
    private readonly Buffer<double> _trialHessian = pool.Take<double>((long)size * size);

    public double Value { get; private set; }

    public Buffer<double> Gradient { get; } = pool.Take<double>(size);

    public Buffer<double> Hessian { get; } = pool.Take<double>((long)size * size);

    public double Evaluate(Buffer<double> x)
    {
        Value = Call(x, Gradient, Hessian);
        return Value;
    }

    /// <summary>The value at <c>x + length·direction</c>.</summary>
    public double Try(Buffer<double> x, double length, Buffer<double> direction)
    {
        TensorPrimitives.MultiplyAdd(direction.Span, length, x.Span, _trial.Span);
        return Call(_trial, _trialGradient, _trialHessian);
    }

    /// <summary>directionᵀ·Hessian·direction.</summary>
    public double Curvature(Buffer<double> direction)
    {
        double sum = 0;
        for (int i = 0; i < size; i++)
            sum += direction[i] * Vectors.Dot(Hessian.Slice(i * size, size), direction);
        return sum;
    }

    /// <summary>
    /// One over a step that ends well inside the domain, where the function is above its tangent by no more than
    /// <c>allowance + step·linear + step²·quadratic</c>. It is 0 if the full step will do.
    /// </summary>
    public double StepRatio(Buffer<double> x, Buffer<double> direction, double allowance, double linear, double quadratic)
    {
        double slope = Vectors.Dot(Gradient, direction);
        double step = 1;
        while (step > ShortestStep && !IsAcceptable(step))
            step *= Backtrack;
        return step == 1 ? 0 : 1 / step;

        bool IsAcceptable(double length)
        {
            if (!double.IsFinite(Try(x, length * DomainMargin, direction)))
                return false;
            double aboveTangent = Try(x, length, direction) - Value - (length * slope);
            return aboveTangent <= allowance + (length * linear) + (length * length * quadratic);
        }
    }

    private double Call(Buffer<double> x, Buffer<double> gradient, Buffer<double> hessian)
    {
        gradient.Clear();
        hessian.Clear();
        return function.Evaluate(x, gradient, hessian);
    }
}
