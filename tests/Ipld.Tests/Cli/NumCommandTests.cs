using System.Globalization;
using System.Text.Json;

namespace Ipld.Tests.Cli;

public sealed class NumCommandTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void JsonHasTheContractsKeysAndTheLogGoesElsewhere()
    {
        string graph = Needs.Data("graphs/tech-routers-rf.mtx");
        Ran ran = Ran.Command("num", graph, "--nodes", "40", "--json", "--backend", "managed", "--threads", "1", "--tolerance", "1e-9");
        Assert.Equal((0, "optimal", "managed"), (ran.Status, ran["status"].GetString(), ran["backend"].GetString()));
        Assert.Equal((1560, 121), (ran["variables"].GetInt32(), ran["rows"].GetInt32()));
        string[] keys = ["objective", "bound", "gap", "violation"];
        Expect.Near([109.04457617, 109.04457617, 0, 0], [.. keys.Select(key => ran[key].GetDouble())], 2e-9);
        Assert.True(ran["buildSeconds"].GetDouble() > 0 && ran["solveSeconds"].GetDouble() > 0);

        // Besides the iterations, the log has the size, the headings, the attempt and the starting point.
        Assert.Equal(ran["iterations"].GetInt32() + 4, ran.Log.Count(c => c == '\n'));
    }

    [Fact]
    public void TheLogAndTheJsonNameTheAttempt()
    {
        Ran ran = Ran.Command("num", "--nodes", "12", "--json");
        Assert.Equal((0, "primal-dual"), (ran.Status, ran["attempt"].GetString()));
        string[] lines = ran.Log.Split(Environment.NewLine);
        Assert.Equal("attempt: primal-dual", Assert.Single(lines, line => line.StartsWith("attempt:", StringComparison.Ordinal)));
    }

    [Fact]
    public void TheTablesHoldAnAnswerThatTheCheckerAccepts()
    {
        string path = _sandbox.Write("g.txt", "30 10\n10 20\n20 40\n40 30\n40 50\n");
        Assert.Equal(0, Ran.Command("num", path, "--sources", "3", "--seed", "7", "--out", _sandbox["out"]).Status);
        string[][] rates = _sandbox.ReadTable("out/rates.csv");
        string[][] links = _sandbox.ReadTable("out/links.csv");
        Assert.Equal(["id", "from", "to", "rate"], rates[0]);
        Assert.Equal(["id", "from", "to", "load", "min", "capacity", "price"], links[0]);
        Assert.Equal(["10 20", "10 30", "10 40", "10 50", "20 10"], rates[1..6].Select(row => $"{row[1]} {row[2]}"));
        Assert.Equal(["10 20", "10 30", "20 40", "30 40", "40 50"], links[1..].Select(row => $"{row[1]} {row[2]}"));

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        double[] RatesOf(int source)
        {
            List<double> row = [.. rates.Skip(1 + (4 * source)).Take(4).Select(fields => Number(fields[3]))];
            row.Insert(source, 0);
            return [.. row];
        }

        NumChecker checker = new(Graph.Read(path), NumData.Random(5, 7), 3);
        Assert.True(checker.Check(RatesOf, [.. links[1..].Select(row => Number(row[6]))]).Passes(1e-7));
        Expect.Near([.. checker.Limits.Select(limit => limit.Upper)], [.. links[1..].Select(row => Number(row[5]))], 1e-14);
    }

    [Theory]
    [InlineData("--time-limit", "0", "time-limit", JsonValueKind.Null)]
    [InlineData("--max-iterations", "1", "iteration-limit", JsonValueKind.Number)]
    public void AnEarlyStopEndsWithStatusOne(string flag, string value, string status, JsonValueKind bound)
    {
        Ran ran = Ran.Command("num", "--nodes", "30", "--json", flag, value);
        Assert.Equal((1, status, bound), (ran.Status, ran["status"].GetString(), ran["bound"].ValueKind));
    }

    [Theory]
    [InlineData("nothing.txt: there is no such file", "nothing.txt")]
    [InlineData("--nodes takes a whole number from 2 up, not '1'", "--nodes", "1")]
    [InlineData("--tolerance takes a number between 0 and 1, not 'NaN'", "--tolerance", "NaN")]
    [InlineData("--backend takes one of auto, mkl, openblas, managed", "--backend", "gpu")]
    [InlineData("sources must be from 1 to 5", "--nodes", "5", "--sources", "6")]
    [InlineData("no option '--frobnicate'", "--frobnicate")]
    public void BadArgumentsEndWithStatusTwo(string words, params string[] arguments) =>
        Ran.Command(["num", .. arguments]).ExpectRefusal(words);

    [Fact]
    public void AMalformedLineIsNamed() =>
        Ran.Command("num", _sandbox.Write("g.txt", "1 2\n\n3\n"))
            .ExpectRefusal("g.txt, line 3: the format is not recognised: '3' is no header, and an edge needs two nodes");

    [Fact]
    public void AnInputIsNeverWrittenOver()
    {
        string graph = _sandbox.Write("links.csv", "1,2\n");
        Directory.CreateSymbolicLink(_sandbox["alias"], _sandbox.Folder);
        Ran.Command("num", graph, "--out", _sandbox["alias"]).ExpectRefusal("would replace the input");
        Assert.Equal("1,2\n", File.ReadAllText(graph));
    }
}
