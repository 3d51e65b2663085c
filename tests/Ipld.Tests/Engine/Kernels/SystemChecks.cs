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
        LaneTriangles.Triangles matrix = new(c.Draw(0, 0, each: Size * (Size + 1) / 2), Size, lanes);
        Buffer<double> rows = c.Draw(each: Rank * Size);
        Buffer<double> weights = c.Draw(0, 2, each: Rank);
        Buffer<double> inverse = c.Draw(0.5, 2, each: Size);
        Buffer<double> gradient = c.Draw(each: Size);
        Buffer<double> step = c.Draw(each: Size);
        Buffer<double> lastRow = c.Draw(0, 0.2, each: Size);
        c.Run(new LaneTriangles.AddRow(matrix, Size - 1, lastRow));
        c.Run(new LaneTriangles.AddOuterProducts(matrix, rows, weights, Rank));
        c.Run(new LaneTriangles.Cholesky(matrix, inverse));
        c.Run(new LaneTriangles.Substitute(matrix, gradient, step));
        for (int lane = 0; lane < lanes; lane++)
        {
            double[][] own = [.. Lane(rows, lane, lanes).Chunk(Size)];
            double[] d = Lane(step, lane, lanes);
            double[] weight = Lane(weights, lane, lanes);
            double[] diagonal = Lane(inverse, lane, lanes);
            double[] lowRank = own.Transposed().Times([.. own.Times(d).Select((value, k) => weight[k] * value)]);
            double[] added = Lane(lastRow, lane, lanes);
            double OfRow(int j) => j == Size - 1 ? added.Zip(d, (a, b) => a * b).Sum() : added[j] * d[^1];
            Expect.Near(Lane(gradient, lane, lanes), [.. d.Select((value, j) => -(value / diagonal[j]) - lowRank[j] - OfRow(j))], 1e-12);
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

    /// <summary>A cycle of four forms on four variables, whose normal equations have fill.</summary>
    public static void SharedSparsePattern(KernelCase c)
    {
        const int Forms = 4;
        int lanes = c.Length;
        if (lanes == 0)
            return;
        Buffer<double> entries = c.Draw(each: 2 * Forms), inverse = c.Draw(0.5, 2, Forms), inverseWeights = c.Draw(0.5, 2, Forms);
        Buffer<double> x = c.Draw(each: Forms), targets = c.Draw(each: Forms), step = c.Draw(0, 0, Forms), sum = c.Draw(0, 0, Forms);
        Matrix Cycle(int lane) => Matrix.FromEntries(
            Forms, Forms, Lane(entries, lane, lanes).Select((value, k) => (k / 2, (k + 1) / 2 % Forms, value)));
        SharedPattern pattern = SharedPattern.TryFind(new(Cycle(0), 0, 1))!;
        using BufferPool pool = new();
        LaneRows forms = LaneRows.Of([.. Enumerable.Range(0, lanes).Select(Cycle)], pattern.Rows, pool);

        Buffer<double> factor = c.Draw(0, 0, pattern.Analysis.Places), y = c.Draw(each: Forms), residuals = c.Draw(each: Forms);
        c.Run(new PatternSystem.Assemble(forms, pattern.Terms, pattern.Diagonal, inverse, inverseWeights, factor));
        c.Run(new LaneCholesky.Factorize(pattern.Analysis, lanes, factor, residuals));
        c.Run(new LaneRows.Product(forms, x, y, inMagnitude: false));
        c.Run(new LaneCholesky.Substitute(pattern.Analysis, lanes, factor, y));
        c.Run(new PatternSystem.Respond(forms, inverse, y, step));
        c.Run(new LaneRows.Combination(forms, y, sum, inMagnitude: false));
        c.Run(new PatternSystem.Residual(forms, Forms * lanes, x, step, targets, inverseWeights, y, residuals));
        for (int lane = 0; lane < lanes; lane++)
        {
            double[][] rows = [.. Enumerable.Range(0, Forms).Select(_ => new double[Forms])];
            foreach ((int k, double value) in Lane(entries, lane, lanes).Index())
                rows[k / 2][(k + 1) / 2 % Forms] = value;
            double[] multipliers = Lane(y, lane, lanes), pull = rows.Transposed().Times(multipliers);
            Expect.Near(pull, Lane(sum, lane, lanes), 1e-12);
            Expect.Near([.. pull.Zip(Lane(inverse, lane, lanes), (p, d) => -p * d)], Lane(step, lane, lanes), 1e-12);

            // The multipliers solve (G·D⁻¹·Gᵀ + 1/weight)·y = G·x, so the residual is −G·x − targets.
            double[] expected = [.. rows.Times(Lane(x, lane, lanes)).Zip(Lane(targets, lane, lanes), (form, target) => -form - target)];
            Expect.Near(expected, Lane(residuals, lane, lanes), 1e-12);
        }

        GC.KeepAlive(pattern);
    }

    private static double[] Lane(Buffer<double> interleaved, int lane, int lanes) =>
        [.. interleaved.Span.ToArray().Where((_, position) => position % lanes == lane)];
}
