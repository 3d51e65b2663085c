using System.Globalization;
using System.Text;

namespace Ipld.Tests.Cli;

/// <summary><c>ipld solve</c>, and through it the meaning of MPS, QPS and SDPA files.</summary>
public sealed class SolveCommandTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData(SampleFiles.Mps, 25, "X 4 1.5, Y 2 0, Z 1 0", "HOURS 6 1.5, ORDERS 4 0, BALANCE 0 0.5")]
    [InlineData(SampleFiles.Qps, -3, "x 2 0, y -1 0", "sum 1 0")]
    [InlineData(SampleFiles.Sdpa, 4, "x1 2 0, x2 0.5 0", "X[1,1,1] 2 1, X[1,1,2] 1 -2, X[1,2,2] 0.5 4, X[2,1,1] 3 0")]
    public void ValuesAndDualsAreWrittenByName(string text, double optimum, string variables, string rows)
    {
        Ran ran = Solve(text, "--out", _sandbox["out"], "--report", _sandbox["report.html"], "--tolerance", "1e-9");
        Expect.Near([optimum, optimum], [ran["objective"].GetDouble(), ran["bound"].GetDouble()]);
        static string Rounded(string number)
        {
            double rounded = Math.Round(double.Parse(number, CultureInfo.InvariantCulture), 3);
            return (rounded + 0.0).ToString(CultureInfo.InvariantCulture); // Adding 0 turns −0 into 0.
        }

        static string Describe(string[] row) => $"{string.Join(',', row[..^2]).Trim('"')} {Rounded(row[^2])} {Rounded(row[^1])}";
        string Read(string name) => string.Join(", ", _sandbox.ReadTable(name)[1..].Select(Describe));
        Assert.Equal((variables, rows), (Read("out/variables.csv"), Read("out/rows.csv")));
        Assert.Contains("<h2>Most valuable rows</h2>", File.ReadAllText(_sandbox["report.html"]), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("L", "RHS\n r 4\nRANGES\n r -3\nBOUNDS\n FR x", 1, 4)]
    [InlineData("G", "RHS\n r 4\nRANGES\n r -3", 4, 7)]
    [InlineData("E", "RHS\n r 4\nRANGES\n r 3", 4, 7)]
    [InlineData("E", "RHS\n r 4\nRANGES\n r -3", 1, 4)]
    [InlineData("L", "RHS\n one r 4\n two r 9", 0, 4)]
    [InlineData("N", "BOUNDS\n LO b x -2\n UP b x 1D1", -2, 10)]
    [InlineData("N", "BOUNDS\n FX b x 2.5", 2.5, 2.5)]
    [InlineData("N", "BOUNDS\n UP b x 3\n PL b x", 0, double.NaN)]
    [InlineData("N", "BOUNDS\n MI x\n UP x 3", double.NaN, 3)]
    [InlineData("N", "BOUNDS\n UP b x -3", double.NaN, -3)]
    [InlineData("N", "BOUNDS\n LO b x -1e30\n UP b x 1e30", double.NaN, double.NaN)]
    [InlineData("N", "BOUNDS\n BV b x", 0, 1)]
    [InlineData("N", "RHS\n cost 10\nBOUNDS\n LI b x 2\n UI b x 3", -8, -7)]
    public void RangesAndBoundsLeaveTheIntervalThatTheFormatDefines(string kind, string rest, double least, double most)
    {
        foreach ((string sense, double end) in ((string, double)[])[("MIN", least), ("MAXIMIZE", most)])
        {
            Ran ran = Solve($"OBJSENSE {sense}\nROWS\n N cost\n {kind} r\nCOLUMNS\n x cost 1 r 1\n{rest}\nENDATA\n", "--relax");
            Assert.Equal(double.IsNaN(end) ? "unbounded" : "optimal", ran["status"].GetString());
            if (double.IsNaN(end))
                Assert.Equal(sense == "MIN" ? -1 : 1, Math.Sign(ran["certificate"].GetProperty("x").GetDouble()));
            else
                Expect.Near(end, ran["objective"].GetDouble());
        }
    }

    [Theory]
    [InlineData(SampleFiles.Mps, "HOURS", "MAN H", 25)]
    [InlineData(SampleFiles.Mps, "    RHS   ", "          ", 25)]
    [InlineData(SampleFiles.Mps, "          ", "\t", 25)]
    [InlineData(SampleFiles.Qps, "QUADOBJ\n x x 2", "QMATRIX\n x x 2\n x y 1", -3)]
    [InlineData(SampleFiles.Sdpa, "0 1 1 2", "0 1 2 1", 4)]
    [InlineData(SampleFiles.Sdpa, "1.0 4.0", "{+1.0e0,\n4}", 4)]
    public void OtherSpellingsAndEncodingsGiveTheSameAnswer(string text, string usual, string other, double optimum)
    {
        string respelled = text.Replace(usual, other, StringComparison.Ordinal).ReplaceLineEndings("\r\n");
        byte[] saved = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(respelled)];
        Expect.Near(optimum, Ran.Command("solve", _sandbox.Write("program", saved), "--json")["objective"].GetDouble());
    }

    [Theory]
    [InlineData(
        SampleFiles.Mps, " FR BND       Z", " BV BND       Z",
        "line 21: these variables are integer, and only continuous ones can be solved for: 'Z'")]
    [InlineData(SampleFiles.Qps, " y sum 1", " m 'MARKER' 'INTORG'\n y sum 1", "can be solved for: 'y'")]
    [InlineData(SampleFiles.Qps, " y x 1", " y x 3", "The objective is not convex in the variables 'x', 'y'")]
    [InlineData(SampleFiles.Qps, " y x 1", " y x 2.001", "its Hessian's least eigenvalue is -0.001.")]
    [InlineData(SampleFiles.Qps, "ROWS", "OBJSENSE MAX\nROWS", "maximised, and is not concave in the variables 'x', 'y'")]
    [InlineData(SampleFiles.Qps, "QUADOBJ", "QMATRIX", "not symmetric")]
    [InlineData(SampleFiles.Qps, " y y 2", " x y 1", "line 15: the pair 'x' and 'y' is given twice")]
    [InlineData(SampleFiles.Qps, " y sum 1", " y total 1", "line 7: there is no row 'total'")]
    [InlineData(SampleFiles.Qps, "rhs sum 1", "rhs sum 1,5", "line 9: '1,5' is not a number")]
    [InlineData(SampleFiles.Qps, "MI b y", "LO b y 1e30", "the bounds of 'y' leave it no value")]
    [InlineData(SampleFiles.Qps, "QUADOBJ", "SOS", "the section SOS is not supported")]
    [InlineData(SampleFiles.Qps, "ENDATA", "", "may have been cut short")]
    [InlineData(SampleFiles.Sdpa, "2 1 2 2", "2 1 2 3", "line 8: the column is '3', but must be a whole number from 1 to 2")]
    [InlineData(SampleFiles.Sdpa, "{2, -1}", "{2000000, -1}", "needs about")]
    public void AFaultIsNamed(string text, string good, string bad, string words) =>
        Solve(text.Replace(good, bad, StringComparison.Ordinal)).ExpectRefusal(words);

    [Theory]
    [InlineData(SampleFiles.Mps, "ORDERS             1.0\nBOUNDS", "ORDERS             5.0\nBOUNDS", "infeasible", "ORDERS")]
    [InlineData(SampleFiles.Sdpa, "0 2 1 1 -5", "0 2 1 1 5", "infeasible", "X[2,1,1]")]
    [InlineData(SampleFiles.Sdpa, "1.0 4.0", "1.0 -4.0", "unbounded", "x2")]
    public void AProgramWithNoSolutionNamesItsProof(string text, string good, string bad, string status, string name)
    {
        Ran ran = Solve(text.Replace(good, bad, StringComparison.Ordinal));
        Assert.Equal((1, status), (ran.Status, ran["status"].GetString()));
        Assert.NotEqual(0, ran["certificate"].GetProperty(name).GetDouble());
    }

    private Ran Solve(string text, params string[] flags) => Ran.Command(["solve", _sandbox.Write("program", text), "--json", .. flags]);
}
