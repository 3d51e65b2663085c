namespace Ipld.Tests.Engine;

/// <summary>Blocks with a sparse factor of their own, under objectives that are not linear.</summary>
public class SparseBlockTests
{
    private const int Side = 20, Size = Side * Side;

    /// <summary>The sums of a table's rows, and then of its columns. One of them follows from the others.</summary>
    private static readonly Matrix Margins = Matrix.FromEntries(
        2 * Side, Size, Enumerable.Range(0, Size).SelectMany(j => ((int, int, double)[])[(j / Side, j, 1), (Side + (j % Side), j, 1)]));

    [Theory]
    [InlineData(Backend.Managed, 1)]
    [InlineData(Backend.Auto, 1e6)]
    public void TheTableOfMostEntropyIsTheProductOfItsMarginsAsTheyChange(Backend backend, double total)
    {
        Random random = new(1);
        Polytope tables = new(Margins, 1, 1, Box.NonNegative());
        Problem problem = new();
        problem.AddBlock(Size, new Entropy(1), tables, Coupling.None);

        // A relative error δ in a cell x costs x·δ²/2, so this tolerance holds even the smallest cell to 1%.
        using Solver solver = new(problem, new() { Backend = backend, Tolerance = 1e-9 });
        for (int round = 0; round < 3; round++)
        {
            (double[] rows, double[] columns) = (Shares(random), Shares(random));
            double[] margins = [.. rows.Concat(columns).Select(share => total * share)];
            tables.UpdateLimits(margins, margins);
            double[] product = [.. rows.SelectMany(row => columns.Select(column => total * row * column))];
            Solution solution = Expect.Optimal(product.Sum(x => x * Math.Log(x)), solver.Resolve());
            Expect.Near([.. product.Select(_ => 1.0)], [.. solution.X.ToArray().Zip(product, (x, expected) => x / expected)], 1e-2);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void TwoTablesShareEachCellFairly(double alpha)
    {
        // The first table's margins hold each of its cells to 1, and the second takes the rest of each cell's capacity of 5.
        Problem problem = new();
        problem.AddRows(Size, Limits.AtMost(5));
        foreach (double most in (double[])[Side, 9 * Side])
        {
            Polytope table = new(Margins, double.NegativeInfinity, most, Box.NonNegative());
            problem.AddBlock(Size, new AlphaFair(alpha, 1), table, Coupling.Identity());
        }

        Solution solution = problem.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near([.. Enumerable.Repeat(1.0, Size), .. Enumerable.Repeat(4.0, Size)], solution.X, 1e-3);
    }

    private static double[] Shares(Random random)
    {
        double[] weights = random.Vector(Side, 0.5, 2);
        return Array.ConvertAll(weights, weight => weight / weights.Sum());
    }
}
