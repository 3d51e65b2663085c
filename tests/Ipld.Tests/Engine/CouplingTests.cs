namespace Ipld.Tests.Engine;

public class CouplingTests
{
    [Theory]
    [InlineData(1, 0, 1)]
    [InlineData(2, 0, 3)]
    [InlineData(3, 70_000, 1)]
    [InlineData(4, 0, 0)]
    public void ATreeAgreesWithItsMatrix(int seed, int unusedRows, int rank)
    {
        const int Size = 60, Rows = 100;
        Random random = new(seed);
        Problem byTree = new();
        Problem byMatrix = new();
        double[] capacities = [.. new double[unusedRows], .. random.Vector(Rows, 1, 6)];
        byTree.AddRows(capacities.Length, Limits.AtMost(capacities));
        byMatrix.AddRows(capacities.Length, Limits.AtMost(capacities));
        for (int block = 0; block < 8; block++)
        {
            int[] parents = [.. Enumerable.Range(0, Size).Select(j => random.Next(-1, j))];
            int[] rows = [.. Enumerable.Range(unusedRows, Rows).OrderBy(_ => random.Next()).Take(Size)];
            IEnumerable<(int, int, double)> Route(int j, int at) => at < 0 ? [] : Route(j, parents[at]).Append((rows[at], j, 1));
            Objective objective = new Quadratic(0.1, random.Vector(Size, 0, 1));
            objective += rank == 0 ? Objective.Zero : new LogAffine(random.Rows(rank, Size, 0, 1).AsMatrix(), 0.5, 1);
            byTree.AddBlock(Size, objective, new Box(0, 1), Coupling.Tree(parents, rows));
            Matrix matrix = Matrix.FromEntries(capacities.Length, Size, Enumerable.Range(0, Size).SelectMany(j => Route(j, j)));
            byMatrix.AddBlock(Size, objective, new Box(0, 1), Coupling.FromMatrix(matrix));
        }

        SolverOptions tight = new() { Tolerance = 1e-10 };
        Solution tree = byTree.Solve(tight);
        Solution columns = Expect.Optimal(tree.Objective, byMatrix.Solve(tight), 1e-9);
        Assert.Equal(SolveStatus.Optimal, tree.Status);
        Assert.Contains(tree.Prices.ToArray(), price => price > 0);
        Expect.Near(tree.X, columns.X, 1e-5);
        Expect.Near(tree.Loads, columns.Loads, 1e-5);
    }

    [Fact]
    public void ManyOneVariableBlocksGiveTheAnswerOfOneLargeBlock()
    {
        const int Size = 10_000;
        double[] targets = new Random(1).Vector(Size, 0, 2);
        Problem many = new();
        Problem one = new();
        many.AddRows(1, Limits.AtMost(Size / 4.0));
        one.AddRows(1, Limits.AtMost(Size / 4.0));
        foreach (double target in targets)
            many.AddBlock(1, new Quadratic(1, target), new Box(0, 1), Coupling.Identity());
        Matrix total = Matrix.FromRows(1, Size, [.. Enumerable.Repeat(1.0, Size)]);
        one.AddBlock(Size, new Quadratic(1, targets), new Box(0, 1), Coupling.FromMatrix(total));

        Assert.Equal(3, Blocks.Setup.BatchPlanner.Plan(many.State().Blocks).Count);
        Solution split = many.Solve();
        Solution whole = Expect.Optimal(split.Objective, one.Solve(), 1e-6);
        Expect.Near(whole.X, split.X, 1e-9);
        Expect.Near([.. targets.Select(target => Math.Clamp(target - whole.Prices[0], 0, 1))], whole.X, 2e-3);
    }

    [Fact]
    public void RepeatedEntriesAddUp()
    {
        Problem problem = new();
        problem.AddRows(2, new Limits(double.NegativeInfinity, double.PositiveInfinity));
        Matrix repeated = Matrix.FromColumns(2, [0, 3, 4], [1, 0, 1, 0], [2, 3, 4, 5]);
        problem.AddBlock(2, Objective.Zero, new Box([1, 10], [1, 10]), Coupling.FromMatrix(repeated));
        Expect.Near([53, 6], problem.Solve().Loads, 0);
    }
}
