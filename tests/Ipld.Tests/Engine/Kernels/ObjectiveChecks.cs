using Ipld.Blocks.Batches;
using Ipld.Modeling;
using Ipld.Numerics;

namespace Ipld.Tests.Engine.Kernels;

/// <summary>The formulas of the objectives' kernels.</summary>
internal static class ObjectiveChecks
{
    /// <summary>A function's value, slope and curvature.</summary>
    private delegate (double Value, double Slope, double Curvature) Formula(double x);

    public static void Linear(KernelCase c)
    {
        Buffer<double> costs = c.Draw();
        Buffer<double> gradient = c.Make((_, _) => 2);
        c.Sum(c.Run(new LinearTerm.Evaluation(costs, -1, c.Box.X, gradient)).Sum, (v, j) => -costs[j] * v.X);
        c.Each(gradient, (_, j) => 2 - costs[j]);

        Totals<double> totals = c.Run(new ProofKernels.Dot(costs, c.Box.X));
        c.Sum(totals.Sum, (v, j) => costs[j] * v.X);
        c.Sum(totals.SecondSum, (v, j) => Math.Abs(costs[j] * v.X));
    }

    public static void Quadratic(KernelCase c)
    {
        Buffer<double> weights = c.Draw(0.1, 2);
        Buffer<double> targets = c.Draw();
        Buffer<double> gradient = c.Make((_, _) => 1);
        Buffer<double> curvature = c.Make((_, _) => 3);
        double twice = c.Run(new QuadraticTerm.Evaluation(weights, targets, c.Box.X, gradient, curvature)).Sum;
        c.Sum(twice, (v, j) => weights[j] * Math.Pow(v.X - targets[j], 2));
        c.Each(gradient, (v, j) => 1 + (weights[j] * (v.X - targets[j])));
        c.Each(curvature, (_, j) => 3 + weights[j]);

        double Move(Variable v, int j) => v.Clamp(v.X - (gradient[j] / weights[j])) - v.X;
        double fall = c.Run(new QuadraticTerm.Descent(c.Box, weights, Operand.Infinity, gradient)).Sum;
        c.Sum(-fall, (v, j) => (gradient[j] * Move(v, j)) + (weights[j] * Move(v, j) * Move(v, j) / 2));

        Totals<double> linear = c.Run(new QuadraticTerm.Descent(c.Box, Operand.Zero, Operand.One, gradient));
        bool IsUnstopped(Variable v, int j) => double.IsInfinity(v.Room(gradient[j]));
        double Estimate(Variable v, int j) => Math.Abs(gradient[j]) * Math.Max(1, Math.Abs(v.X));
        c.Sum(linear.Sum, (v, j) => IsUnstopped(v, j) ? Estimate(v, j) : Math.Abs(gradient[j]) * v.Room(gradient[j]));
        c.Max(linear.Max, (v, j) => IsUnstopped(v, j) ? Estimate(v, j) : 0);
        Assert.Equal(linear.Max > 0, double.IsPositiveInfinity(linear.SecondSum));
    }

    public static void Entropy(KernelCase c) => Separable(c, default(EntropyProfile), x => (x * Math.Log(x), Math.Log(x) + 1, 1 / x));

    public static void LogUtility(KernelCase c) => Separable(c, default(LogUtilityProfile), Logarithm);

    public static void Power(KernelCase c) =>
        Separable(c, new PowerProfile(3), x => (0.5 / (x * x), -Math.Pow(x, -3), 3 * Math.Pow(x, -4)));

    public static void LogAffine(KernelCase c) => Affine<LogProfile>(c, 2, Logarithm, (u, change) => -change / (0.9 * u));

    public static void Logistic(KernelCase c) => Affine<LogisticProfile>(
        c,
        0,
        u => (Math.Log(1 + Math.Exp(u)), 1 / (1 + Math.Exp(-u)), 0.25 / Math.Pow(Math.Cosh(u / 2), 2)),
        (u, change) => -Math.Sign(u) * change / (Math.Abs(u) + 1.5));

    private static (double Value, double Slope, double Curvature) Logarithm(double x) => (-Math.Log(x), -1 / x, 1 / (x * x));

    private static void Separable<TProfile>(KernelCase c, TProfile profile, Formula h)
        where TProfile : struct, ISeparableProfile
    {
        Buffer<double> x = c.Draw(0.5, 2);
        Buffer<double> weights = c.Draw(0.5, 2);
        Buffer<double> gradient = c.Make((_, _) => 1);
        Buffer<double> curvature = c.Make((_, _) => 3);
        double value = c.Run(new SeparableTerm<TProfile>.Evaluation(profile, weights, x, x, gradient, curvature)).Sum;
        c.Sum(value, (_, j) => weights[j] * h(x[j]).Value);
        c.Each(gradient, (_, j) => 1 + (weights[j] * h(x[j]).Slope));
        c.Each(curvature, (_, j) => 3 + (weights[j] * h(x[j]).Curvature));

        Buffer<double> slopes = c.Make((_, _) => 1);
        Buffer<double> magnitudes = c.Make((_, _) => 2);
        c.Run(new SeparableTerm<TProfile>.Tangent(profile, weights, x, slopes, magnitudes));
        c.Each(slopes, (_, j) => gradient[j]);
        c.Each(magnitudes, (_, j) => 2 + Math.Abs(weights[j] * h(x[j]).Slope));

        // The Lagrangian is weight·h(x) + x, and bisection finds its least value on [0.4, 2.1].
        double Lagrangian(int j, double at) => (weights[j] * h(at).Value) + at;
        double Minimiser(int j)
        {
            (double low, double high) = (0.4, 2.1);
            double at = 1;
            while (low < at && at < high)
            {
                double slope = (weights[j] * h(at).Slope) + 1;
                (low, high) = slope > 0 ? (low, at) : (at, high);
                at = (low + high) / 2;
            }

            return low;
        }

        BoxView box = c.Box with { X = x, Lower = c.Make((_, _) => 0.4), Upper = c.Make((_, _) => 2.1) };
        double fall = c.Run(new SeparableTerm<TProfile>.Descent(profile, weights, box, Operand.Infinity, gradient)).Sum;
        c.Sum(fall, (_, j) => Lagrangian(j, x[j]) - Lagrangian(j, Minimiser(j)));
    }

    private static void Affine<TProfile>(KernelCase c, double offset, Formula h, Func<double, double, double> ratio)
        where TProfile : struct, IAffineProfile
    {
        Buffer<double> arguments = c.Copy(c.Box.X);
        Buffer<double> weights = c.Draw(0, 2);
        Buffer<double> slopes = c.Draw();
        Buffer<double> curvatures = c.Draw();
        Buffer<double> changes = c.Draw();
        Operand offsets = c.Make((_, _) => offset);
        double value = c.Run(new AffineTerm<TProfile>.Evaluation(offsets, weights, arguments, slopes, curvatures)).Sum;
        c.Sum(value, (v, j) => weights[j] * h(v.X + offset).Value);
        c.Each(slopes, (v, j) => weights[j] * h(v.X + offset).Slope);
        c.Each(curvatures, (v, j) => weights[j] * h(v.X + offset).Curvature);
        c.Max(c.Run(new AffineTerm<TProfile>.Ratio(arguments, changes)).Max, (v, j) => ratio(v.X + offset, changes[j]));
    }
}
