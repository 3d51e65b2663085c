using Ipld.Models.Programs;
using Ipld.Models.Text;

namespace Ipld.Tests.Models;

/// <summary>Small problems whose numbers are far from 1. No tolerance here has a floor of 1.</summary>
public class UnitCaseTests
{
    private const double Infinity = double.PositiveInfinity;

    public static MatrixTheoryData<string, double> PlacesAndStandIns =>
        new(["limits", "box", "soft limits", "polytope"], [1e20, 1e30, 1e100, 1e300, double.MaxValue]);

    [Theory]
    [InlineData("small-variances", 5e-9, new[] { 1.0, 0, 0 }, new[] { 1e-8 })]
    [InlineData("small-costs", 1.1e-8, new[] { 3.0, 1 }, new[] { 2e-9, 1e-9 })]
    [InlineData("small-limits", 1.1e-8, new[] { 3e-9, 1e-9 }, new[] { 2.0, 1 })]
    [InlineData("large-constant", 1000000011, new[] { 3.0, 1 }, new[] { 2.0, 1 })]
    [InlineData("loose-bounds", -12, new[] { 2.0, 0, 2 }, null)]
    [InlineData("large-variables", -803158884352, null, null)]
    [InlineData("flat-direction", -20, new[] { 1e9, 1e9 }, null)]
    public void AFileHasItsOptimum(string name, double optimum, double[]? x, double[]? duals)
    {
        ProgramSolution solution = SolveToOptimum(Read(name), optimum, Math.Abs(optimum));
        if (x is not null)
            ExpectClose(x, [.. solution.Values]);
        if (duals is not null)
            ExpectClose(duals, [.. solution.Duals]);
    }

    [Theory]
    [InlineData("weak-ray", SolveStatus.Unbounded)]
    [InlineData("plain-ray", SolveStatus.Unbounded)]
    [InlineData("small-conflict", SolveStatus.Infeasible)]
    public void AFileWithNoOptimumHasItsStatus(string name, SolveStatus status)
    {
        ProgramSolution solution = new QuadraticProgram(Read(name)).Solve();
        Assert.Equal(status, solution.Status);
        Assert.Contains(solution.Certificate, entry => entry != 0);
    }

    /// <summary>The least x0 ≥ 0 with <c>x0 + strength·x1 ≥ 1</c> is 0, because x1 is free of charge. The file has 1e-8.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(1e-8)]
    [InlineData(1e-12)]
    [InlineData(1e-15)]
    public void AWeakLinkIsFollowed(double strength)
    {
        QuadraticProgramData data = Read("weak-link");
        var entries = data.Constraints.Select(entry => entry is (0, 1, _) ? entry with { Value = strength } : entry);
        ProgramSolution solution = SolveToOptimum(data with { Constraints = [.. entries] }, optimum: 0, size: 1);
        Assert.InRange(strength * solution.Values[1], 1 - 1e-5, double.MaxValue);
    }

