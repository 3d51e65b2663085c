using Entry = (int Row, int Column, double Value);

namespace Ipld.Tests.Models;

/// <summary>Hessians that are nearly convex, and ones that are not, against eigenvalues known in closed form.</summary>
public sealed class ConvexityTests : IDisposable
{
    // The covariance vvᵀ of v = (1/3, 1/7, 0.9), saved to six digits. On the simplex the least of ½xᵀQx is at x1 = 1.
    private const string RoundedCovariance = """
        NAME rounded-covariance
        ROWS
         N obj
         E r0
        COLUMNS
         x0 r0 1.0
         x1 r0 1.0
         x2 r0 1.0
        RHS
         rhs r0 1.0
        QUADOBJ
         x0 x0 0.111111
         x0 x1 0.047619
         x0 x2 0.3
         x1 x1 0.0204082
         x1 x2 0.128571
         x2 x2 0.81
        ENDATA

        """;

    // Rounding up to two digits adds at most a tenth.
    private const double MostRoundedUp = 1.1001;

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData(2, 3.14e-12, 0)]
    [InlineData(3, 1.234e-6, 0)]
    [InlineData(3, 1.234e-6, 100)]
    [InlineData(150, 9.95e-5, 12)]
    [InlineData(50_000, 4.56e-7, 0)]
    [InlineData(50_000, 4.56e-7, 12)]
    public void TheDefectIsRoundedUpToTwoDigitsInAnyUnits(int order, double defect, double decades)
    {
        Matrix given = Chain(order, defect, decades);
        QuadraticForm form = new(given);
        Assert.InRange(form.Defect, defect, MostRoundedUp * defect);
        Assert.Equal(0, new QuadraticForm(form.Matrix, convexityTolerance: 0).Defect);
        for (int j = 0; j < order; j++)
        {
            Assert.Equal(form.Defect * given.Sparse[j, j], form.RaisedBy(j));
            Assert.Equal(given.Sparse[j, j] + form.RaisedBy(j), form.Matrix.Sparse[j, j]);
            Assert.Equal(given.Sparse[0, j] + (j == 0 ? form.RaisedBy(0) : 0), form.Matrix.Sparse[0, j]);
        }
    }

    [Theory]
    [InlineData(3, 0)]
    [InlineData(3, 100)]
    [InlineData(5000, 12)]
    public void ASingularMatrixHasNoDefectAndIsNotCopied(int order, double decades)
    {
        Matrix given = Chain(order, 0, decades);
        QuadraticForm form = new(given, convexityTolerance: 0);
        Assert.Equal((0, 0), (form.Defect, form.RaisedBy(1)));
        Assert.Same(given, form.Matrix);
    }

    [Fact]
    public void AVariableOutsideTheMatrixIsNotRaised()
    {
        QuadraticForm form = new(new double[,] { { 1, 0, 2.0000247 }, { 0, 0, 0 }, { 2.0000247, 0, 4 } });
        Assert.Equal((1.3e-5, 0), (form.Defect, form.RaisedBy(1)));
    }

    [Fact]
    public void TheToleranceIsHeldToAllItsDigits()
    {
        Matrix matrix = Chain(10, 1.23e-3, 6);
        NotConvexException error = Refusal(matrix);
        Assert.Equal(1.3e-3, error.Defect);
        Assert.Contains("defect is 0.0013", error.Message, StringComparison.Ordinal);
        Assert.Equal(error.Defect, new QuadraticForm(matrix, error.Defect).Defect);
        Assert.Equal(1.24e-3, new QuadraticForm(matrix, 1.24e-3).Defect);
        Refusal(matrix, 1.22e-3);
        Refusal(Chain(2, 1e-12, 0), 0);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void AToleranceMustBeFiniteAndNotNegative(double tolerance)
    {
        Expect.Refused("convexityTolerance is", () => new QuadraticForm(Chain(2, 0, 0), tolerance));
        Expect.Refused("ConvexityTolerance is", () => new ReadOptions { ConvexityTolerance = tolerance });
        Expect.Refused("ConvexityTolerance is", () => Data(1) with { ConvexityTolerance = tolerance });
    }

    [Theory]
    [InlineData(1, 3, 2, new[] { 0, 1 })]
    [InlineData(1e12, 3, 1e-12, new[] { 1, 0 })]
    [InlineData(1e-100, 2, 1e100, new[] { 0, 1 })]
    [InlineData(2e-150, 3e-150, 1e-150, new[] { 1, 0 })]
    [InlineData(2e150, -3e150, 1e150, new[] { 1, 0 })]
    [InlineData(1, 1 + 1e-12, 1, new[] { 0, 1 })]
    [InlineData(0, 1, 0, new[] { 0, 1 })]
    [InlineData(1, 1e-9, 0, new[] { 1, 0 })]
    [InlineData(1, 0, -1e-9, new[] { 1 })]
    [InlineData(-5, 1, -2, new[] { 0, 1 })]
    public void TheLeastEigenvalueIsInTheUsersUnits(double a, double b, double c, int[] variables)
    {
        // The determinant over the greater eigenvalue, which has no cancellation.
        double greater = ((a + c) / 2) + double.Hypot((a - c) / 2, b);
        double least = Math.FusedMultiplyAdd(-b, b, a * c) / greater;
        NotConvexException error = Refusal(new double[,] { { a, b }, { b, c } }, 0);
        Expect.Near(1, error.LeastEigenvalue / least, 1e-3);
        Assert.Equal(variables, error.Variables);
        Assert.Equal(a > 0 && c > 0, double.IsFinite(error.Defect));
        Assert.Equal(a > 0 && c > 0, error.Message.Contains("defect", StringComparison.Ordinal));
    }

    [Fact]
    public void ASmallNegativeDiagonalIsFoundBesideAHugeSingularBlock()
    {
        NotConvexException error = Refusal(new double[,] { { 1e12, 3e12, 0 }, { 3e12, 9e12, 0 }, { 0, 0, -1e-9 } }, double.MaxValue);
        Assert.Contains("least eigenvalue is -1e-09, mostly in the variable 2.", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void TheEndsOfTheRangeOfADoubleAreRefusedToo()
    {
        const double Huge = double.MaxValue;
        Expect.Near(-0.5, Refusal(new double[,] { { Huge / 2, Huge }, { Huge, Huge / 2 } }).LeastEigenvalue / Huge, 1e-3);
        Assert.Equal(double.NegativeInfinity, Refusal(new double[,] { { -Huge, Huge }, { Huge, -Huge } }).LeastEigenvalue);
        Assert.Equal([1], Refusal(new double[,] { { 1, 0 }, { 0, -double.Epsilon } }).Variables);
    }

    [Theory]
    [InlineData(101, 1e-8)]
    [InlineData(50_001, 1e8)]
    public void ALongChainIsRefusedByTheVariablesAroundItsFault(int order, double unit)
    {
        // Lowering one entry of tridiag(−1, 2, −1) by 1.5 gives the eigenvalue 2 − √(4 + 1.5²), whose vector halves with each step.
        int fault = order / 2;
        IEnumerable<Entry> entries = Tridiagonal(order, -1, _ => 1).Concat(Enumerable.Range(0, order).Select(j => (j, j, 1.0)));
        entries = entries.Append((fault, fault, -1.5));
        NotConvexException error = Refusal(Matrix.FromEntries(order, order, entries.Select(e => e with { Value = unit * e.Value })));
        Expect.Near(-0.5, error.LeastEigenvalue / unit, 1e-3);
        Assert.Equal([fault, fault - 1, fault + 1, fault - 2, fault + 2], error.Variables);
    }

    [Fact]
    public void ClusteredEigenvaluesDoNotSpoilTheLeast() => Expect.Near(-0.25, Refusal(Chain(20_000, 0.25, 0)).LeastEigenvalue, 1e-4);

    [Fact]
    public void ALargeDenseMatrixIsMeasuredToo()
    {
        // With 1 on the diagonal and b elsewhere, the eigenvalues are 1 − b and 1 + (n − 1)·b.
        const int Order = 400;
        double link = -(1 + 2.34e-5) / (Order - 1);
        double[] entries = [.. Enumerable.Range(0, Order * Order).Select(k => k / Order == k % Order ? 1 : link)];
        Matrix matrix = Matrix.FromRows(Order, Order, entries);
        Assert.Equal(2.4e-5, new QuadraticForm(matrix).Defect);
        Expect.Near(1, Refusal(matrix, 0).LeastEigenvalue / -2.34e-5, 1e-3);
    }

    [Fact]
    public void AProgramHasTheLargestDefectOfItsBlocks()
    {
        QuadraticProgramData data = Data(6, [.. Pair(0, 1, 1 + 2.05e-6), .. Pair(2, 1e6, 1 + 3.05e-5), .. Pair(4, 1, 0.5)]);
        Assert.Equal(3.1e-5, new QuadraticProgram(data).ConvexityDefect);
        Assert.Equal(0, new QuadraticProgram(Data(2, Pair(0, 1, 1))).ConvexityDefect);
        Expect.Refused("--convexity-tolerance 3.1e-05,", () => new QuadraticProgram(data with { ConvexityTolerance = 0 }));
    }

    [Theory]
    [InlineData(1, "is not convex in the variables 'x2', 'x3': its Hessian's least eigenvalue is -25.")]
    [InlineData(-1, "is not concave in the variables 'x2', 'x3': its Hessian's greatest eigenvalue is 25.")]
    public void ARefusalSpeaksOfTheWholeHessian(double sense, string words)
    {
        QuadraticProgramData data = Data(4, [.. Pair(0, sense, 3.05), .. Pair(2, 100 * sense, 1.25)]) with { Maximize = sense < 0 };
        Expect.Refused(words, () => new QuadraticProgram(data));
        Expect.Refused("--convexity-tolerance 2.1,", () => new QuadraticProgram(data));
        Assert.Equal(2.1, new QuadraticProgram(data with { ConvexityTolerance = 2.1 }).ConvexityDefect);
    }

    [Fact]
    public void NoToleranceIsSuggestedForANegativeDiagonal()
    {
        QuadraticProgramData data = Data(5, [.. Pair(0, 1, 1.01), (2, 2, -1), (3, 3, -7), (4, 4, 2)]);
        string message = Assert.Throws<ArgumentException>(() => new QuadraticProgram(data)).Message;
        Assert.Equal("The objective is not convex in the variable 'x3': its Hessian's least eigenvalue is -7.", message);
    }

    [Fact]
    public void ARoundedCovarianceIsSolvedWithOneWarning()
    {
        List<string> warnings = [];
        string path = _sandbox.Write("covariance.mps", RoundedCovariance);
        QuadraticProgram program = (QuadraticProgram)MathProgram.Read(path, options: new() { Warn = warnings.Add });
        Assert.InRange(program.ConvexityDefect, 1e-7, 1e-5);
        string words = FormattableString.Invariant($"defect of {program.ConvexityDefect:g2} of its Hessian's diagonal");
        Assert.Contains($"{words}, in the variables 'x0', 'x1', 'x2'.", Assert.Single(warnings), StringComparison.Ordinal);

        ProgramSolution solution = program.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near(1, solution.Objective / 0.0102041, 2e-7);
        Assert.InRange(solution.Bound, 0.0102041 * (1 - (200 * program.ConvexityDefect)), 0.0102041 * (1 - program.ConvexityDefect));
    }

    [Fact]
    public void TheBoundHoldsForTheMatrixAsGiven()
    {
        // On x + y = 0 the given form is −δx², so the raised one is flat, and the least is at a corner of the box.
        const double Defect = 5e-5;
        Problem problem = new();
        problem.AddRows(1, Limits.EqualTo(0));
        QuadraticForm form = new(Matrix.FromEntries(2, 2, Pair(0, 1, 1 + Defect)));
        problem.AddBlock(2, form, new Box(-3, 3), Coupling.FromMatrix(Matrix.FromRows(1, 2, [1, 1])));
        Solution solution = problem.Solve();
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Expect.Near(-Defect * solution.X[0] * solution.X[0], solution.Objective, 1e-12);
        Assert.InRange(solution.Bound, -9 * MostRoundedUp * Defect, -9 * Defect);
    }

    [Fact]
    public void TheCommandTakesTheTolerance()
    {
        string path = _sandbox.Write("covariance.mps", RoundedCovariance);
        Ran ran = Ran.Command("solve", path, "--json");
        Expect.Near(0.0102041, ran["objective"].GetDouble(), 1e-8);
        Assert.Contains("convex only up to a defect of", ran.Log, StringComparison.Ordinal);
        Ran.Command("solve", path, "--convexity-tolerance", "0").ExpectRefusal("If that is rounding, --convexity-tolerance");
        Ran.Command("solve", path, "--convexity-tolerance", "-1").ExpectRefusal("--convexity-tolerance takes a number from 0 up");
        Assert.DoesNotContain("warning", Ran.Command("solve", _sandbox.Write("bowl", SampleFiles.Qps)).Log, StringComparison.Ordinal);
    }

    private static NotConvexException Refusal(Matrix matrix, double tolerance = QuadraticForm.DefaultConvexityTolerance) =>
        Assert.Throws<NotConvexException>(() => new QuadraticForm(matrix, tolerance));

    /// <summary>
    /// A matrix with a given defect, its variables' units spread over some decades. The least eigenvalue of tridiag(b, 1, b) is
    /// 1 − 2b·cos(π/(n + 1)).
    /// </summary>
    private static Matrix Chain(int order, double defect, double decades)
    {
        double link = (1 + defect) / (2 * Math.Cos(Math.PI / (order + 1)));
        return Matrix.FromEntries(order, order, Tridiagonal(order, link, j => Math.Pow(10, decades * Math.Sin(2 * j) / 2)));
    }

    private static IEnumerable<Entry> Tridiagonal(int order, double link, Func<int, double> unit) =>
        from j in Enumerable.Range(0, order)
        from i in Enumerable.Range(j - 1, 3)
        where i >= 0 && i < order
        select (i, j, unit(i) * unit(j) * (i == j ? 1 : link));

    /// <summary>Two variables whose eigenvalues are <c>diagonal·(1 ± link)</c>.</summary>
    private static Entry[] Pair(int first, double diagonal, double link) =>
        [.. Tridiagonal(2, link, _ => 1).Select(entry => (first + entry.Row, first + entry.Column, diagonal * entry.Value))];

    private static QuadraticProgramData Data(int variables, params Entry[] hessian) => new()
    {
        Costs = new double[variables],
        Lower = new double[variables],
        Upper = [.. Enumerable.Repeat(1.0, variables)],
        Hessian = hessian,
    };
}
