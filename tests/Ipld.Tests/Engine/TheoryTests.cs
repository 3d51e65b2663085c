using Ipld.Blocks.Passes;
using Ipld.Numerics;

namespace Ipld.Tests.Engine;

/// <summary>
/// The paper's theorems on running code. The problem has separable slaves that bisection solves to the last digit and two rows
/// of equations, so the exact smoothed dual, its derivatives and its decrement are all computed here.
/// </summary>
public class TheoryTests
{
    private const int Size = 12;
    private const double Beta = 0.1;

    private readonly double[] _costs, _weights, _limits;
    private readonly double[][] _a;
    private readonly Problem _problem = new();

    public TheoryTests()
    {
        Random random = new(3);
        _costs = random.Vector(Size, -9, 9);
        _weights = random.Vector(Size, 0, 2);
        _a = random.Rows(2, Size);
        _limits = _a.Times(random.Vector(Size, 0.1, 0.9));
        _problem.AddRows(2, Limits.EqualTo(_limits));
        _problem.AddBlock(Size, new Linear(_costs) + new Quadratic(_weights), new Box(0, 1), Coupling.FromMatrix(_a.AsMatrix()));
    }

    public static TheoryData<MasterMethod> Masters => [MasterMethod.Cholesky, MasterMethod.Pcg, MasterMethod.Fista];

    [Theory]
    [MemberData(nameof(Masters))]
    public void PhaseTwoStaysInTheNeighbourhoodAndEndsWithinItsBound(MasterMethod master)
    {
        (List<Step> all, Solution solution) = Follow(new() { Master = master });
        ShortStepReport report = solution.ShortStep!.Value;
        Step[] steps = [.. all.Where(step => step.Phase == 2)];
        Assert.Equal((SolveStatus.Optimal, true, 2.0 * Size), (solution.Status, report.IsProven, report.BarrierParameter));
        Expect.Near(1 - (0.29 * Beta / ((0.3 * Beta) + Math.Sqrt(2 * Size))), report.Sigma, 1e-15);
        Assert.Equal(solution.Iterations - report.PhaseOneIterations, steps.Length);
        Assert.InRange(steps.Length, report.MaxIterations * 0.8, report.MaxIterations);
        Assert.InRange(report.LargestDecrement, 1e-4, Beta);
        foreach ((Step step, Step next) in steps.Zip(steps[1..]))
        {
            Expect.Near(report.Sigma, next.T / step.T, 1e-14);

            // Theorem 1 is about the prices that a step arrives at, and the t that it was taken for.
            Assert.InRange(Decrement(step.T, next.Prices), 0, Beta);
            Expect.Near(Decrement(step.T, step.Prices), step.Decrement, Beta / 25);
        }
    }

    [Fact]
    public void PhaseOneDecreasesTheDualByItsPromisedAmount()
    {
        const double Inexactness = Beta / 100;
        Step[] steps = [.. Follow(new() { ShortStep = new() { InitialBarrier = 0.01 } }).Steps.Where(step => step.Phase == 1)];
        Assert.True(steps.Length > 10 && steps[^1].Decrement <= Beta);
        foreach ((Step step, Step next) in steps.Zip(steps[1..]))
        {
            double promised = Omega((step.Decrement - (2 * Inexactness)) * (1 - Inexactness));
            Assert.True(Dual(step.T, step.Prices) - Dual(step.T, next.Prices) >= promised);
        }
    }

