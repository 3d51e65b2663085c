namespace Ipld.Tests.Cli;

/// <summary>A demand of 6 across a triangle, whose direct link has 10 and whose way round has 2 and nothing.</summary>
public sealed class PlanCommandTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void APlanNamesWhatToBuyAndWhy()
    {
        Ran ran = Plan("note", "", "--fail", "links");
        Assert.Equal((0, "optimal"), (ran.Status, ran["status"].GetString()));
        Assert.Equal(42, ran["objective"].GetDouble(), 1e-5);
        Assert.Equal(["id", "from", "to", "capacity", "added", "cost", "needed_for"], _sandbox.ReadTable("out/upgrades.csv")[0]);
        Assert.Equal([0, 4, 6], Added());
        Assert.Equal(["", "ab", "ab"], _sandbox.ReadColumn("out/upgrades.csv", "needed_for"));
    }

    [Fact]
    public void HeadroomAndGrowthRaiseTheNeed()
    {
        Assert.Equal(0, Plan("note", "")["objective"].GetDouble());
        Assert.Equal(0, Plan("note", "", "--fail", "links", "--max-utilisation", "0.75", "--growth", "2").Status);
        Assert.Equal([6, 14, 16], Added());
    }

    [Fact]
    public void WholePortsAreFeasibleWithTheContinuousBound()
    {
        Ran ran = Plan("module", "2.5", "--fail", "links");
        Assert.Equal((0, "feasible"), (ran.Status, ran["status"].GetString()));
        Assert.Equal(42, ran["bound"].GetDouble(), 1e-5);
        Assert.Equal([0, 4, 7.5], Added());
    }

    [Fact]
    public void ALimitThatNoPlanCanKeepNamesItsCaseAndLinks()
    {
        Assert.Equal(0, Plan("max_capacity", "6", "--fail", "links").Status);
        Ran ran = Plan("max_capacity", "5", "--fail", "links");
        Assert.Equal((1, "infeasible", "ab"), (ran.Status, ran["status"].GetString(), ran["infeasibleCase"].GetString()));
        Assert.Contains("cb", ran["conflict"].GetProperty("links").EnumerateArray().Select(link => link.GetProperty("id").GetString()));
    }

    [Theory]
    [InlineData("module", "SFP", "has a module that is not a finite rate")]
    [InlineData("max_capacity", "-1", "has a maximum capacity that is not")]
    public void OnlyAPlanRefusesABadColumn(string column, string value, string message)
    {
        Ran ran = Plan(column, value);
        Assert.Equal(2, ran.Status);
        Assert.Contains(message, ran.Log, StringComparison.Ordinal);
        Assert.Equal(0, Ran.Command("allocate", _sandbox["links.csv"], _sandbox["flows.csv"]).Status);
    }

    [Fact]
    public void SndlibGivesTheCheapestModuleForAUnit()
    {
        string file = _sandbox.Write("net.txt", """
            ?SNDlib native format; type: network; version: 1.0
            NODES ( a ( 0 0 ) b ( 1 1 ) )
            LINKS ( ab ( a b ) 0 0 0 0 ( 1 5 4 8 10 30 ) )
            DEMANDS ( d ( a b ) 1 6 UNLIMITED )
            """);
        Assert.Equal(12, Ran.Command("plan", file, "--json")["objective"].GetDouble(), 1e-5);
        Assert.Equal(16, Ran.Command("plan", file, "--json", "--ports")["objective"].GetDouble(), 1e-9);
    }

    /// <summary>The links have one more column, in which only the last has a value.</summary>
    private Ran Plan(string column, string value, params string[] flags) => Ran.Command(
    [
        "plan", _sandbox.Write("links.csv", $"id,from,to,capacity,upgrade_cost,{column}\nab,a,b,10,1,\nac,a,c,2,3,\ncb,c,b,0,5,{value}\n"),
        _sandbox.Write("flows.csv", "from,to,demand\na,b,6\n"), "--json", "--out", _sandbox["out"], .. flags,
    ]);

    private double[] Added() => Array.ConvertAll(_sandbox.ReadNumbers("out/upgrades.csv", "added"), added => Math.Round(added, 4));
}
