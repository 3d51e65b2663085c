namespace Ipld.Tests.Models;

/// <summary>Linear and quadratic programs that are awkward in every way at once, and the proofs that some have no solution.</summary>
public class ProgramTests
{
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void PlantedOptimaAreFoundWithDualsOfTheOriginalProgram(bool isQuadratic)
    {
        foreach (PlantedProgram planted in Enumerable.Range(0, 100).Select(seed => new PlantedProgram(seed, isQuadratic)))
            Check(planted, new QuadraticProgram(planted.Data).Solve());
    }

    [Fact]
    public void AContradictionAmongTheRowsIsProved() => Assert.All(Enumerable.Range(0, 30), seed =>
    {
        // The last row is a positive combination of the others, and must be larger than they let it be.
        Random random = new(seed);
        double[][] others = random.Rows(6, 9);
        double[] mix = random.Vector(6, 0.1, 2);
        double[] upper = random.Vector(6);
        double[][] rows = [.. others, [.. others.Transposed().Times(mix).Select(entry => -entry - 0.01)]];
        double[] limits = [.. upper, -upper.Dot(mix) - 0.2];
        ProgramSolution solution = Linear(random.Vector(9), rows, limits, most: 1).Solve();

        Assert.Equal((SolveStatus.Infeasible, 0, double.NaN), (solution.Status, solution.Values.Count, solution.Objective));
        Assert.All(solution.Certificate, weight => Assert.True(weight >= 0));
        Assert.True(rows.Transposed().Times([.. solution.Certificate]).Sum(slope => Math.Min(0, slope)) > limits.Dot(solution.Certificate));
    });

    [Fact]
    public void ARayIsProved() => Assert.All(Enumerable.Range(0, 30), seed =>
    {
        Random random = new(seed);
        double[] ray = random.Vector(9, 0, 1);
        double[] Falling(double[] form) => [.. form.Zip(ray, (entry, along) => entry - (along * (form.Dot(ray) + 0.05) / ray.Dot(ray)))];
        double[][] rows = [.. random.Rows(6, 9).Select(Falling)];
        double[] costs = Falling(random.Vector(9));
        ProgramSolution solution = Linear(costs, rows, random.Vector(6), most: Infinity).Solve();

        Assert.Equal(SolveStatus.Unbounded, solution.Status);
        double size = solution.Certificate.Max();
        Assert.True(solution.Certificate.Min() >= 0);
        Assert.True(costs.Dot(solution.Certificate) < -1e-6 * size);
        Assert.True(rows.Times([.. solution.Certificate]).Max() <= 1e-8 * size);
    });

