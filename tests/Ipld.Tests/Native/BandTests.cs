using Ipld.Numerics;

namespace Ipld.Tests.Native;

/// <summary>The factor of a narrow band, against products computed entry by entry.</summary>
public class BandTests
{
    [Fact]
    public void ItSolvesAtEveryWidthAndRefusesAnIndefiniteMatrix()
    {
        using BufferPool pool = new();
        BandCholesky factor = new(pool);
        foreach (int width in (int[])[19, 0, 1, 2, 3, 4, 7, 8, 9, 64])
        {
            Random random = new(width);
            int size = (5 * width) + 3;
            (int Row, int Column, double Value)[] entries =
            [
                .. from j in Enumerable.Range(0, size)
                   from i in Enumerable.Range(Math.Max(0, j - width), Math.Min(j, width) + 1)
                   where i == j || random.Next(4) > 0
                   select (i, j, i == j ? width + 1 : random.NextDouble() - 0.5),
            ];
            (int[] starts, int[] rows) = Pattern(size, entries);
            double[] values = [.. entries.Select(entry => entry.Value)], x = random.Vector(size), product = new double[size];
            foreach ((int i, int j, double value) in entries)
            {
                product[i] += value * x[j];
                product[j] += i == j ? 0 : value * x[i];
            }

            Assert.True(BandCholesky.Suits(starts, rows));
            factor.Analyze(starts, rows);
            Assert.True(factor.TryFactor(starts, rows, values));
            factor.Solve(product);
            Expect.Near(x, product, 1e-12);
            values[^1] = -1;
            Assert.False(factor.TryFactor(starts, rows, values));
        }
    }

    [Fact]
    public void AQuasiDefiniteMatrixNeedsEachPivotToHaveItsDiagonalsSign()
    {
        using BufferPool pool = new();
        BandCholesky factor = new(pool);
        (int[] starts, int[] rows) = Pattern(3, [(0, 0, 0), (0, 1, 0), (1, 1, 0), (1, 2, 0), (2, 2, 0)]);
        factor.Analyze(starts, rows);
        Assert.False(factor.TryFactor(starts, rows, [2, 1, -1, 1, -3]));
        Assert.True(factor.TryFactor(starts, rows, [2, 1, -1, 1, -3], isDefinite: false));
        double[] product = [4, 2, -7];
        factor.Solve(product);
        Expect.Near([1, 2, 3], product, 1e-14);

        // The last pivot is −0.5 + 1/1.5.
        Assert.False(factor.TryFactor(starts, rows, [2, 1, -1, 1, -0.5], isDefinite: false));
    }

    [Fact]
    public void AFewEntriesFarFromTheDiagonalAreNoBand()
    {
        (int[] starts, int[] rows) = Pattern(100, [.. Enumerable.Range(0, 99).Select(j => (j, j, 1.0)), (89, 99, 1), (99, 99, 2)]);
        Assert.False(BandCholesky.Suits(starts, rows));
    }

    private static (int[] Starts, int[] Rows) Pattern(int size, (int Row, int Column, double Value)[] entries) => (
        [.. Enumerable.Range(0, size + 1).Select(j => entries.Count(entry => entry.Column < j))],
        [.. entries.Select(entry => entry.Row)]);
}
