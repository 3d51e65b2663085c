namespace Ipld.Tests.Engine;

/// <summary>Updates in place and warm starts, against a fresh problem built from the new numbers.</summary>
public class UpdateTests
{
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData("quadratic", 1, 600)]
    [InlineData("quadratic", 40, 5)]
    [InlineData("log", 40, 4)]
    [InlineData("log", 4, 50)]
    [InlineData("fair", 3, 20)]
    [InlineData("linear", 6, 10)]
    public void ResolvingMatchesAFreshProblem(string kind, int size, int blocks)
    {
        Model model = new(kind, size, blocks, numbers: 0);
        using Solver solver = new(model.Problem);
        solver.Solve();
        for (int numbers = 1; numbers < 12; numbers++)
        {
            model.Update(numbers);
            Solution fresh = new Model(kind, size, blocks, numbers).Problem.Solve();
            Assert.Equal(SolveStatus.Optimal, fresh.Status);
            Expect.Optimal(fresh.Objective, numbers % 4 == 0 ? solver.Solve() : solver.Resolve(), 3e-7);
        }
    }

    [Fact]
    public void AWarmStartTakesFewerIterationsAndNoneIfNothingChanged()
    {
        NumModel model = Draws.Network(60);
        using Solver solver = new(model.Problem), other = new(model.Problem);
        Solution solution = solver.Solve();
        int cold = solution.Iterations;
        double objective = solution.Objective;
        Assert.InRange(Expect.Optimal(objective, other.SolveFrom(solution.X, solution.Prices)).Iterations, 0, 2);

        model.UpdateLimits(model.MinLoads, [.. model.Capacities.ToArray().Select(capacity => 1.01 * capacity)]);
        Assert.InRange(Expect.Optimal(model.Problem.Solve().Objective, solver.Resolve()).Iterations, 1, cold / 2);
        Assert.Equal(0, solver.Resolve().Iterations);
    }

    [Theory]
    [InlineData("quadratic")]
    [InlineData("log")]
    [InlineData("fair")]
    [InlineData("linear")]
    public void AWildGuessCostsOnlyTime(string kind)
    {
        Problem problem = new Model(kind, 5, 8, numbers: 1).Problem;
        using Solver solver = new(problem);
        Random random = new(1);
        double[] x = random.Vector(40, -1e6, 1e6);
        double[] prices = random.Vector(problem.Rows, -1e6, 1e6);
        Expect.Optimal(problem.Solve().Objective, solver.SolveFrom(x, prices), 3e-7);
        Expect.Refused("x[0] is NaN", () => solver.SolveFrom([double.NaN, .. new double[39]], []));
        Expect.Refused("prices has 1 numbers", () => solver.SolveFrom(new double[40], [1]));
    }

    [Fact]
    public void ARefusedUpdateChangesNothing()
    {
        Limits limits = Limits.AtMost([1, 1]);
        Quadratic cost = new(1, [2, 2]);
        Box box = new(0, 5);
        Problem problem = new();
        problem.AddRows(2, limits);
        problem.AddBlock(2, cost + new Entropy(1e-9), box, Coupling.Identity());
        using Solver solver = new(problem);
        double[] before = solver.Solve().X.ToArray();
        Expect.Refused<ArgumentException>("index 1 cross", () => limits.UpdateLimits([0, 3], [0.5, 2]));
        Expect.Refused<ArgumentException>("upper has 3 numbers", () => limits.UpdateLimits(0, [1, 2, 3]));
        Expect.Refused<ArgumentException>("targets[1] is NaN", () => cost.UpdateTargets([0, double.NaN]));
        Expect.Refused<ArgumentException>("weights has 1 numbers", () => cost.UpdateWeights([4]));
        Expect.Refused<ArgumentException>("where the objective is defined", () => box.UpdateBounds(-2, -1));
        Assert.Equal(before, solver.Solve().X.ToArray());
    }

    [Fact]
    public void ASolverRecoversFromInfeasibleLimits()
    {
        Limits limits = Limits.AtLeast(1);
        Problem problem = new();
        problem.AddRows(1, limits);
        problem.AddBlock(1, new Quadratic(2), new Box(0, 3), Coupling.Identity());
        using Solver solver = new(problem);
        Expect.Optimal(1, solver.Resolve());
        limits.UpdateLimits(4, Infinity);
        Assert.Equal(SolveStatus.Infeasible, solver.Resolve().Status);
        limits.UpdateLimits(2, 2);
        Expect.Optimal(4, solver.Resolve());
    }

    [Fact]
    public void EveryOtherKindOfPartTakesUpdates()
    {
        Ball ball = new(1);
        Polytope simplex = Polytope.Simplex(2);
        L2Norm norm = new(1);
        L1Norm l1 = new(1);
        SoftLimits hinge = new(0, 0, 1);
        Entropy entropy = new(1);
        Logistic logistic = new(new double[,] { { 1 } }, 0, 1);
        Problem problem = new();
        problem.AddRows(1, norm);
        problem.AddRows(1, l1);
        problem.AddRows(1, hinge);
        problem.AddBlock(3, Objective.Zero, new Box(1, 1), Coupling.Identity());
        problem.AddBlock(1, new Linear(1), ball);
        problem.AddBlock(2, entropy, simplex);
        problem.AddBlock(1, logistic, new Box(0, 0));
        using Solver solver = new(problem);
        Expect.Optimal(3 - 1, solver.Solve());

        norm.UpdateWeight(2);
        norm.UpdateTargets([4]);
        l1.UpdateWeights(3);
        l1.UpdateTargets(-1);
        hinge.UpdateLimits(3, Infinity);
        hinge.UpdateWeights(5);
        ball.UpdateRadius(2);
        ball.UpdateCentre([7]);
        simplex.UpdateLimits(4, 4);
        entropy.UpdateWeights(2);
        logistic.UpdateOffsets(1);
        logistic.UpdateWeights(3);
        Expect.Optimal(6 + 6 + 10 + 5 + (8 * Math.Log(2)) + (3 * Math.Log(1 + Math.E)), solver.Resolve());

        // Each x·ln x is least at 1/e, where the row is slack.
        simplex.UpdateLimits(0, 4);
        Expect.Optimal(6 + 6 + 10 + 5 - (4 / Math.E) + (3 * Math.Log(1 + Math.E)), solver.Resolve());
    }

    /// <summary>
    /// A problem whose structure is fixed, and whose numbers follow from one integer. Bounds and limits go to infinity and back.
    /// </summary>
    private sealed class Model
    {
        private const int Rows = 90;

        private readonly List<Action<Random>> _updates = [];

        public Model(string kind, int size, int blocks, int numbers)
        {
            Random structure = new(99);
            Random random = new(numbers);
            double[] Capacities(Random from) =>
                [.. from.Vector(Rows, 0.5, 2).Select((capacity, row) => row > 0 && from.Next(4) == 0 ? Infinity : capacity)];
            double[] Ceilings(Random from) => [.. from.Vector(size, 0.5, 2).Select(ceiling => from.Next(4) == 0 ? Infinity : ceiling)];
            Limits limits = Limits.AtMost(Capacities(random));
            Problem.AddRows(Rows, limits);
            _updates.Add(from => limits.UpdateLimits(-Infinity, Capacities(from)));
            for (int block = 0; block < blocks; block++)
            {
                Box box = new(0, Ceilings(random));
                Linear linear = new(random.Vector(size));
                _updates.Add(from => box.UpdateBounds(0, Ceilings(from)));
                _updates.Add(from => linear.UpdateCosts(from.Vector(size)));
                (int, int, double) Entry(int k) => k < size ? (0, k, 0.02) : (structure.Next(1, Rows), k % size, 1.0);
                Matrix a = Matrix.FromEntries(Rows, size, Enumerable.Range(0, 3 * size).Select(Entry));
                Problem.AddBlock(size, linear + Curved(kind, size, structure, random), box, Coupling.FromMatrix(a));
            }
        }

        public Problem Problem { get; } = new();

        public void Update(int numbers)
        {
            Random random = new(numbers);
            _updates.ForEach(update => update(random));
        }

        private Objective Curved(string kind, int size, Random structure, Random random)
        {
            switch (kind)
            {
                case "quadratic":
                    Quadratic quadratic = new(random.Between(0.1, 1), random.Vector(size));
                    _updates.Add(from => quadratic.UpdateWeights(from.Between(0.1, 1)));
                    _updates.Add(from => quadratic.UpdateTargets(from.Vector(size)));
                    return quadratic;
                case "log":
                    LogAffine log = new(structure.Rows(1, size, 0, 1).AsMatrix(), 0.1, random.Between(1, 2));
                    _updates.Add(from => log.UpdateWeights(from.Between(1, 2)));
                    return log + new Quadratic(0.1);
                case "fair":
                    AlphaFair fair = new(2, random.Vector(size, 1, 2));
                    _updates.Add(from => fair.UpdateWeights(from.Vector(size, 1, 2)));
                    return fair;
                default:
                    return Objective.Zero;
            }
        }
    }
}