    /// <summary>The same, but with <c>x1 ≤ strength·x2</c> too.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(1e-4)]
    [InlineData(1e-8)]
    [InlineData(1e-12)]
    public void AChainOfWeakLinksIsFollowed(double strength)
    {
        QuadraticProgramData data = new()
        {
            Costs = [1, 0, 0],
            Lower = [0, 0, 0],
            Upper = [Infinity, Infinity, Infinity],
            Constraints = [(0, 0, 1), (0, 1, strength), (1, 1, -1), (1, 2, strength), (2, 2, 1)],
            RowLower = [1, 0, 1],
            RowUpper = [Infinity, Infinity, Infinity],
        };
        ProgramSolution solution = SolveToOptimum(data, optimum: 0, size: 1);
        Assert.InRange(strength * solution.Values[1], 1 - 1e-5, double.MaxValue);
        Assert.InRange(strength * strength * solution.Values[2], 1 - 1e-5, double.MaxValue);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e12)]
    [InlineData(-1e12)]
    public void AConstantChangesNothingInAProgram(double constant)
    {
        ProgramSolution solution = new QuadraticProgram(Read("large-constant") with { Constant = constant }).Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        ExpectClose([3, 1], [.. solution.Values]);
        ExpectClose([2, 1], [.. solution.Duals]);

        // Doubles near 1e12 are 1.2e-4 apart.
        Assert.Equal(11, solution.Objective - constant, 1e-3);
        Assert.InRange(solution.Bound - constant, 11 - 2e-4, 11 + 1e-3);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e12)]
    [InlineData(-1e12)]
    public void AConstantChangesNothingInFairShares(double constant)
    {
        Problem problem = TwoFlows(alpha: 1, capacity: 9);
        problem.Constant = constant;
        Solution solution = problem.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        ExpectClose([3, 6], solution.X);
        ExpectClose([1.0 / 3], solution.Prices);
        Assert.Equal(-Math.Log(3 * 6 * 6), solution.Objective - constant, 1e-3);
    }

    [Theory]
    [InlineData(2, 3, 1.24264, 1.75736)]
    [InlineData(2, 9e9, 3.7279e9, 5.2721e9)]
    [InlineData(4, 900, 411.1, 488.9)]
    public void TwoFlowsFillTheirLink(double alpha, double capacity, double first, double second)
    {
        double share = capacity / (1 + Math.Pow(2, 1 / alpha));
        double price = Math.Pow(share, -alpha);
        Solution solution = TwoFlows(alpha, capacity).Solve();
        ExpectOptimum(price * capacity / (alpha - 1), solution);
        ExpectClose([first, second], solution.X);
        ExpectClose([price], solution.Prices);
    }

    [Theory]
    [InlineData(Infinity)]
    [InlineData(1e50)]
    [InlineData(double.MaxValue)]
    public void ARowWithAHugeLimitIsIdle(double limit)
    {
        Problem problem = new();
        problem.AddRows(2, Limits.AtMost([2, limit]));
        problem.AddBlock(2, new Linear([-3, -2]), Box.NonNegative(), Coupling.FromMatrix(new double[,] { { 1, 1 }, { 1, 0 } }));
        Solution solution = problem.Solve();
        ExpectOptimum(-6, solution);
        ExpectClose([2, 0], solution.X);
        ExpectClose([3, 0], solution.Prices);
    }

    [Theory]
    [MemberData(nameof(PlacesAndStandIns))]
    public void AHugeNumberGivesTheOptimumThatInfinityGives(string place, double huge)
    {
        (Objective Objective, double Optimum, double[] X)[] cases =
        [
            (new Linear([-3, -2]), -27, [9, 0]),
            (new Quadratic(1, [7, 6]), 4, [5, 4]),
            (new AlphaFair(1, [1, 2]), -Math.Log(3 * 6 * 6), [3, 6]),
        ];
        Assert.All(cases, known =>
        {
            Solution plain = WithStandIn(place, Infinity, known.Objective).Solve();
            ExpectOptimum(known.Optimum, plain);
            ExpectClose(known.X, plain.X);

            Solution solution = WithStandIn(place, huge, known.Objective).Solve();
            ExpectOptimum(known.Optimum, solution);
            ExpectClose(known.X, solution.X);
            ExpectClose(plain.Prices.ToArray(), solution.Prices);
        });
    }

    [Theory]
    [InlineData(Infinity)]
    [InlineData(1e20)]
    [InlineData(1e30)]
    [InlineData(1e100)]
    [InlineData(1e300)]
    [InlineData(double.MaxValue)]
    public void AHugeNumberHidesNoConflict(double huge)
    {
        Problem problem = new();
        problem.AddRows(2, new Limits([-huge, 3], [2, huge]));
        problem.AddBlock(2, new Linear([3, 2]), new Box(0, huge), Coupling.FromMatrix(new double[,] { { 1, 1 }, { 1, 0 } }));
        Assert.Equal(SolveStatus.Infeasible, problem.Solve().Status);
    }

    private static QuadraticProgramData Read(string name)
    {
        string path = Path.Combine(Needs.Checkout, "tests", "Ipld.Tests", "Cases", "programs", $"{name}.mps");
        return MpsReader.Read(TextFile.Open(path, null), relaxIntegers: false);
    }

    private static Problem TwoFlows(double alpha, double capacity)
    {
        Problem problem = new();
        problem.AddRows(1, Limits.AtMost(capacity));
        problem.AddBlock(1, new AlphaFair(alpha, weights: 1), Box.NonNegative(), Coupling.Identity());
        problem.AddBlock(1, new AlphaFair(alpha, weights: 2), Box.NonNegative(), Coupling.Identity());
        return problem;
    }

    /// <summary>The rows x + y ≤ 9 and y ≥ 0, an idle row x − y, and the bound x ≥ 0. One place gets the stand-in.</summary>
    private static Problem WithStandIn(string place, double huge, Objective objective)
    {
        double inRows = place is "box" ? Infinity : huge;
        double inBox = place is "box" ? huge : Infinity;
        Matrix rows = new double[,] { { 1, 1 }, { 0, 1 }, { 1, -1 } };
        double[] lower = [-inRows, 0, -inRows];
        double[] upper = [9, inRows, inRows];
        Box box = new([0, -inBox], inBox);

        Problem problem = new();
        if (place is "polytope")
        {
            problem.AddBlock(2, objective, new Polytope(rows, lower, upper, box));
            return problem;
        }

        // The weight is above every price, so the soft limits hold as hard ones do.
        problem.AddRows(3, place is "soft limits" ? new SoftLimits(lower, upper, 10) : new Limits(lower, upper));
        problem.AddBlock(2, objective, box, Coupling.FromMatrix(rows));
        return problem;
    }

    private static ProgramSolution SolveToOptimum(QuadraticProgramData data, double optimum, double size)
    {
        QuadraticProgram program = new(data);
        ProgramSolution solution = program.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        ExpectBracket(program.Sense * optimum, program.Sense * solution.Objective, program.Sense * solution.Bound, size);
        return solution;
    }

    private static void ExpectOptimum(double optimum, Solution solution)
    {
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        ExpectBracket(optimum, solution.Objective, solution.Bound, Math.Abs(optimum));
    }

    /// <summary>The objective and the bound are near a minimum, and only rounding may put the bound above it.</summary>
    private static void ExpectBracket(double minimum, double objective, double bound, double size)
    {
        Assert.InRange(objective, minimum - (1e-6 * size), minimum + (1e-6 * size));
        Assert.InRange(bound, minimum - (1e-6 * size), minimum + (1e-9 * size));
    }

    /// <summary>Each entry is right to 1e-3 of the largest, since a gap of 1e-7 fixes a smooth optimum only to its square root.</summary>
    private static void ExpectClose(double[] expected, ReadOnlySpan<double> actual)
    {
        double allowance = 1e-3 * expected.Select(Math.Abs).DefaultIfEmpty().Max();
        Assert.Equal(expected.Length, actual.Length);
        for (int i = 0; i < expected.Length; i++)
            Assert.InRange(actual[i], expected[i] - allowance, expected[i] + allowance);
    }
}
