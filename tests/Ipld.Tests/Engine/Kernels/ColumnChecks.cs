using Ipld.Columns.Groups;
using Ipld.Numerics;

namespace Ipld.Tests.Engine.Kernels;

/// <summary>The formulas of the kernels on groups of columns.</summary>
internal static class ColumnChecks
{
    private const int Width = 3;

    public static void SimplexSystem(KernelCase c)
    {
        (Buffer<double> weights, Buffer<double> gradient) = (c.Draw(0.1, 2, Width), c.Draw(each: Width));
        double Sum(int group, Func<int, double> term) => Enumerable.Range(0, Width).Sum(level => term(group + (level * c.Length)));
        double Total(int group) => Sum(group, at => weights[at]);
        double Deviation(int group, int at) => gradient[at] - (Sum(group, other => weights[other] * gradient[other]) / Total(group));

        SimplexLanes lanes = new(weights, c.Make((_, group) => 1 / Total(group)));
        Buffer<double> step = c.Copy(gradient), diagonal = c.Draw(each: Width), energies = c.Copy(gradient);
        c.Run(new ColumnKernels.Solve(lanes, step));
        c.Run(new ColumnKernels.Diagonal(lanes, diagonal));
        c.Run(new ColumnKernels.Energy(lanes, gradient, energies));
        for (int at = 0; at < weights.Length; at++)
        {
            Expect.Near(-weights[at] * Deviation(at % c.Length, at), step[at], 1e-12);
            Expect.Near(weights[at] - (weights[at] * weights[at] / Total(at % c.Length)), diagonal[at], 1e-12);
            Expect.Near(gradient[at] + (diagonal[at] * Math.Pow(gradient[at] - gradient[at % c.Length], 2)), energies[at], 1e-12);
        }
    }

    public static void PairStep(KernelCase c)
    {
        (Buffer<double> x, Buffer<double> z, Buffer<double> affine, Buffer<double> dualAffine) =
            (c.Draw(0.1, 1), c.Draw(0.1, 1), c.Draw(), c.Draw());
        (Buffer<double> weights, Buffer<double> prices, Buffer<double> targets, Buffer<double> change) =
            (c.Draw(1, 2), c.Draw(), c.Draw(), c.Draw());
        PairSteps pairs = new(x, z, c.Copy(affine), c.Copy(dualAffine));
        c.Run(new ColumnKernels.Aim(pairs, weights, prices, new(Centre: 0.3, Primal: 0.9, Dual: 0.7), targets));
        c.Each(targets, (_, j) => (0.3 * weights[j]) - (Math.Max(0.9 * affine[j], -x[j]) * Math.Max(0.7 * dualAffine[j], -z[j])));
        c.Each(pairs.Step, (_, j) => prices[j] - (targets[j] / x[j]));

        Totals<double> sums = c.Run(new ColumnKernels.Complete(pairs, targets, change));
        c.Each(pairs.Step, (_, j) => prices[j] - (targets[j] / x[j]) + change[j]);
        c.Each(targets, (_, j) => (x[j] * z[j]) + (x[j] * pairs.DualStep[j]) + (z[j] * pairs.Step[j]));
        c.Sum(sums.Sum, (_, j) => z[j] * pairs.Step[j]);
        c.Sum(sums.SecondSum, (_, j) => pairs.Step[j] * pairs.DualStep[j]);
    }

    public static void Overshoot(KernelCase c)
    {
        PairSteps pairs = new(c.Draw(0.1, 1), c.Draw(0.1, 1), c.Draw(-2, 2), c.Draw(-2, 2));
        (Buffer<double> charges, Buffer<double> mostRates) = (c.Draw(0, 1), c.Draw(0, 1));
        Totals<double> sums = c.Run(new ColumnKernels.Overshoot(pairs, charges, mostRates, 0.8));
        c.Sum(sums.Sum, (_, j) => charges[j] * Math.Max(0, -pairs.X[j] - (0.8 * pairs.Step[j])));
        c.Sum(sums.SecondSum, (_, j) => mostRates[j] * Math.Max(0, -pairs.Z[j] - (0.8 * pairs.DualStep[j])));
    }
}
