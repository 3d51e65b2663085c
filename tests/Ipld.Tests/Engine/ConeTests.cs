namespace Ipld.Tests.Engine;

/// <summary>Second-order and semidefinite cones, on problems with known answers.</summary>
public class ConeTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(200)]
    public void TheNearestPointOfAPlaneIsAlongItsNormal(int size)
    {
        double[] normal = new Random(size).Vector(size);
        Problem problem = new();
        problem.AddRows(1, Limits.EqualTo(3));
        Matrix plane = Matrix.FromRows(1, size + 1, [0, .. normal]);
        problem.AddBlock(size + 1, new Linear([1, .. new double[size]]), new SecondOrderCone(), Coupling.FromMatrix(plane));
        Solution solution = Expect.Optimal(3 / Math.Sqrt(normal.Dot(normal)), problem.Solve());
        Expect.Near([.. normal.Select(entry => 3 * entry / normal.Dot(normal))], solution.X[1..], 1e-3);
    }

    [Theory]
    [InlineData(3, 5)]
    [InlineData(300, 1e4)]
    public void TheFermatPointOfARegularPolygonIsItsCentre(int corners, double radius)
    {
        double[] Corner(int k)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * k / corners);
            return [7 + (radius * cos), (radius * sin) - 2];
        }

        // Each cone holds a distance, and the point less a corner.
        Problem problem = new();
        double[] places = [.. Enumerable.Range(0, corners).SelectMany(Corner)];
        problem.AddRows(places.Length, Limits.EqualTo(places));
        Matrix copies = Matrix.FromEntries(places.Length, 2, places.Select((_, row) => (row, row % 2, 1.0)));
        problem.AddBlock(2, Objective.Zero, coupling: Coupling.FromMatrix(copies));
        double[,] minusTail = { { 0, -1, 0 }, { 0, 0, -1 } };
        for (int k = 0; k < corners; k++)
            problem.AddBlock(3, new Linear([1, 0, 0]), new SecondOrderCone(), Coupling.FromMatrix(minusTail, 2 * k));
        Expect.Near([7, -2], Expect.Optimal(corners * radius, problem.Solve()).X[..2], 1e-3 * radius);
    }

    [Theory]
    [InlineData(1, 3, 0.6)]
    [InlineData(6, 6, 1)]
    [InlineData(-6, 0, 0)]
    public void AQuadraticProjectsOntoTheCone(double height, double nearestHeight, double shrink)
    {
        Problem problem = new();
        problem.AddBlock(3, new Quadratic(1, [height, 3, 4]), new SecondOrderCone());
        Solution solution = problem.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near([nearestHeight, 3 * shrink, 4 * shrink], solution.X, 1e-3);
    }

    [Fact]
    public void PlantedConeProgramsHaveTheirOptima() => Assert.All(Enumerable.Range(0, 30), seed =>
    {
        // In each cone x and its multiplier z are opposite rays of the boundary, or one is inside and the other 0.
        Random random = new(seed);
        Problem problem = new();
        Limits limits = Limits.EqualTo(0);
        double[] prices = random.Vector(8);
        double[] loads = new double[8];
        problem.AddRows(8, limits);
        for (int cone = 0; cone < 6; cone++)
        {
            double[] tail = random.Vector(4);
            double[][] rows = random.Rows(8, 5);
            double norm = Math.Sqrt(tail.Dot(tail));
            (double[] x, double[] z) = ((double[], double[]))(random.Next(4) switch
            {
                0 => ([2 * norm, .. tail], new double[5]),
                1 => (new double[5], [2 * norm, .. tail]),
                _ => (new[] { norm }.Concat(tail).ToArray(), new[] { norm }.Concat(tail.Select(entry => -entry)).ToArray()),
            });
            double[] costs = [.. z.Zip(rows.Transposed().Times(prices), (own, pull) => own - pull)];
            problem.AddBlock(5, new Linear(costs), new SecondOrderCone(), Coupling.FromMatrix(rows.AsMatrix()));
            loads = [.. loads.Zip(rows.Times(x), (sum, part) => sum + part)];
        }

        limits.UpdateLimits(loads, loads);
        Expect.Optimal(-prices.Dot(loads), problem.Solve(), 1e-6);
    });

    [Theory]
    [InlineData(2, SolveStatus.Infeasible, 1)]
    [InlineData(0.5, SolveStatus.Optimal, 1)]
    [InlineData(2, SolveStatus.Unbounded, double.PositiveInfinity)]
    public void AConeWithNoSolutionHasAProof(double across, SolveStatus status, double most)
    {
        Problem problem = new();
        problem.AddRows(2, new Limits([double.NegativeInfinity, across], [most, across]));
        double[,] firstTwo = { { 1, 0, 0 }, { 0, 1, 0 } };
        problem.AddBlock(3, new Linear([0.5, 0, -1]), new SecondOrderCone(), Coupling.FromMatrix(firstTwo));
        Solution solution = problem.Solve();
        Assert.Equal(status, solution.Status);
        Assert.True(solution.Certificate switch
        {
            [double onAxis, double off] => onAxis >= Math.Abs(off) * (1 - 1e-8) && (onAxis * most) + (off * across) < 0,
            [double onAxis, double off, double free] => Math.Abs(off) <= 1e-8 * onAxis && onAxis >= free && free > onAxis / 2,
            _ => Math.Abs(solution.Objective - 0.5 + Math.Sqrt(0.75)) < 1e-6,
        });
    }

    [Theory]
    [InlineData(2, Backend.Managed)]
    [InlineData(12, Backend.Managed)]
    [InlineData(30, Backend.Mkl)]
    [InlineData(30, Backend.OpenBlas)]
    public void TheLeastEigenvalueIsASemidefiniteProgram(int order, Backend backend)
    {
        Needs.Algebra(backend);
        SemidefiniteCone cone = new(order);
        double[] path = new double[cone.Size];
        for (int j = 1; j < order; j++)
            path[SemidefiniteCone.Position(j - 1, j)] = Math.Sqrt(2);
        Problem problem = new();
        problem.AddRows(1, Limits.EqualTo(1));
        Matrix trace = Matrix.FromEntries(1, cone.Size, Enumerable.Range(0, order).Select(j => (0, SemidefiniteCone.Position(j, j), 1.0)));
        problem.AddBlock(cone.Size, new Linear(path), cone, Coupling.FromMatrix(trace));
        Expect.Optimal(-2 * Math.Cos(Math.PI / (order + 1)), problem.Solve(new() { Backend = backend }));
    }

    [Fact]
    public void TheNearestSemidefiniteMatrixDropsItsNegativeEigenvalue()
    {
        // [1 2; 2 1] has the eigenvalues 3 and −1.
        Problem problem = new();
        problem.AddBlock(3, new Quadratic(1, [1, 2 * Math.Sqrt(2), 1]), new SemidefiniteCone(2));
        Expect.Near([1.5, 1.5 * Math.Sqrt(2), 1.5], Expect.Optimal(0.5, problem.Solve()).X, 1e-3);
        Expect.Refused("its SemidefiniteCone of order 3 has 6", () => problem.AddBlock(9, Objective.Zero, new SemidefiniteCone(3)));
    }
}
