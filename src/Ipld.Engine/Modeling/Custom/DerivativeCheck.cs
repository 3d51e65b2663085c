using static System.FormattableString;

namespace Ipld;

/// <summary>Tests the user's own functions against finite differences. A wrong derivative makes the solver's bound wrong too.</summary>
public static class DerivativeCheck
{
    // The relative step of a central difference. Near the cube root of the machine's precision, its truncation and rounding errors balance.
    private const double DerivativeStep = 1e-5;

    // The same for the check of a prox. It is shorter, since a prox has kinks.
    private const double ProxStep = 1e-6;

    // Differences are poor near the domain's edge, so a step shrinks until the edge is this many steps away.
    private const double StepsToEdge = 1000;

    // Each try divides the step by this.
    private const double StepDivisor = 4;

    // A step stops shrinking at this absolute size, where a difference near x = 1 is mere rounding.
    private const double SmallestStep = 1e-14;

    // The relative error of a function's value: a few units in the last place.
    private const double Rounding = 1e-15;

    // A relative test means nothing near 0, so a smaller derivative is judged as if it had this size.
    private const double SmallestScale = 1e-3;

    /// <summary>Compares the gradient and Hessian at a point inside the function's domain with central differences.</summary>
    /// <returns>A sentence for each entry that is off by more than the relative <paramref name="tolerance"/>; none if all agree.</returns>
    public static IReadOnlyList<string> Derivatives(ISmoothFunction function, ReadOnlySpan<double> x, double tolerance = 1e-5)
    {
        ArgumentNullException.ThrowIfNull(function);
        double[] point = x.ToArray();
        (double Value, double[] Gradient, double[] Hessian) At(int j, double offset)
        {
            double[] moved = [.. point];
            moved[j] += offset;
            double[] gradient = new double[point.Length];
            double[] hessian = new double[point.Length * point.Length];
            return (function.Evaluate(moved, gradient, hessian), gradient, hessian);
        }

        ArgumentOutOfRangeException.ThrowIfZero(x.Length, nameof(x));
        (double value, double[] gradient, double[] hessian) = At(0, 0);
        if (!double.IsFinite(value))
            throw new ArgumentException("The function is not finite at the point.", nameof(x));

        List<string> faults = [];
        for (int j = 0; j < point.Length; j++)
        {
            bool IsClearOfEdge(double distance) => double.IsFinite(At(j, distance).Value + At(j, -distance).Value);
            double step = DerivativeStep * Math.Max(1, Math.Abs(point[j]));
            while (step > SmallestStep && !IsClearOfEdge(StepsToEdge * step))
                step /= StepDivisor;

            var (above, below) = (At(j, step), At(j, -step));
            Compare(faults, $"gradient[{j}]", gradient[j], above.Value, below.Value, step, tolerance);
            for (int i = 0; i < point.Length; i++)
            {
                double claimed = hessian[(i * point.Length) + j];
                Compare(faults, $"hessian[{i}, {j}]", claimed, above.Gradient[i], below.Gradient[i], step, tolerance);
            }
        }

        return faults;
    }

    /// <summary>Checks a proximal operator by Moreau's identity: the envelope's gradient at a point is (point − prox)/scale.</summary>
    /// <returns>A sentence for each row at which the prox and the value that it returns disagree; none if they agree.</returns>
    public static IReadOnlyList<string> Prox(IProximal function, ReadOnlySpan<double> point, double scale = 1, double tolerance = 1e-5)
    {
        ArgumentNullException.ThrowIfNull(function);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(scale);
        double[] centre = point.ToArray();
        (double Envelope, double Slope) At(int j, double offset)
        {
            double[] moved = [.. centre];
            moved[j] += offset;
            double[] prox = [.. moved];
            double value = function.Prox(prox, scale);
            double distance = TensorPrimitives.Distance<double>(prox, moved);
            return (value + (distance * distance / (2 * scale)), (moved[j] - prox[j]) / scale);
        }

        List<string> faults = [];
        for (int j = 0; j < centre.Length; j++)
        {
            double step = ProxStep * Math.Max(1, Math.Abs(centre[j]));
            Compare(faults, $"(point − prox)[{j}]/scale", At(j, 0).Slope, At(j, step).Envelope, At(j, -step).Envelope, step, tolerance);
        }

        return faults;
    }

    private static void Compare(List<string> faults, string name, double claimed, double above, double below, double step, double tolerance)
    {
        double difference = (above - below) / (2 * step);
        double rounding = Rounding * (Math.Abs(above) + Math.Abs(below)) / step;
        double allowed = (tolerance * Math.Max(Math.Abs(difference), SmallestScale)) + rounding;
        if (!(Math.Abs(claimed - difference) <= allowed))
            faults.Add(Invariant($"{name} is {claimed:G8}, but differences give {difference:G8}."));
    }
}