    [Theory]
    [MemberData(nameof(Masters))]
    public void TheMasterIsWithinEpsilonOfTheExactNewtonPoint(MasterMethod master)
    {
        const double Epsilon = 1e-3;
        ShortStepOptions accuracies = new() { SlaveAccuracy = 1e-8, MasterAccuracy = Epsilon };
        SolverOptions options = new() { Master = master, Tolerance = 1e-3, ShortStep = accuracies };
        Step[] steps = [.. Follow(options).Steps.Where(step => step.Phase == 2)];
        foreach ((Step step, Step next) in steps.Zip(steps[1..]))
        {
            // Q(v) − min Q is half the squared dual norm of Q's gradient at v.
            double[] x = Slave(step.T, step.Prices);
            double[] moved = Catalogue.Minus(next.Prices, step.Prices);
            double[][] hessian = Hessian(step.T, x);
            Assert.InRange(DualNorm(hessian, Catalogue.Minus(Gradient(step.T, x), hessian.Times(moved))), 0, Epsilon * 1.001);
        }
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(0.03)]
    [InlineData(0.001)]
    public void TheInexactOracleKeepsItsThreeBounds(double delta)
    {
        using Solver solver = new(_problem, new() { Method = Method.ShortStep, MaxIterations = 0 });
        Blocks.Setup.BlockEngine engine = solver.Engine;
        Random random = new(5);
        Buffer<double> unit = engine.Pool.Take<double>(2);
        Buffer<double> column = engine.Pool.Take<double>(2);
        solver.Solve();
        for (int trial = 0; trial < 30; trial++)
        {
            double t = Math.Pow(10, random.Between(-3, 0));
            double[] p = random.Vector(2, -3, 3);
            p.CopyTo(engine.Iterate.Prices);
            Assert.NotNull(engine.InexactOracle.TrySolveSlaves(t, delta));
            Assert.True(engine.InexactOracle.TryModel(objectiveScale: 1));
            engine.Runner.Run<PublishPass, BoundViolation>(new(engine.Solution.Point));
            double[] rough = engine.Solution.X.ToArray();
            double[] exact = Slave(t, p);
            double[] gradient = [.. engine.Iterate.Loads.Span.ToArray().Zip(_limits, (load, limit) => (load - limit) / t)];
            double[][] hessian = [.. Enumerable.Range(0, 2).Select(i =>
            {
                unit[i] = 1 / t;
                unit[1 - i] = 0;
                engine.Master.Problem.Multiply(unit, column);
                return column.Span.ToArray();
            })];

            const double Rounding = 1e-10;
            double distance = Math.Sqrt(rough.Select((x, j) => Math.Pow(x - exact[j], 2) * Curvature(t, j, x) / t).Sum());
            double excess = Psi(t, p, rough) - Psi(t, p, exact);
            Assert.InRange(distance, 0, delta);
            Assert.InRange(excess, Omega(distance / (1 + distance)) - Rounding, Omega(-distance / (1 - distance)) + Rounding);
            Assert.InRange(DualNorm(hessian, Catalogue.Minus(gradient, Gradient(t, exact))), 0, distance + Rounding);
            foreach (double[] v in random.Rows(10, 2))
            {
                double ratio = v.Dot(Hessian(t, exact).Times(v)) / v.Dot(hessian.Times(v));
                Assert.InRange(ratio, Math.Pow(1 - distance, 2) - Rounding, Math.Pow(1 - distance, -2) + Rounding);
            }
        }
    }

    [Fact]
    public void TheCertificateIsThatOfSectionFiveFour()
    {
        (List<Step> steps, Solution solution) = Follow(new() { Tolerance = 1e-5 });
        ShortStepReport report = solution.ShortStep!.Value;
        double t = steps[^1].T;
        double[] x = solution.X.ToArray();
        double[] pull = _a.Transposed().Times(solution.Prices.ToArray());
        double Slope(int j) => _costs[j] + (_weights[j] * x[j]) + pull[j];
        double primal = Math.Sqrt(x.Select((value, j) => Math.Pow(Slope(j), 2) * t / Curvature(t, j, value)).Sum());
        Expect.Near(1, report.PrimalOptimality / primal);
        Assert.InRange(report.DualOptimality / t, 0.99 * DualNorm(Hessian(t, x), Gradient(t, x)), Beta);
        Assert.InRange(report.Epsilon, primal * 0.999, (Math.Sqrt(2 * Size) + 1) * t);
    }

    [Theory]
    [InlineData(0.9)]
    [InlineData(0.05)]
    public void ABolderSigmaIsFasterAndForfeitsTheProof(double sigma)
    {
        Solution solution = Expect.Optimal(_problem.Solve().Objective, Follow(new() { ShortStep = new() { Sigma = sigma } }).Solution);
        Assert.True(solution.Iterations < 200 && !solution.ShortStep!.Value.IsProven);
    }

