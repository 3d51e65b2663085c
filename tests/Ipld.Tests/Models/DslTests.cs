using System.Globalization;

namespace Ipld.Tests.Models;

public sealed class DslTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("adsl-7x224", 22773.141014)]
    [InlineData("vdsl-12x1147", 205539.45064)]
    public void AdaptiveReachesTheReference(string name, double optimum) =>
        Assert.InRange(Expect.Optimal(optimum, Binder(name).Solve()).Iterations, 1, 25);

    [Fact]
    public void ShortStepReachesTheReferenceWithinItsTheory()
    {
        Solution solution = Expect.Optimal(22773.141014, Binder("adsl-7x224").Solve(new() { Method = Method.ShortStep }));
        ShortStepReport report = solution.ShortStep!.Value;
        Assert.True(report.IsProven);
        Assert.True(report.LargestDecrement <= 0.1);
        Assert.True(solution.Iterations - report.PhaseOneIterations <= report.MaxIterations);
    }

    [Fact]
    public void OneUserFillsWater()
    {
        DslModel model = new(DslData.Read(_sandbox.Write("one.json", SampleFiles.Binder)));
        Solution solution = Expect.Optimal(-2 * Math.Log(3), model.Problem.Solve());
        Expect.Near([2, 1, 1.0 / 3, 4000 * Math.Log2(4.5)], [.. solution.X, solution.Prices[0], .. model.BitRates(solution.X)], 1e-4);
    }

    [Fact]
    public void EachRoundRaisesTheTrueRateUntilItIsStationary()
    {
        DslModel model = new(DslData.Generate(4, 48, 3));
        using Solver solver = new(model.Problem, new() { Tolerance = 1e-9 });
        List<double> bits = [];
        Solution solution = model.Iterate(solver, 2000, 1e-9, round => bits.Add(model.WeightedBits(round.X)));
        Assert.Equal(SolveStatus.Optimal, solution.Status);
        Assert.True(bits.Count > 3 && bits[^1] > bits[0] * 1.001);
        Assert.All(bits.Zip(bits[1..]), pair => Assert.True(pair.Second > pair.First - 1e-5));
        Expect.Near(4000 * bits[^1], model.BitRates(solution.X).Sum(), 1e-12);

        // Scaling any one power down a little, which is always allowed, gains nothing.
        double[] x = solution.X.ToArray();
        double BitsWithLess(int j) => model.WeightedBits([.. x[..j], 0.99 * x[j], .. x[(j + 1)..]]);
        Assert.All(Enumerable.Range(0, x.Length), j => Assert.True(BitsWithLess(j) < bits[^1] + 1e-4));
    }

    [Theory]
    [InlineData(1e5, 7.4)]
    [InlineData(1e6, 20.4)]
    public void TheCableLosesWhatTwentyFourGaugeDoes(double hertz, double decibelsPerKilometre) =>
        Expect.Near(decibelsPerKilometre, 10 / Math.Log(10) * Ipld.Models.Examples.Binder.Attenuation(hertz), 0.03);

    [Theory]
    [InlineData("\"b\": [3]", "\"b\": [3, 4]", "L must have 2 numbers")]
    [InlineData("[[1],[2]]", "[[1],[0]]", "g[1][0] is 0, but must be finite and positive")]
    [InlineData("[[1],[2]]", "[[1],[null]]", "g[1][0] must be a number")]
    [InlineData("\"H\"", "\"X\"", "the key H is missing")]
    [InlineData("[9]}", "\n[9]", "line 2: this is not valid JSON")]
    public void FaultsNameTheirPlace(string good, string bad, string words)
    {
        string path = _sandbox.Write("bad.json", SampleFiles.Binder.Replace(good, bad, StringComparison.Ordinal));
        Ran.Command("dsl", path).ExpectRefusal(words);
    }

    [Fact]
    public void TheCommandWritesSpectraAndRates()
    {
        Ran ran = Ran.Command("dsl", "--users", "3", "--tones", "20", "--rounds", "5", "--json", "--out", _sandbox.Folder);
        Assert.Equal((0, 60, 3, 3), (ran.Status, ran["variables"].GetInt32(), ran["rows"].GetInt32(), ran["bitRates"].GetArrayLength()));
        Assert.Equal((61, 4), (_sandbox.ReadTable("spectra.csv").Length, _sandbox.ReadTable("users.csv").Length));

        // The same rounds by the other method, on the managed back end.
        DslModel model = new(DslData.Generate(3, 20));
        using Solver solver = new(model.Problem, new() { Method = Method.ShortStep, Backend = Backend.Managed });
        Solution reference = Expect.Optimal(ran["objective"].GetDouble(), model.Iterate(solver, 5), 1e-6);
        double[] rates = model.BitRates(reference.X);
        Assert.Equal("optimal", ran["status"].GetString());
        Expect.Near(rates, [.. ran["bitRates"].EnumerateArray().Select(rate => rate.GetDouble())], 1e-4);
        Expect.Near(rates, Column("users.csv", "bitRate"), 1e-4);
        Expect.Near(reference.X, Column("spectra.csv", "power"), 1e-3);
    }

    [Fact]
    public void TheCommandSaysHowManyShortStepsLieAhead()
    {
        string path = _sandbox.Write("one.json", SampleFiles.Binder);
        Ran ran = Ran.Command("dsl", path, "--method", "short-step", "--beta", "0.05", "--t0", "1", "--json");
        Assert.Equal((0, true), (ran.Status, ran["shortStep"].GetProperty("proven").GetBoolean()));
        Assert.Equal("optimal", ran["status"].GetString());
        Expect.Near(-2 * Math.Log(3), ran["objective"].GetDouble(), 2e-7); // Water-filling gives the powers 2 and 1.
        long most = ran["shortStep"].GetProperty("maxIterations").GetInt64();
        Assert.Contains($"at most {most:N0} iterations lie ahead", ran.Log, StringComparison.Ordinal);
        Ran.Command("dsl", "--sigma", "0.5").ExpectRefusal("--sigma needs --method short-step");
    }

    private static Problem Binder(string name) => new DslModel(DslData.Read(Needs.Data($"dsl/{name}.json"))).Problem;

    private double[] Column(string table, string heading)
    {
        string[][] rows = _sandbox.ReadTable(table);
        int column = Array.IndexOf(rows[0], heading);
        return [.. rows[1..].Select(row => double.Parse(row[column], CultureInfo.InvariantCulture))];
    }
}
