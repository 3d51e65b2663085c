namespace Ipld.Tests.Engine;

public class ClosedFormTests
{
    private static readonly double[] C = [1, -2, 0.5, 3];

    [Fact]
    public void EntropyOnASimplexIsSoftmax()
    {
        double sum = C.Sum(cost => Math.Exp(-cost));
        Solution solution = Expect.Optimal(-Math.Log(sum), Solve(4, new Linear(C) + new Entropy(1), Polytope.Simplex(4)));
        Expect.Near([.. C.Select(cost => Math.Exp(-cost) / sum)], solution.X, 1e-4);
        Assert.Equal(0, solution.DualResidual);
    }

    [Fact]
    public void ALinearCostOnASimplexPicksTheCheapestWithAProof() =>
        Assert.Equal(0, Expect.Optimal(-6, Solve(4, new Linear(C), Polytope.Simplex(4, 3))).DualResidual);

    [Fact]
    public void ALinearCostOnABallIsItsNorm() => Expect.Optimal(C.Sum() - (2 * Catalogue.Norm(C)), Solve(4, new Linear(C), new Ball(2, 1)));

    [Fact]
    public void AFullQuadraticWithNoSetIsALinearSystem()
    {
        Objective objective = new QuadraticForm(new double[,] { { 2, 1 }, { 1, 2 } }) + new Linear([-4, -5]);
        Solution solution = Expect.Optimal(-7, Solve(2, objective, null));
        Expect.Near([1, 2], solution.X);
    }

    [Fact]
    public void OpposedLogisticTermsBalanceAtTheLogOdds()
    {
        Objective loss = new Logistic(new double[,] { { -1 }, { 1 } }, [30, -30], [3, 1]);
        Expect.Near(30 + Math.Log(3), Expect.Optimal((3 * Math.Log(4.0 / 3)) + Math.Log(4), Solve(1, loss, null)).X[0], 1e-4);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(6)]
    public void FairSharesFollowTheRootsOfTheWeights(double alpha)
    {
        double[] weights = [1, 2, 5];
        double[] roots = [.. weights.Select(weight => Math.Pow(weight, 1 / alpha))];
        Problem problem = new();
        problem.AddRows(1, Limits.AtMost(2));
        problem.AddBlock(3, new AlphaFair(alpha, weights), coupling: Coupling.FromMatrix(new double[,] { { 1, 1, 1 } }));
        Solution solution = problem.Solve(new() { Tolerance = 1e-10 });
        Assert.Equal((SolveStatus.Optimal, 0), (solution.Status, solution.DualResidual));
        Expect.Near([.. roots.Select(root => 2 * root / roots.Sum())], solution.X, 1e-5);
    }

    [Fact]
    public void AStartIsFoundInsideTheLogarithmsDomain()
    {
        // The middle of the box is outside 9 < x < 9.5.
        Objective barrier = new LogAffine(new double[,] { { 1 }, { -1 } }, [-9, 9.5], 1);
        Expect.Optimal(-2 * Math.Log(0.25), Solve(1, barrier, new Box(0, 10)));
        Expect.Refused<InvalidOperationException>("Block 0 has no point to start from", () => Solve(1, barrier, new Box(0, 8)));
    }

    [Fact]
    public void AnEmptyPolytopeIsInfeasible()
    {
        Polytope empty = new(new double[,] { { 1, 1 } }, 3, 4, new Box(0, 1));
        Assert.Equal(SolveStatus.Infeasible, Solve(2, new Quadratic(1), empty).Status);
    }

    [Fact]
    public void AnObjectiveWithNoMinimumIsNotOptimal()
    {
        Assert.NotEqual(SolveStatus.Optimal, Solve(1, new AlphaFair(1, 1), null).Status);
        Assert.NotEqual(SolveStatus.Optimal, Solve(1, new Linear(-1e-9), Box.NonNegative()).Status);
    }

    [Fact]
    public void AQuadraticMustBeConvexAndSymmetric()
    {
        Expect.Refused("not convex", () => new QuadraticForm(new double[,] { { 1, 0 }, { 0, -1e-9 } }));
        double[,] indefinite = { { 1, -0.6, -0.6 }, { -0.6, 1, -0.6 }, { -0.6, -0.6, 1 } };
        Expect.Refused("least eigenvalue is -0.2,", () => new QuadraticForm(indefinite));
        Expect.Refused("not symmetric: entry (1, 0) is 0.5", () => new QuadraticForm(new double[,] { { 1, 0 }, { 0.5, 1 } }));
    }

    [Theory]
    [InlineData(MasterMethod.Cholesky)]
    [InlineData(MasterMethod.Pcg)]
    public void AMasterThatCannotServeATermSaysSo(MasterMethod master)
    {
        Problem problem = new();
        problem.AddRows(2, new L1Norm(1));
        problem.AddRows(2, new L2Norm(1));
        Expect.Refused<NotSupportedException>("the L2Norm from row 2 does not", () => problem.Solve(new() { Master = master }));
    }

    private static Solution Solve(int size, Objective objective, ConvexSet? set)
    {
        Problem problem = new();
        problem.AddBlock(size, objective, set);
        return problem.Solve();
    }
}
