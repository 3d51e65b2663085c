namespace Ipld.Tests.Support;

/// <summary>ln Σ exp(xⱼ).</summary>
internal sealed class LogSumExp : ISmoothFunction
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
    {
        double sum = 0;
        for (int j = 0; j < x.Length; j++)
        {
            gradient[j] = Math.Exp(x[j]);
            sum += gradient[j];
        }

        for (int j = 0; j < x.Length; j++)
        {
            gradient[j] /= sum;
            hessian[(j * x.Length) + j] = gradient[j];
        }

        for (int k = 0; k < hessian.Length; k++)
            hessian[k] -= gradient[k / x.Length] * gradient[k % x.Length];
        return Math.Log(sum);
    }
}

/// <summary>−ln(radius² − ‖x − centre‖²), whose parameter is 1.</summary>
internal sealed class BallBarrier(double[] centre, double radius) : ISmoothFunction
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
    {
        double room = radius * radius;
        for (int j = 0; j < x.Length; j++)
            room -= (x[j] - centre[j]) * (x[j] - centre[j]);
        for (int j = 0; j < x.Length; j++)
        {
            gradient[j] = 2 * (x[j] - centre[j]) / room;
            hessian[(j * x.Length) + j] = 2 / room;
        }

        for (int k = 0; k < hessian.Length; k++)
            hessian[k] += gradient[k / x.Length] * gradient[k % x.Length];
        return room > 0 ? -Math.Log(room) : double.PositiveInfinity;
    }
}

/// <summary>The constraint that the loads lie within a distance of a point.</summary>
internal sealed class NearPoint(double[] centre, double radius) : IProximal
{
    public double Prox(Span<double> point, double scale)
    {
        double squared = 0;
        for (int i = 0; i < point.Length; i++)
            squared += (point[i] - centre[i]) * (point[i] - centre[i]);
        for (int i = 0; i < point.Length && squared > radius * radius; i++)
            point[i] = centre[i] + ((point[i] - centre[i]) * radius / Math.Sqrt(squared));
        return 0;
    }
}

/// <summary>A function that runs some code before it gives another's answer.</summary>
internal sealed class Watched(ISmoothFunction inner, Action onCall) : ISmoothFunction
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient, Span<double> hessian)
    {
        onCall();
        return inner.Evaluate(x, gradient, hessian);
    }
}
