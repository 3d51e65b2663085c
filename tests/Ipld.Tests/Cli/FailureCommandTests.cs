namespace Ipld.Tests.Cli;

/// <summary>A triangle with a spur, on which every answer is plain to see.</summary>
public sealed class FailureCommandTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    private string Links => _sandbox.Write("net.csv", "id,from,to,capacity,srlg\nab,a,b,10,x\nac,a,c,5,x y\ncb,c,b,20,\ncd,c,d,100,y\n");

    private string Flows => _sandbox.Write("flows.csv", "from,to,demand\na,b,6\nc,d,3\n");

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void ASweepWritesEachFailureAndEachLinksWorst()
    {
        Ran ran = Allocate("--fail", "links", "--json", "--out", _sandbox["out"]);
        Assert.Equal((0, "cd"), (ran.Status, ran["worstFailure"].GetString()));
        Assert.Equal(0.4, ran["objective"].GetDouble(), 1e-6);
        Assert.Equal(["failure", "status", "objective", "bound", "lost"], _sandbox.ReadTable("out/failures.csv")[0]);
        Assert.Equal([1.2, 0.6, 0.6, 0.4], Rounded("failures", "objective"));
        Assert.Equal([0, 0, 0, 3], Rounded("failures", "lost"));
        Assert.Equal([6, 6, 6, 3], Rounded("links", "worst_load"));
        Assert.Equal(["ab", "ab"], _sandbox.ReadColumn("out/links.csv", "worst_failure")[1..3]);
        Assert.Contains("at 120%, when ab fails. Only 83.3% of each", Allocate("--fail", "links").Output, StringComparison.Ordinal);
    }

    [Fact]
    public void TheBaselineIsSweptToo()
    {
        Ran ran = Allocate("--fail", "links", "--baseline", "ecmp", "--out", _sandbox["out"]);
        Assert.Equal([1.2, 0.6, 0.6, 0.6], Rounded("failures", "baseline_utilisation"));
        Assert.Contains("Under ECMP the busiest link reaches 120%, when ab fails.", ran.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void EachCaseIsRounded()
    {
        Assert.Equal(0, Allocate("--fail", "links", "--max-paths", "1", "--out", _sandbox["out"]).Status);
        Assert.Equal([1.2, 0.6, 0.6, 0.6], Rounded("failures", "objective"));
    }

    [Theory]
    [InlineData("all")]
    [InlineData("2")]
    public void AFlowWhoseDetourBreaksItsLimitIsLost(string paths)
    {
        string flows = _sandbox.Write("near.csv", "from,to,demand,max_hops\na,b,6,1\nc,b,3,\n");
        string[] flags = [Links, flows, "--paths", paths, "--fail", "links", "--out", _sandbox["out"]];
        Assert.Equal(0, Ran.Command(["allocate", .. flags, "--objective", "utilisation"]).Status);
        Assert.Equal([6, 0, 0, 0], Rounded("failures", "lost"));
        Assert.Equal([0.15, 0.6, 0.9, 0.6], Rounded("failures", "objective"));

        // Without cb, ab carries all 9, and half of it may be used. The flow that keeps to ab never needs ac.
        Assert.Equal(0, Ran.Command(["plan", .. flags, "--max-utilisation", "0.5"]).Status);
        Assert.Equal([8, 1, 0, 0], Rounded("upgrades", "added"));
    }

    [Fact]
    public void KindsAndAFileCombine()
    {
        string own = _sandbox.Write("cases.csv", "failure,link\nstorm,ab\nflood,cd\nstorm,cb\n");
        Assert.Equal(0, Allocate("--fail", "nodes,srlg", "--failures", own, "--duplex", "--out", _sandbox["out"]).Status);
        Assert.Equal(["a", "b", "c", "d", "x", "y", "storm", "flood"], _sandbox.ReadColumn("out/failures.csv", "failure"));
        Assert.Equal([6, 6, 3, 3, 6, 3, 6, 3], Rounded("failures", "lost"));
    }

    [Fact]
    public void AFailureThatLeavesTooLittleIsInfeasibleAndWorst()
    {
        Ran ran = Ran.Command("allocate", Links, Flows, "--objective", "cost", "--fail", "links", "--json", "--out", _sandbox["out"]);
        Assert.Equal((1, "optimal", "ab"), (ran.Status, ran["status"].GetString(), ran["worstFailure"].GetString()));
        Assert.Equal(["infeasible", "optimal", "optimal", "optimal"], _sandbox.ReadColumn("out/failures.csv", "status"));
    }

    [Theory]
    [InlineData("failure,link\nstorm,ba\n", "line 2: failure 'storm' names 'ba', which is no link")]
    [InlineData("failure,link\nstorm,\n", "the link column is empty")]
    [InlineData("failure,link\nstorm,ab,cd\n", "its own row")]
    [InlineData("storm,ab\n", "Failures need 'failure' and 'link'")]
    public void ABadTableIsRefused(string table, string message)
    {
        Ran ran = Allocate("--failures", _sandbox.Write("cases.csv", table));
        Assert.Equal(2, ran.Status);
        Assert.Contains(message, ran.Log, StringComparison.Ordinal);
    }

    [Fact]
    public void FailuresThatDifferOnlyInCaseGetAWarning() => Assert.Contains(
        "taken as different failures", Allocate("--failures", _sandbox.Write("cases.csv", "failure,link\nstorm,ab\nStorm,cd\n")).Log,
        StringComparison.Ordinal);

    private Ran Allocate(params string[] flags) =>
        Ran.Command(["allocate", Links, Flows, "--objective", "utilisation", "--paths", "all", .. flags]);

    private double[] Rounded(string table, string column) =>
        Array.ConvertAll(_sandbox.ReadNumbers($"out/{table}.csv", column), number => Math.Round(number, 5));
}
