namespace Ipld.Tests.Engine;

/// <summary><see cref="Solver.Confirm"/>, and the prices of polytopes.</summary>
public class ClaimTests
{
    [Fact]
    public void ATrueClaimTakesNoStepAndKeepsItsPoint()
    {
        Solution solution =
            Expect.Optimal(-11, Confirm(4, new() { Status = SolveStatus.Optimal, X = Of(3, 1), Prices = Of(2), Iterations = 7 }));
        Assert.Equal([7, 3, 1], [solution.Iterations, .. solution.X]);
    }

    [Theory]
    [InlineData(SolveStatus.Optimal, 3, 0.9, 2)]
    [InlineData(SolveStatus.Optimal, 3, 1.1, 2)]
    [InlineData(SolveStatus.Optimal, 4, 0, 3)]
    [InlineData(SolveStatus.Optimal, 3, 1, 0)]
    [InlineData(SolveStatus.Infeasible, 0, 0, 1)]
    [InlineData(SolveStatus.Unbounded, 0, 1, 0)]
    public void AFalseClaimIsNotBelieved(SolveStatus status, double x, double y, double price)
    {
        double[] certificate = status is SolveStatus.Unbounded ? [x, y] : [price];
        Claim claim = new() { Status = status, X = Of(x, y), Prices = Of(price), Certificate = certificate };
        Assert.NotEqual(0, Expect.Optimal(-11, Confirm(4, claim)).Iterations);
    }

    [Theory]
    [InlineData(SolveStatus.Infeasible, -1, 1.0)]
    [InlineData(SolveStatus.Unbounded, double.PositiveInfinity, 0.0, 1.0)]
    public void ATrueCertificateTakesNoStep(SolveStatus status, double limit, params double[] certificate)
    {
        Solution solution = Confirm(limit, new() { Status = status, X = Of(0, 0), Certificate = certificate });
        Assert.Equal((status, 0), (solution.Status, solution.Iterations));
        Expect.Near(certificate, solution.Certificate);
    }

    [Fact]
    public void AStoppedClaimPastItsDeadlineIsEvaluatedWithNoSearchForScales()
    {
        using Solver solver = new(Program(limit: 4), new() { Threads = 1 });
        Claim claim = new() { Status = SolveStatus.TimeLimit, X = Of(1, 2), Prices = Of(3) };
        Solution late = solver.Confirm(claim, TimeSpan.Zero);
        Assert.Equal(SolveStatus.TimeLimit, late.Status);

        // At a price of 3 no variable gains by growing, so the bound is −3·4.
        Expect.Near([-7, -12, 0, 1, 2], [late.Objective, late.Bound, late.Violation, .. late.X]);
        Assert.Equal(double.PositiveInfinity, Assert.Single(Insides.BatchesOf(solver)).Parts.Sizes[0]);

        Expect.Optimal(-11, solver.Confirm(claim));
        Assert.True(double.IsFinite(Assert.Single(Insides.BatchesOf(solver)).Parts.Sizes[0]));
    }

    [Fact]
    public void AClaimOfAnotherSizeIsRefused() =>
        Expect.Refused("certificate has 0 numbers", () => Confirm(4, new() { Status = SolveStatus.Infeasible, X = Of(0, 0) }));

    [Theory]
    [InlineData(4)]
    [InlineData(300)]
    public void APolytopesRowsHaveTheirPrices(int size)
    {
        // Each variable must be at least 1 more than the one before. So a row's price is the number of variables that it holds up.
        Solution solution = Expect.Optimal(size * (size - 1) / 2.0, Chain(size, most: double.PositiveInfinity).Solve());
        Expect.Near([.. Enumerable.Range(1, size - 1).Select(row => (double)row - size)], solution.PolytopePrices, 1e-5);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(300)]
    public void APolytopeThatIsEmptyHasItsCertificate(int size)
    {
        Solution solution = Chain(size, most: size - 2).Solve();
        Assert.Equal(SolveStatus.Infeasible, solution.Status);
        double[] weights = [0, .. solution.PolytopeCertificate, 0];
        double least = Enumerable.Range(0, size).Sum(j => Math.Min(0, weights[j] - weights[j + 1]) * (size - 2));
        Assert.True(weights.Max() <= 0 && least > weights.Sum());
    }

    private static double[] Of(params double[] values) => values;

    private static Problem Chain(int size, double most)
    {
        Matrix steps = Matrix.FromEntries(
            size - 1, size, Enumerable.Range(0, size - 1).SelectMany(row => ((int, int, double)[])[(row, row, -1), (row, row + 1, 1)]));
        Problem problem = new();
        problem.AddBlock(size, new Linear(1), new Polytope(steps, 1, double.PositiveInfinity, new Box(0, most)), Coupling.None);
        return problem;
    }

    private static Solution Confirm(double limit, Claim claim)
    {
        using Solver solver = new(Program(limit));
        return solver.Confirm(claim);
    }

    /// <summary>Maximises 3x + 2y, with x at most 3 and x + y at most the limit.</summary>
    private static Problem Program(double limit)
    {
        Problem problem = new();
        problem.AddRows(1, Limits.AtMost(limit));
        Box bounds = new(Of(0, 0), Of(3, double.PositiveInfinity));
        problem.AddBlock(2, new Linear(Of(-3, -2)), bounds, Coupling.FromMatrix(Matrix.FromRows(1, 2, [1, 1])));
        return problem;
    }
}