    [Fact]
    public void ObjectivesAreRescaledOrRefusedWithTheReason()
    {
        static double Rescaling(Objective objective, Box box)
        {
            Problem problem = new();
            problem.AddBlock(2, objective, box);
            return problem.Solve(new() { Method = Method.ShortStep, MaxIterations = 0 }).ShortStep!.Value.Rescaling;
        }

        Matrix form = new double[,] { { 3, 4 } };
        Expect.Near(25, Rescaling(new LogAffine(form, 1, 0.04), new(0, 1)));
        Expect.Near(2 * 25 / 0.01 / 4, Rescaling(new Logistic(form, 0, 1) + new Quadratic(0.01), Box.Everywhere()));
        Expect.Near(9, Rescaling(new CustomObjective(new LogSumExp(), 6), new(0, 1)));
        Expect.Refused<NotSupportedException>(
            "Logistic of block 0, and it needs a Quadratic", () => Rescaling(new Logistic(form, 0, 1), Box.Everywhere()));
        Expect.Refused<NotSupportedException>("finite upper bound", () => Rescaling(new AlphaFair(3, 1), Box.NonNegative()));
        Expect.Refused<NotSupportedException>("it was not given one", () => Rescaling(new CustomObjective(new LogSumExp()), new(0, 1)));
    }

    private static double Omega(double tau) => tau - Math.Log(1 + tau);

    private static double DualNorm(double[][] h, double[] v)
    {
        double determinant = (h[0][0] * h[1][1]) - (h[0][1] * h[0][1]);
        return Math.Sqrt(((h[1][1] * v[0] * v[0]) - (2 * h[0][1] * v[0] * v[1]) + (h[0][0] * v[1] * v[1])) / determinant);
    }

    private (List<Step> Steps, Solution Solution) Follow(SolverOptions options)
    {
        List<Step> steps = [];
        Buffer<double> prices = default;
        void Note(SolveProgress at) =>
            steps.Add(new(at.ShortStep!.Value.Phase, at.Barrier, at.ShortStep.Value.Decrement, prices.Span.ToArray()));
        using Solver solver = new(_problem, options with { Method = Method.ShortStep, Progress = Note });
        prices = solver.Engine.Iterate.Prices;
        return (steps, solver.Solve());
    }

    private double[] Slave(double t, double[] prices) => [.. _a.Transposed().Times(prices).Select((pull, j) =>
    {
        (double low, double high) = (0, 1);
        double x = 0.5;
        while (low < x && x < high)
        {
            double slope = _costs[j] + pull + (_weights[j] * x) - (t / x) + (t / (1 - x));
            (low, high) = slope > 0 ? (low, x) : (x, high);
            x = (low + high) / 2;
        }

        return low;
    })];

    private double Psi(double t, double[] prices, double[] x) =>
        (x.Select((v, j) => (_costs[j] * v) + (_weights[j] * v * v / 2) - (t * Math.Log(v * (1 - v)))).Sum() + prices.Dot(_a.Times(x))) / t;

    private double Dual(double t, double[] prices) => (prices.Dot(_limits) / t) - Psi(t, prices, Slave(t, prices));

    private double Curvature(double t, int j, double x) => _weights[j] + (t / (x * x)) + (t / ((1 - x) * (1 - x)));

    private double[] Gradient(double t, double[] x) => [.. _a.Times(x).Zip(_limits, (load, limit) => (load - limit) / t)];

    private double[][] Hessian(double t, double[] x) =>
        [.. _a.Select(row => _a.Times([.. row.Select((entry, j) => entry / Curvature(t, j, x[j]) / t)]))];

    private double Decrement(double t, double[] prices) => DualNorm(Hessian(t, Slave(t, prices)), Gradient(t, Slave(t, prices)));

    private sealed record Step(int Phase, double T, double Decrement, double[] Prices);
}
