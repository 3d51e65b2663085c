using static Ipld.Attempt;

namespace Ipld.Tests.Engine;

/// <summary>Which attempts solve each kind of problem. A later attempt would hide the failure of an earlier one from other tests.</summary>
public class AttemptTests
{
    [Theory]
    [InlineData("large network", ProjectedNewton)]
    [InlineData("small network", PrimalDual)]
    [InlineData("fair rates", ProjectedNewton)]
    [InlineData("throughput", RowBarriers)]
    [InlineData("spectrum", PrimalDual)]
    [InlineData("entropy on a simplex", PrimalDual)]
    [InlineData("linear program", RowBarriers)]
    [InlineData("quadratic program", RowBarriers)]
    [InlineData("cone program", RowBarriers)]
    public void EachKindOfProblemIsSolvedByItsFirstAttempt(string kind, Attempt attempt)
    {
        (Solution solution, List<Attempt> attempts) = Solve(Build(kind));
        Assert.Equal((SolveStatus.Optimal, attempt), (solution.Status, solution.Attempt));
        Assert.Equal([attempt], attempts);
    }

    [Fact]
    public void ARayIsFollowedByASearchForAFeasiblePoint()
    {
        (Solution solution, List<Attempt> attempts) = Solve(OneRow(2, new Linear([-1, 0]), Box.NonNegative(), [1, -1]));
        Assert.Equal((SolveStatus.Unbounded, Feasibility), (solution.Status, solution.Attempt));
        Assert.Equal([RowBarriers, Feasibility], attempts);
    }

    [Fact]
    public void ARayThatADistantLimitHidesIsFoundOnTheRecessionCone()
    {
        // The objective first falls to −3e19 along x₂, beside which the ray (1, 0, 0, −1) gains too little to be seen.
        const double Infinity = double.PositiveInfinity;
        Problem problem = new();
        problem.AddRows(3, new Limits([-1e20, -1e30, -Infinity], [Infinity, -6, 2]));
        Matrix rows = new double[,] { { 2, -3, 3, 0 }, { -2, 0, 2, -2 }, { 2, 1, -1, 3 } };
        Box box = new([-4, -1, -1e20, -Infinity], [Infinity, 1e10, Infinity, 1e15]);
        problem.AddBlock(4, new Linear([-1, 2, 1, 0]), box, Coupling.FromMatrix(rows));
        (Solution solution, List<Attempt> attempts) = Solve(problem);
        Assert.Equal([RowBarriers, RaySearch, Feasibility], attempts);
        Assert.Equal(SolveStatus.Unbounded, solution.Status);
        double[] ray = solution.Certificate.ToArray();
        Expect.Near([0, 0], [ray[1], ray[2] - ray[0] - ray[3]], 1e-11);
        Assert.True(ray[2] >= 0 && ray[0] > ray[2]);
    }

    [Fact]
    public void AResolveOfANetworkTakesProjectedNewtonSteps()
    {
        NumModel model = Draws.Network(40);
        using Solver solver = new(model.Problem);
        solver.Solve();
        model.UpdateLimits(model.MinLoads, [.. model.Capacities.ToArray().Select(capacity => 1.01 * capacity)]);
        Assert.Equal(ProjectedNewton, Expect.Optimal(model.Problem.Solve().Objective, solver.Resolve()).Attempt);
    }

    [Fact]
    public void WarmingUpMakesEveryAttemptAndChangesNoAnswer()
    {
        HashSet<Attempt> attempts = [];
        Problem problem = Build("large network");
        using Solver solver = new(problem, new() { Progress = progress => attempts.Add(progress.Attempt) });
        solver.WarmUp();
        Assert.Equal([ProjectedNewton, PrimalDual, RowBarriers, Feasibility], attempts.Order());
        Assert.Equal(problem.Solve().X.ToArray(), solver.Solve().X.ToArray());
    }

    [Fact]
    public void TheShortStepMethodRunsAlone()
    {
        (Solution solution, List<Attempt> attempts) = Solve(OneRow(1, new Linear(1), new Box(0, 2), [1]), Method.ShortStep);
        Assert.Equal(ShortStep, Expect.Optimal(1, solution).Attempt);
        Assert.Equal([ShortStep], attempts);
    }

    private static (Solution Solution, List<Attempt> Attempts) Solve(Problem problem, Method method = Method.Adaptive)
    {
        List<Attempt> attempts = [];
        void Note(SolveProgress progress)
        {
            bool isFirstPoint = progress.Attempt is ShortStep ? attempts is [] : progress.Step == 0;
            if (isFirstPoint)
                attempts.Add(progress.Attempt);
        }

        return (problem.Solve(new() { Method = method, Progress = Note }), attempts);
    }

    private static Problem Build(string kind) => kind switch
    {
        "large network" => Draws.Network(300).Problem,
        "small network" => Draws.Network(12).Problem,
        "fair rates" => Ring(fairness: 1),
        "throughput" => Ring(fairness: 0),
        "spectrum" => new DslModel(DslData.Generate(3, 40)).Problem,
        "entropy on a simplex" => OneRow(3, new Entropy(1), Polytope.Simplex(3), [0, 1, 4]),
        "linear program" => new TwoStage(20).Flat(),
        "quadratic program" => new QuadraticProgram(new PlantedProgram(1, isQuadratic: true).Data).Problem,
        _ => OneRow(3, new Linear([1, 0, 0]), new SecondOrderCone(), [0, 3, 4]),
    };

    private static Problem Ring(double fairness) =>
        new AllocationModel(Enumerable.Range(0, 9).Select(k => new Link($"{k}", $"{k}", $"{(k + 1) % 9}", 10 + k)), null, fairness).Problem;

    private static Problem OneRow(int size, Objective objective, ConvexSet set, double[] row)
    {
        Problem problem = new();
        problem.AddRows(1, Limits.EqualTo(1));
        problem.AddBlock(size, objective, set, Coupling.FromMatrix(Matrix.FromRows(1, size, row)));
        return problem;
    }
}
