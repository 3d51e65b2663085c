using Ipld.Blocks.Batches;
using Ipld.Numerics;

namespace Ipld.Tests.Engine.Kernels;

/// <summary>The formulas of the local Newton systems' kernels. In the interleaved ones, each position is a block of its own.</summary>
internal static class SystemChecks
{
    private const int Size = 3, Rank = 2;

    public static void ShermanMorrison(KernelCase c)
    {
        Buffer<double> form = c.Draw();
        Buffer<double> inverse = c.Draw();
        Buffer<double> step = c.Draw();
        c.Sum(c.Run(new DiagonalSystem.WeightedDot(form, inverse, c.Box.X)).Sum, (v, j) => form[j] * inverse[j] * v.X);
        c.Run(new DiagonalSystem.Recover(form, 3, inverse, c.Box.X, step));
        c.Each(step, (v, j) => inverse[j] * ((3 * form[j]) - v.X));
    }

    public static void LongRows(KernelCase c)
    {
        Buffer<double> row = c.Draw();
        Buffer<double> sum = c.Copy(c.Box.X);
        c.Sum(c.Run(new LowRankRows.Product(row, c.Box.X)).Sum, (v, j) => row[j] * v.X);
        c.Run(new LowRankRows.AddMultiple(sum, 3, row));
        c.Each(sum, (v, j) => v.X + (3 * row[j]));
    }

    public static void InterleavedProduct(KernelCase c)
    {
        int lanes = c.Length;
        Buffer<double> rows = c.Draw(each: Rank * Size);
        Buffer<double> x = c.Draw(each: Size);
        Buffer<double> product = c.Draw(each: Rank);
        c.Run(new LowRankRows.LaneProduct(rows, Rank, Size, Size * lanes, lanes, lanes, x, product, keep: false));
        for (int lane = 0; lane < lanes; lane++)
            Expect.Near(Lane(rows, lane, lanes).Chunk(Size).ToArray().Times(Lane(x, lane, lanes)), Lane(product, lane, lanes), 1e-12);
    }

    public static void InterleavedCholesky(KernelCase c)
    {
        int lanes = c.Length;
        Buffer<double> matrix = c.Draw(0, 0, each: Size * Size);
        Buffer<double> rows = c.Draw(each: Rank * Size);
        Buffer<double> weights = c.Draw(0, 2, each: Rank);
        Buffer<double> inverse = c.Draw(0.5, 2, each: Size);
        Buffer<double> gradient = c.Draw(each: Size);
        Buffer<double> step = c.Draw(each: Size);
        c.Run(new InterleavedSystem.AddGram(matrix, Size, lanes, rows, weights, Rank));
        c.Run(new InterleavedSystem.Factorize(matrix, Size, lanes, inverse));
        c.Run(new InterleavedSystem.Substitute(matrix, Size, lanes, gradient, step));
        for (int lane = 0; lane < lanes; lane++)
        {
            double[][] own = [.. Lane(rows, lane, lanes).Chunk(Size)];
            double[] d = Lane(step, lane, lanes);
            double[] weight = Lane(weights, lane, lanes);
            double[] diagonal = Lane(inverse, lane, lanes);
            double[] lowRank = own.Transposed().Times([.. own.Times(d).Select((value, k) => weight[k] * value)]);
            Expect.Near(Lane(gradient, lane, lanes), [.. d.Select((value, j) => -(value / diagonal[j]) - lowRank[j])], 1e-12);
        }
    }

    public static void ProductFormCholesky(KernelCase c)
    {
        int lanes = c.Length, length = Size * lanes;
        Buffer<double> rows = c.Draw(each: Rank * Size), weights = c.Draw(0, 2, each: Rank), inverse = c.Draw(0.5, 2, each: Size);
        Buffer<double> downdates = c.Draw(each: Rank * Size), gradient = c.Draw(each: Size), step = c.Draw(each: Size);
        ProductForm factor = new(length, lanes, c.Draw(each: Rank * Size), c.Draw(each: Rank * Size), c.Copy(inverse));
        for (int k = 0; k < Rank; k++)
            c.Run(new ProductFormSystem.Update(
                factor, k, rows.Slice(k * length, length), weights.Slice(k * lanes, lanes), downdates.Slice(k * length, length)));
        c.Run(new ProductFormSystem.Substitute(factor, Rank, gradient, step));
        for (int lane = 0; lane < lanes; lane++)
        {
            double[][] own = [.. Lane(rows, lane, lanes).Chunk(Size)], v = [.. Lane(downdates, lane, lanes).Chunk(Size)];
            double[] d = Lane(step, lane, lanes), g = Lane(gradient, lane, lanes);
            double[] weight = Lane(weights, lane, lanes), diagonal = Lane(inverse, lane, lanes);
            double[] lowRank = own.Transposed().Times([.. own.Times(d).Select((value, k) => weight[k] * value)]);
            Expect.Near(g, [.. d.Select((value, j) => -(value / diagonal[j]) - lowRank[j])], 1e-12);
            Expect.Near(d, [.. v.Transposed().Times(v.Times(g)).Select((value, j) => value - (diagonal[j] * g[j]))], 1e-12);
        }
    }

    private static double[] Lane(Buffer<double> interleaved, int lane, int lanes) =>
        [.. interleaved.Span.ToArray().Where((_, position) => position % lanes == lane)];
}