    [Fact]
    public void ARayWithNoFeasiblePointIsNotUnbounded() =>
        Assert.Equal(SolveStatus.Infeasible, Linear([-1, -1], [[1, -1], [-1, 1]], [-1, -1], Infinity).Solve().Status);

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e12)]
    public void AFarOptimumIsNeitherInfeasibleNorUnbounded(double far)
    {
        Expect.Near(-far, Linear([-1, 0], [[1, -far], [0, 1]], [0, 1], Infinity).Solve().Objective);
        Expect.Near(far, Linear([1], [[-1 / far]], [-1], Infinity).Solve().Objective);
    }

    [Theory]
    [InlineData(1e6, 0.01, 1e9)]
    [InlineData(1e8, 1, 1e12)]
    [InlineData(1, 1e-8, 1e9)]
    public void ADearVariableDoesNotHideACheapOne(double dear, double cheap, double most)
    {
        Expect.Near(dear - (cheap * most), Linear([dear, -cheap], [[-1, 0]], [-1], most).Solve().Objective);
        Assert.Equal(SolveStatus.Unbounded, Linear([dear, -cheap], [[-1, 0]], [-1], Infinity).Solve().Status);
    }

    [Theory]
    [InlineData(1e10)]
    [InlineData(Infinity)]
    public void NearlyParallelRowsAreNoContradiction(double most)
    {
        // x ≥ y + 1 and y ≥ x·(1 − 1/(1e9 + 1)) first meet at x = 1e9 + 1. The dual Hessian then has a condition of 1e18, which doubles
        // cannot resolve. So the method may give up, but must claim nothing else.
        ProgramSolution solution = Linear([1, 0], [[-1, 1], [1e9, -1e9 - 1]], [-1, 0], most).Solve();
        if (solution.Status is SolveStatus.NumericalTrouble)
            return;
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near(1e9 + 1, solution.Objective);
    }

    [Fact]
    public void UpdatesInPlaceGiveWhatANewProgramDoes()
    {
        QuadraticProgramData data = new PlantedProgram(1, isQuadratic: true).Data;
        Random random = new(1);
        QuadraticProgram program = new(data);
        using Solver solver = new(program.Problem);
        solver.Solve();
        for (int round = 0; round < 5; round++)
        {
            data = data with
            {
                Costs = [.. data.Costs.Select(cost => cost * random.Between(0.9, 1.1))],
                Lower = [.. data.Lower.Select(bound => Math.Max(bound, -1e3))],
                Upper = [.. data.Upper.Select(bound => Math.Min(bound + 0.01, 1e3))],
                RowLower = [.. data.RowLower.Select(limit => limit - (0.1 * random.NextDouble()))],
            };
            program.UpdateCosts([.. data.Costs]);
            program.UpdateBounds([.. data.Lower], [.. data.Upper]);
            program.UpdateLimits([.. data.RowLower], [.. data.RowUpper]);
            Assert.ThrowsAny<ArgumentException>(() => program.UpdateCosts([.. data.Costs.Skip(1), double.NaN]));
            Expect.Near(new QuadraticProgram(data).Solve().Objective, program.Read(solver.Resolve()).Objective);
        }
    }

    [Theory]
    [InlineData(Backend.Managed)]
    [InlineData(Backend.OpenBlas)]
    public void ALongSparseQuadraticHasItsClosedForm(Backend backend)
    {
        // A chain of springs, fixed at its start and pulled to 1 at its end, is straight. A dense factor of it would need 20 GB.
        const int Size = 50_000;
        Needs.Algebra(backend);
        Problem problem = new();
        problem.AddRows(1, Limits.EqualTo(1));
        static (int, int, double)[] Spring(int j) => [(j, j, Size), (j - 1, j - 1, Size), (j, j - 1, -Size), (j - 1, j, -Size)];
        Matrix springs = Matrix.FromEntries(Size, Size, [(0, 0, Size), .. Enumerable.Range(1, Size - 1).SelectMany(Spring)]);
        Matrix end = Matrix.FromEntries(1, Size, [(0, Size - 1, 1)]);
        problem.AddBlock(Size, new QuadraticForm(springs), Box.NonNegative(), Coupling.FromMatrix(end));
        Solution solution = Expect.Optimal(0.5, problem.Solve(new() { Backend = backend, MemoryLimit = 100 << 20 }));
        Expect.Near([.. Enumerable.Range(1, Size).Select(j => (double)j / Size)], solution.X, 1e-3);
    }

    [Theory]
    [InlineData(20, false)]
    [InlineData(1100, true)]
    public void BothFormsOfATwoStageProgramCostWhatTheirScenariosDo(int scenarios, bool hasDenseColumns)
    {
        TwoStage program = new(scenarios);
        using Solver flat = new(program.Flat());
        using Solver inBlocks = new(program.InBlocks());
        double cost = program.CostOf(flat.Solve().X[..4].ToArray());
        Expect.Optimal(cost, flat.Resolve(), 1e-6);
        Expect.Optimal(cost, inBlocks.Solve(), 1e-6);
        Assert.Equal((hasDenseColumns, hasDenseColumns), (flat.Engine.Master.HasDenseColumns, inBlocks.Engine.Master.HasDenseColumns));
    }

    private static void Check(PlantedProgram planted, ProgramSolution solution)
    {
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        double[] x = [.. solution.Values];
        double[] loads = planted.Rows.Times(x);
        double[] bend = planted.Hessian.Times(x);
        double[] charges = planted.Rows.Transposed().Times([.. solution.Duals]);
        double[] reduced = [.. charges.Select((charge, j) => planted.Data.Costs[j] + bend[j] - charge)];
        Expect.Near([planted.Optimum, planted.Optimum], [solution.Objective, planted.Data.Costs.Dot(x) + (bend.Dot(x) / 2)]);
        Expect.Near([.. loads.Select((load, i) => Math.Clamp(load, planted.Data.RowLower[i], planted.Data.RowUpper[i]))], loads);
        Expect.Near(reduced, [.. solution.ReducedCosts]);

        // A dual is positive only at a lower limit, and negative only at an upper one.
        static double Slackness(double dual, double value, double lower, double upper) =>
            Math.Abs(dual) * Math.Min(Math.Abs(value - (dual > 0 ? lower : upper)), 1 + Math.Abs(value));
        Assert.InRange(
            reduced.Select((dual, j) => Slackness(dual, x[j], planted.Data.Lower[j], planted.Data.Upper[j])).Sum()
            + solution.Duals.Select((dual, i) => Slackness(dual, loads[i], planted.Data.RowLower[i], planted.Data.RowUpper[i])).Sum(),
            0, 1e-5 * Math.Max(1, Math.Abs(planted.Optimum)));
    }

    /// <summary>Minimises the costs over x from 0 to a bound, with each row at most its limit.</summary>
    private static QuadraticProgram Linear(double[] costs, double[][] rows, double[] limits, double most) => new(new()
    {
        Costs = costs,
        Lower = new double[costs.Length],
        Upper = Array.ConvertAll(costs, _ => most),
        Constraints = PlantedProgram.Entries(rows),
        RowLower = Array.ConvertAll(limits, _ => -Infinity),
        RowUpper = limits,
    });
}
