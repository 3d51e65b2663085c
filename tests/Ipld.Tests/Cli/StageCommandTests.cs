namespace Ipld.Tests.Cli;

/// <summary>The flags, columns and keys of a routing that is to be installed.</summary>
public sealed class StageCommandTests : IDisposable
{
    private const string Triangle = "id,from,to,capacity,latency\nab,a,b,10,9\nac,a,c,5,1\ncb,c,b,5,2\n", One = "from,to,demand\na,b,6\n";

    private readonly Sandbox _sandbox = new();

    [Fact]
    public void ClassesAndLimitsAreColumns()
    {
        Ran ran = Allocate("from,to,demand,class,max_latency,max_hops\na,b,9,1,3,\na,b,20,2,,1\na,b,1,2,2,", "--objective", "max-min");
        Assert.Equal(["max-min, class 1", "max-min, class 2"],
            ran["stages"].EnumerateArray().Select(stage => stage.GetProperty("name").GetString()));
        Expect.Near([5, 10, 0], _sandbox.ReadNumbers("out/rates.csv", "rate"));
        Expect.Near([3, 9], _sandbox.ReadNumbers("out/paths.csv", "latency"));
        Assert.Contains("1 flow has no path within its limits", ran.Log);
    }

    [Fact]
    public void AClassThatIsNoNumberIsPassedOver()
    {
        Ran ran = Allocate("from,to,class\na,b,gold\na,b,1");
        Assert.Contains("line 2: the column 'class' is not used", ran.Log);
        Expect.Near([7.5, 7.5], _sandbox.ReadNumbers("out/rates.csv", "rate"));
    }

    [Fact]
    public void ChurnIsMeasuredFromAWrittenRouting()
    {
        Allocate(One, "--objective", "cost", "--then", "latency");
        File.Copy(_sandbox["out/paths.csv"], _sandbox["now.csv"]);
        Ran ran = Allocate(
            One, "--objective", "utilisation", "--then", "churn", "--slack", "0.25", "--from", _sandbox["now.csv"], "--baseline", "ecmp");
        Expect.Near([0.5, 1, 0.6],
            [ran["objective"].GetDouble(), ran["churn"].GetDouble(), ran["baseline"].GetProperty("utilisation").GetDouble()]);
        Expect.Near([6, 0, 0], _sandbox.ReadNumbers("out/links.csv", "baseline_load"));
        Assert.Contains("Against ECMP", File.ReadAllText(_sandbox["report.html"]));
    }

    [Fact]
    public void ASeriesMovesOnlyWhatItMustAndWritesEveryTime()
    {
        Ran ran = Allocate("time,from,to,demand\n1,a,b,6\n2,a,b,8\n3,a,b,12", "--objective", "cost", "--then", "churn", "--series-paths");
        Assert.Equal(0, ran.Status);
        Assert.Equal("", _sandbox.ReadColumn("out/series.csv", "churn")[0]);
        Assert.Equal(["1", "2", "3", "3"], _sandbox.ReadColumn("out/series-paths.csv", "time"));
        Expect.Near(2, ran["churn"].GetDouble());
    }

    [Fact]
    public void ARoundedRoutingIsFeasible()
    {
        Ran ran = Allocate(One, "--objective", "utilisation", "--quantum", "4", "--max-paths", "2");
        Assert.Equal((0, "feasible"), (ran.Status, ran["status"].GetString()));
        Expect.Near([0.45, 0.4], [ran["objective"].GetDouble(), ran["bound"].GetDouble()]);
        Assert.Contains("Not known, since slack or rounding", File.ReadAllText(_sandbox["report.html"]));
    }

    [Theory]
    [InlineData("--then takes one of latency", "--then", "speed")]
    [InlineData("it needs --then", "--slack", "0.1")]
    [InlineData("needs a routing to measure from", "--then", "churn")]
    [InlineData("needs --paths with a number", "--path-rule", "shortest")]
    [InlineData("--baseline takes one of ecmp", "--baseline", "ospf")]
    [InlineData("--series-paths needs a series", "--series-paths")]
    public void BadFlagsAreNamed(string words, params string[] flags) => Allocate(One, flags).ExpectRefusal(words);

    [Theory]
    [InlineData("from,to,path\na,b,ab", "Installed paths need")]
    [InlineData("from,to,path,rate\na,b,ac,1", "line 2: the tunnel from 'a' to 'b' has a path that ends at 'c'")]
    [InlineData("from,to,path,rate\na,b,ab,-1", "line 2: an installed path has the rate -1")]
    public void BadInstalledPathsAreNamed(string paths, string words) =>
        Allocate(One, "--from", _sandbox.Write("now.csv", paths)).ExpectRefusal(words);

    public void Dispose() => _sandbox.Dispose();

    private Ran Allocate(string flows, params string[] flags) => Ran.Command(
    [
        "allocate", _sandbox.Write("net.csv", Triangle), _sandbox.Write("flows.csv", flows), "--paths", "all",
        "--json", "--out", _sandbox["out"], "--report", _sandbox["report.html"], .. flags,
    ]);
}
