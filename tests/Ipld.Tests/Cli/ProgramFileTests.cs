namespace Ipld.Tests.Cli;

/// <summary>MPS files as other tools write them, the LP format, and <c>.dec</c> files.</summary>
public sealed class ProgramFileTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("marked-integers", -5, "between 0 and 1", "--relax")]
    [InlineData("sense-comment", 11, "")]
    [InlineData("sense-comment", 0, "is minimised as asked", "--minimize")]
    [InlineData("dollar-comment", 3, "")]
    [InlineData("blank-column-name", 3, "")]
    [InlineData("lazy-rows", 3, "")]
    [InlineData("lazy-rows", 9, "", "--maximize")]
    [InlineData("bounds-only-column", 11, "line 15: 'z' is not in COLUMNS")]
    [InlineData("no-columns", 5, "")]
    public void EachCaseHasItsOptimum(string name, double optimum, string warning, params string[] flags)
    {
        Ran ran = Ran.Command(["solve", Case(name), "--json", "--quiet", .. flags]);
        Expect.Near([0, optimum], [ran.Status, ran["objective"].GetDouble()]);
        Assert.True(warning == "" ? ran.Log == "" : ran.Log.Contains(warning, StringComparison.Ordinal), ran.Log);
    }

    [Fact]
    public void CrossedBoundsAreInfeasibleAndNamed()
    {
        Ran ran = Ran.Command("solve", Case("crossed-bounds"), "--json", "--quiet");
        Assert.Equal((1, "infeasible"), (ran.Status, ran["status"].GetString()));
        Assert.Equal(1, ran["certificate"].GetProperty("upper bound of x0").GetDouble());
        Assert.Contains("line 14: the bounds of 'x0' leave it no value", ran.Log, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("marked-integers", "ENDATA", "BOUNDS\n LO b a 2\nENDATA", -30)]
    [InlineData("sense-comment", "ROWS", "OBJSENSE MIN\nROWS", 0)]
    [InlineData("dollar-comment", "need", "$need", 3)]
    [InlineData("dollar-comment", "spare ", "sp are", 3)]
    [InlineData("blank-column-name", "a         cost", "a b       cost", 3)]
    [InlineData("lazy-rows", "LAZYCONS\n L", "USERCUTS\n G", 3)]
    public void SoDoItsNeighbours(string name, string old, string replacement, double optimum) =>
        Expect.Near(optimum, Objective(File.ReadAllText(Case(name)).Replace(old, replacement, StringComparison.Ordinal), "--relax"));

    [Theory]
    [InlineData("", "")]
    [InlineData("Maximize\n gain:", "MAX")]
    [InlineData("Subject To", "s.t.")]
    [InlineData("3 x + 2 y", "2x+0.2e1y\n + 1 * x")]
    [InlineData("- [ z ^ 2 ] / 2", "+ [-0.5 z*z]")]
    [InlineData("- [ z ^ 2 ] / 2", "- [ z^2 + 2 x * z - 2 z * x ]/2 \\ no cross term is left")]
    [InlineData("hours: x + y <= 4", "x + y - 1 =< 3")]
    [InlineData("hours: x + y <= 4", "4 >= x + y\n empty: >= -1\n - x < 0")]
    [InlineData("hours: x + y <= 4", "2nd : x + y + flow[a-b] + y(1,2) <= 4")]
    [InlineData("hours: x + y <= 4", "Lazy Constraints\n end: x + y <= 4")]
    [InlineData("Bounds", "User Cuts\n x <= 1\nBounds")]
    [InlineData("x <= 3", "-inf <= x <= 3\n 1e30 >= y")]
    [InlineData("z free", "z Free\n gen >= 1\nsemi\ngenerals")]
    [InlineData("End", "Binaries\n z\nGeneral\n x y\nEnd")]
    public void EachSpellingOfAnLpFileHasItsOptimum(string old, string replacement) =>
        Expect.Near(12.5, Objective(old == "" ? SampleFiles.Lp : Respelled(old, replacement), "--relax"));

    [Fact]
    public void AnLpFileKeepsItsNames()
    {
        Solve(Respelled("mix:", ""), "--out", _sandbox["out"]);
        string[] Names(string table) => _sandbox.ReadColumn($"out/{table}.csv", "name");
        Assert.Equal(["x", "y", "z", "hours", "c2"], [.. Names("variables"), .. Names("rows")]);
        Expect.Near([3, 1, 1], _sandbox.ReadNumbers("out/variables.csv", "value"), 1e-3);
        Expect.Near([2, 0], _sandbox.ReadNumbers("out/rows.csv", "dual"), 1e-3);
    }

    [Theory]
    [InlineData("End", "", "may have been cut short")]
    [InlineData("End", "End\n x <= 1", "line 11: 'x' cannot follow End")]
    [InlineData("x + y <= 4", "x <= 4 - y", "line 5: after the limit, the end of the line is expected here, not '-'")]
    [InlineData("x + y <= 4", "x + y <= z", "line 5: a number is expected here, not 'z'")]
    [InlineData("x + y <= 4", "x y <= 4", "line 5: <=, >= or = is expected here, not 'y'")]
    [InlineData("x + y <= 4", "1,5 x + y <= 4", "line 5: '1,5' is not a number")]
    [InlineData("x + y <= 4", "[ x ^ 2 ] >= 4", "is convex, so it may have no lower limit")]
    [InlineData("x + y <= 4", "z = 1 -> x <= 4", "line 5: indicator constraints are not supported")]
    [InlineData("-1 <=", "6 <=", "line 6: the limits of this row leave it no value")]
    [InlineData("z ^ 2", "z ^ 3", "line 3: a term in square brackets must be")]
    [InlineData("End", "General\n y\nEnd", "line 11: these variables are integer")]
    [InlineData("End", "Semi-continuous\n y\nEnd", "line 10: this section is not supported")]
    [InlineData("Maximize\n gain:", "max:", "lp_solve")]
    public void AFaultInAnLpFileIsNamed(string old, string replacement, string words) =>
        Solve(Respelled(old, replacement)).ExpectRefusal(words);

    [Fact]
    public void ADecFileGivesTheBlocks()
    {
        Ran ran = Solve(SampleFiles.Mps, "--blocks", _sandbox.Write("plan.dec", SampleFiles.Dec));
        Expect.Near(25, ran["objective"].GetDouble());
        Assert.StartsWith("2 blocks under 1 linking row", ran["structure"].GetString(), StringComparison.Ordinal);
        Assert.Contains("structure: 2 blocks", ran.Log, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("ORDERS", "ORDER", "line 7: the program has no row 'ORDER'")]
    [InlineData("HOURS", "ORDERS", "line 11: the row 'ORDERS' is given twice")]
    [InlineData("\n0", "\n1", "line 3: this decomposition is of another solver's presolved program")]
    [InlineData("\n2", "\n1", "NBLOCKS is 1, but the file has 2")]
    public void AFaultInADecFileIsNamed(string old, string replacement, string words) =>
        Solve(SampleFiles.Mps, "--blocks", _sandbox.Write("plan.dec", SampleFiles.Dec.Replace(old, replacement, StringComparison.Ordinal)))
            .ExpectRefusal(words);

    [Theory]
    [InlineData(SampleFiles.Lp, "cannot both", "--maximize", "--minimize")]
    [InlineData(SampleFiles.Sdpa, "takes no other", "--maximize")]
    public void ASenseThatCannotBeIsRefused(string text, string words, params string[] flags) => Solve(text, flags).ExpectRefusal(words);

    private static string Case(string name) => Path.Combine(Needs.Checkout, "tests", "Ipld.Tests", "Cases", "programs", $"{name}.mps");

    private static string Respelled(string old, string replacement)
    {
        Assert.Contains(old, SampleFiles.Lp, StringComparison.Ordinal);
        return SampleFiles.Lp.Replace(old, replacement, StringComparison.Ordinal);
    }

    private double Objective(string text, params string[] flags)
    {
        Ran ran = Solve(text, flags);
        Assert.True(ran.Status == 0, ran.Log);
        return ran["objective"].GetDouble();
    }

    private Ran Solve(string text, params string[] flags) => Ran.Command(["solve", _sandbox.Write("program", text), "--json", .. flags]);
}
