using Ipld.Blocks.Batches;
using Ipld.Blocks.Schur;
using Ipld.Numerics;

namespace Ipld.Tests.Engine.Kernels;

/// <summary>The formulas of the exact slaves' kernels, and of their columns of W.</summary>
internal static class SlaveChecks
{
    private const double Price = 0.7, Share = 1e-3;

    public static void ExactSlave(KernelCase c) => Check<Operand>(c, c.Box.Lower, c.Box.Upper, c.Draw(0.5, 2), c.Draw());

    public static void UniformExactSlave(KernelCase c)
    {
        Operand Constant(double value) => Operand.Constant(value, c.Room<double>(Operand.Width));
        Check<Uniform>(c, Constant(-0.4), Constant(0.6), Constant(1.5), Constant(0.1));
    }

    public static void ShortColumnsOfW(KernelCase c)
    {
        (Buffer<double> column, Buffer<double> other, Buffer<double> vector) = (c.Draw(), c.Draw(), c.Draw());
        (Buffer<float> first, Buffer<float> second) = (c.Room<float>(c.Length), c.Room<float>(c.Length));
        c.Max(c.Run(new ShortColumns.Largest(column)).Max, (_, j) => Math.Abs(column[j]));
        c.Run(new ShortColumns.Shorten(column, 3, first));
        c.Run(new ShortColumns.Shorten(other, 1, second));
        Assert.Equal(c.Variables.Select((_, j) => (float)(3 * column[j])), first.Span.ToArray());

        Buffer<double> sum = c.Copy(c.Box.X);
        Totals<double> products = c.Run(new ShortColumns.Relay(new(first, second), vector, new(second, first), 2, 5, sum));
        c.Sum(products.Sum, (_, j) => first[j] * vector[j]);
        c.Sum(products.SecondSum, (_, j) => second[j] * vector[j]);
        c.Each(sum, (v, j) => v.X + (2.0 * second[j]) + (5.0 * first[j]));
    }

    private static void Check<T>(KernelCase c, Operand lower, Operand upper, Operand weights, Operand costs)
        where T : struct, IOperand<T>
    {
        (Buffer<double> targets, Buffer<double> form, Buffer<double> pull, Buffer<double> x) = (c.Draw(), c.Draw(), c.Draw(), c.Draw());
        SlaveResponse<T> response = new(lower, upper, weights, targets, costs, form, pull);
        double Free(int j) => targets[j] + (((Price * form[j]) - costs[j] - pull[j]) / weights[j]);
        double Best(int j) => Math.Clamp(Free(j), lower[j], upper[j]);

        Totals<double> tangent = c.Run(new SlaveKernels.Probe<T>(response, Price));
        c.Sum(tangent.Sum, (_, j) => form[j] * Best(j));
        c.Sum(tangent.SecondSum, (_, j) => Free(j) == Best(j) ? form[j] * form[j] / weights[j] : 0);

        (Bits below, Bits above) = (new(c.Room<ulong>(1)), new(c.Room<ulong>(1)));
        Totals<double> at = c.Run(new SlaveKernels.Minimize<T>(response, Price, x, below, above));
        c.Each(x, (_, j) => Best(j));
        c.Sum(at.Sum, (_, j) => form[j] * Best(j));
        c.Sum(at.SecondSum, (_, j) => (weights[j] * Math.Pow(Best(j) - targets[j], 2) / 2) + (costs[j] * Best(j)));
        for (int j = 0; j < c.Length; j++)
            Assert.Equal((Free(j) < lower[j], Free(j) > upper[j]), (((below.Words[0] >> j) & 1) == 1, ((above.Words[0] >> j) & 1) == 1));

        // Every other variable is released.
        below.Words[0] &= 0x5555555555555555;
        above.Words[0] &= 0x5555555555555555;
        bool IsHeld(int j) => j % 2 == 0 && Free(j) != Best(j);
        c.Run(new SlaveKernels.Release<T>(response, Price, below, above, x));
        c.Each(x, (_, j) => IsHeld(j) ? 0 : weights[j] * (Best(j) - Free(j)));
        c.Run(new SlaveKernels.Invert<T>(response, below, above, Share, x));
        c.Each(x, (_, j) => lower[j] == upper[j] ? 0 : (IsHeld(j) ? Share : 1) / weights[j]);
    }
}
