using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Models;

public sealed class QuadraticRowTests : IDisposable
{
    private const double Infinity = double.PositiveInfinity;

    // The largest x + y with x² + xy + y² ≤ 3 is 2, at (1, 1). It is 2·√(limit/3), so the row's dual is 1/3.
    private const string Lp = "Maximize\n x + y\nSubject To\n oval: [ x ^ 2 + x * y + y ^ 2 ] <= 3\nEnd\n";
    private const string Mps = "NAME\nOBJSENSE\n MAX\nROWS\n N gain\n L oval\nCOLUMNS\n x gain 1\n y gain 1\nRHS\n r oval 3\n"
        + "QCMATRIX oval\n x x 1\n x y 0.5\n y x 0.5\n y y 1\nENDATA\n";

    private readonly string _path = Path.GetTempFileName();

    public void Dispose() => File.Delete(_path);

    [Theory]
    [InlineData(Lp, 1)]
    [InlineData(Mps, 1)]
    [InlineData("Maximize\n x + y\nSubject To\n oval: - [ 2 x ^ 2 + 2 x * y + 2 y ^ 2 ] / 2 >= -3\nEnd\n", -1)]
    public void AFilesRowHasItsValueAndDual(string text, int sign)
    {
        ProgramSolution solution = Read(text).Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near(
            [2, 1, 1, 0, 0, sign * 3, sign / 3.0],
            [solution.Objective, .. solution.Values, .. solution.ReducedCosts, .. solution.Activities, .. solution.Duals],
            1e-3);
    }

    [Theory]
    [InlineData(Lp, "x * y", "3 x * y", "'oval' is neither convex nor concave")]
    [InlineData(Lp, "<=", "=", "'oval' is convex, so it may have no lower limit")]
    [InlineData(Mps, " y x 0.5\n", "", "line 14: QCMATRIX takes both triangles")]
    [InlineData(Mps, " y y 1", " x x 1", "is given twice")]
    [InlineData(Mps, "QCMATRIX oval", "QCMATRIX gain", "QCMATRIX is for rows")]
    [InlineData(Mps, "QCMATRIX oval", "QCMATRIX egg", "there is no row 'egg'")]
    public void AFaultIsNamed(string text, string old, string replacement, string words) =>
        Expect.Refused<InputFileException>(words, () => Read(text.Replace(old, replacement, StringComparison.Ordinal)));

    [Fact]
    public void LimitsAreUpdatedButStayConvex()
    {
        QuadraticProgram program = (QuadraticProgram)Read(Lp);
        program.UpdateLimits([-Infinity], [12]);
        Expect.Near(4, program.Solve().Objective);
        Expect.Refused<ArgumentException>("no lower limit", () => program.UpdateLimits([1], [12]));
        program.UpdateLimits([-Infinity], [-1]);
        ProgramSolution solution = program.Solve();
        Assert.Equal(SolveStatus.Infeasible, solution.Status);
        Assert.True(Assert.Single(solution.Certificate) > 0);
    }

    /// <summary>The costs make a chosen point optimal, with a multiplier of 1 on each row. Every Q is singular.</summary>
    [Fact]
    public void PlantedProgramsHaveTheirOptimum() => Assert.All(Enumerable.Range(0, 40), seed =>
    {
        Random random = Family.RandomFor(seed);
        (int size, int rows, double unit) = (random.Pick(4, 12, 30), random.Pick(1, 3), random.Pick(1, 1e-3, 1e3));
        double[] Draw(double scale) => Sampling.Tabulate(size, _ => scale * random.Normal(1));
        static double Dot(double[] a, double[] b) => a.Zip(b, (first, second) => first * second).Sum();
        (double[] x, double[] costs, double[] limits) = (Draw(unit), new double[size], new double[rows]);
        List<(int, int, int, double)> products = [];
        for (int square = 0; square < rows * size / 2; square++)
        {
            (int row, double[] form) = (square % rows, Draw(1 / unit));
            limits[row] += Dot(form, x) * Dot(form, x);
            for (int i = 0; i < size; i++)
            {
                costs[i] -= 2 * Dot(form, x) * form[i];
                products.AddRange(form.Select((entry, j) => (row, i, j, form[i] * entry)));
            }
        }

        ProgramSolution solution = new QuadraticProgram(new()
        {
            Costs = costs,
            Lower = [.. x.Select(value => value - (5 * unit))],
            Upper = [.. x.Select(value => value + (5 * unit))],
            RowLower = [.. limits.Select(_ => -Infinity)],
            RowUpper = limits,
            RowProducts = products,
        }).Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near(Dot(costs, x), solution.Objective);
        Expect.Near(limits, [.. solution.Activities], 1e-5);
    });

    private MathProgram Read(string text)
    {
        File.WriteAllText(_path, text);
        return MathProgram.Read(_path);
    }
}
