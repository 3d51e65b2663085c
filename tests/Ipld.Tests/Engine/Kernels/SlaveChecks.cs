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
        (Buffer<double> column, Buffer<float> shortened) = (c.Draw(), c.Room<float>(c.Length));
        c.Max(c.Run(new ShortColumns.Largest(column)).Max, (_, j) => Math.Abs(column[j]));
        c.Run(new ShortColumns.Shorten(column, 3, shortened));
        Assert.Equal(c.Variables.Select((_, j) => (float)(3 * column[j])), shortened.Span.ToArray());

        // W·Wᵀ·v for up to six columns, in units that a float cannot hold.
        using BufferPool pool = new();
        Buffer<double>[] columns = [.. Enumerable.Range(0, 1 + (c.Length % 6)).Select(_ => c.Draw(-1e30, 1e30))];
        ShortColumns w = new(columns.Length, pool);
        w.Begin(c.Length);
        foreach ((int index, Buffer<double> own) in columns.Index())
            w.Write(index, own, divisor: 1 + index);
        (Buffer<double> vector, Buffer<double> sum) = (c.Draw(-1e-60, 1e-60), c.Copy(c.Box.X));
        w.AddProduct(vector, sum, blas: null);
        double Product(int j) => columns.Select((own, k) => own[j] * Vectors.Dot(own, vector) / Math.Pow(1 + k, 2)).Sum();
        Expect.Near([.. c.Variables.Select((v, j) => v.X + Product(j))], sum, 1e-5);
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
