using System.Globalization;

namespace Ipld.Tests.Cli;

/// <summary><c>ipld allocate</c> over several paths, judged from the tables that it writes.</summary>
public sealed class RoutingCommandTests : IDisposable
{
    // From a to b there is a cheap way of 10 and a dear one of 5.
    private const string Triangle = "id,from,to,capacity,cost\nab,a,b,10,1\nac,a,c,5,2\ncb,c,b,8,2\n";

    private static readonly RoutingObjective[] WithoutCurves =
        [RoutingObjective.Fair, RoutingObjective.Throughput, RoutingObjective.Utilisation, RoutingObjective.Cost];

    private readonly Sandbox _sandbox = new();

    public static MatrixTheoryData<RoutingObjective, string, string> Combinations =>
        new(WithoutCurves, ["1", "3", "all", "tunnels"], ["", "--directed", "--duplex"]);

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Combinations))]
    public void TheWrittenPathsAndPricesProveTheAnswer(RoutingObjective objective, string paths, string direction)
    {
        RoutingOptions options = new()
        {
            Objective = objective,
            Paths = paths == "all" ? RoutingOptions.AllPaths : 1,
            Directed = direction == "--directed",
            Duplex = direction == "--duplex",
        };
        Link[] links = Backbone.Links(nodes: 14, new(3), options.Directed);
        int total = objective is not RoutingObjective.Cost ? 600 : (paths == "1" ? 20 : 80);
        string table = string.Concat(links.Select(link => $"{link.Id},{link.From},{link.To},{link.Capacity},{link.Length},{link.Cost}\n"));
        string[] network =
        [
            "allocate", _sandbox.Write("net.csv", $"id,from,to,capacity,length,cost\n{table}"), "--gravity", $"{total}",
            .. direction.Split(' ', StringSplitOptions.RemoveEmptyEntries), "--json", "--out", _sandbox["out"],
        ];
        if (paths == "tunnels")
        {
            Ran.Command([.. network, "--paths", "all"]);
            File.Move(_sandbox["out/paths.csv"], _sandbox["tunnels.csv"]);
        }

        string[] choice = paths == "tunnels" ? ["--tunnels", _sandbox["tunnels.csv"]] : ["--paths", paths];
        Ran ran = Ran.Command([.. network, "--objective", $"{objective}".ToLowerInvariant(), .. choice]);
        Assert.True(ran.Status == 0 && !ran.Log.Contains($"warning: {_sandbox.Folder}", StringComparison.Ordinal), ran.Log);

        RoutingChecker checker = new(links, Traffic.Gravity(links, total, options.Directed), options);
        string[][] written = _sandbox.ReadTable("out/paths.csv")[1..];
        PathRate[] rates =
            Array.ConvertAll(written, row => new PathRate((int)Number(row[0]), checker.RowsOf(row[1], row[3].Split(' ')), Number(row[4])));
        Proof proof = checker.Check(rates, Column("out/links.csv", 6));
        Assert.True(proof.Passes(2e-7), proof.ToString());
        Expect.Near([proof.Value, proof.Bound], [ran["objective"].GetDouble(), ran["bound"].GetDouble()], 2e-7);
        double[] totals = Column("out/rates.csv", 3);
        Expect.Near([.. totals.Select((_, flow) => rates.Where(path => path.Flow == flow).Sum(path => path.Rate))], totals, 1e-12);
        if (paths == "tunnels")
            Assert.Equal(_sandbox.ReadTable("tunnels.csv")[1..].Select(row => row[3]), written.Select(row => row[3]));
        if (paths == "all")
            Assert.All(rates, path => Assert.True(path.Rate > 0));
    }

    [Theory]
    [InlineData("throughput", 20, 15, 10, 5)]
    [InlineData("throughput", 7, 7, 7, 0)]
    [InlineData("utilization", 30, 2, 20, 10)]
    [InlineData("cost", 12, 18, 10, 2)]
    [InlineData("cost", 15, 30, 10, 5)]
    public void OneDemandSplitsAsItMust(string objective, double demand, double optimum, double direct, double roundabout)
    {
        Ran ran = Allocate($"from,to,demand\na,b,{demand}", "--objective", objective, "--paths", "5");
        Assert.Equal(["ab", "ac cb"], _sandbox.ReadTable("out/paths.csv")[1..].Select(row => row[3]));
        Expect.Near([optimum, direct, roundabout], [ran["objective"].GetDouble(), .. Column("out/paths.csv", 4)]);
    }

    [Fact]
    public void APriceIsWhatOneMoreUnitOfCapacitySaves()
    {
        Allocate("from,to,demand\na,b,12", "--objective", "cost", "--paths", "all");
        Expect.Near([3, 0, 0], Column("out/links.csv", 6), 1e-5);
    }

    [Theory]
    [InlineData(15)]
    [InlineData(30, "--duplex")]
    public void DuplexLinksHaveTheirCapacityEachWay(double carried, params string[] flags) => Expect.Near(
        carried, Allocate("from,to\na,b\nb,a", ["--objective", "throughput", "--paths", "all", .. flags])["objective"].GetDouble());

    [Theory]
    [InlineData("2")]
    [InlineData("all")]
    public void DemandsThatCannotBeCarriedAreNamedWithTheirCut(string paths)
    {
        Ran ran = Allocate("id,from,to,demand\nbig,a,b,15.001\nother,c,b,1", "--objective", "cost", "--paths", paths);
        Assert.Equal((1, "infeasible"), (ran.Status, ran["status"].GetString()));
        Assert.Contains("The demands need 15.001 on links whose capacity is 15. Links: 'ab'", ran.Log, StringComparison.Ordinal);
        Assert.Equal(
            ["ab", "ac"], ran["conflict"].GetProperty("links").EnumerateArray().Select(link => link.GetProperty("id").GetString()));
        Assert.Equal(["big"], ran["conflict"].GetProperty("flows").EnumerateArray().Select(flow => flow.GetString()));
    }

    [Fact]
    public void ASeriesIsSolvedInOrderAndGoesOnPastAnInfeasibleTime()
    {
        Ran ran = Allocate("time,from,to,demand\n10,c,b,3\n1,a,b,4\n1,c,b,1\n2,a,b,99", "--objective", "cost", "--paths", "all");
        Assert.Equal((1, "optimal", 1), (ran.Status, ran["status"].GetString(), ran["notOptimal"].GetInt32()));
        string[][] times = _sandbox.ReadTable("out/series.csv")[1..];
        Assert.Equal(["1 optimal", "2 infeasible", "10 optimal"], times.Select(row => $"{row[0]} {row[1]}"));
        Expect.Near([6, 6, 3, 0], [Number(times[0][2]), ran["objective"].GetDouble(), .. Column("out/rates.csv", 3)]);
    }

    [Theory]
    [InlineData("a,b,ac", "tunnels.csv, line 2: the tunnel from 'a' to 'b' has a path that ends at 'c'")]
    [InlineData("a,b,zz", "has 'zz' in its path")]
    [InlineData("a,b,cb", "does not lead on from 'a'")]
    [InlineData("a,b,ab cb ac ab", "twice")]
    [InlineData("a,q,ab", "has the node 'q'")]
    [InlineData("a,c,ac", "there is no tunnel for 1 of the 1 flows")]
    [InlineData("", "there are no tunnels")]
    public void ABadTunnelIsNamed(string row, string words) =>
        Allocate("from,to,demand\na,b,1", "--objective", "cost", "--tunnels", _sandbox.Write("tunnels.csv", $"from,to,path\n{row}"))
            .ExpectRefusal(words);

    [Theory]
    [InlineData("from,to,demand\nb,a,1", "there is no route for 1 of the 1 flows", "--directed", "--paths", "all")]
    [InlineData("from,to,demand\na,b,-1", "line 2", "--paths", "2")]
    [InlineData("from,to\na,b", "has no demand", "--objective", "utilisation")]
    [InlineData("time,from,to,demand\n1,a,b,1\n1,a,b,2", "line 3: flow '0' ('a' to 'b') has a second row at the time '1'")]
    [InlineData("from,to\na,b", "--paths takes a whole number from 1 up, or all", "--paths", "0")]
    [InlineData("from,to\na,b", "--gravity makes the flows", "--gravity", "5")]
    [InlineData("from,to\na,b", "--duplex cannot be used", "--duplex", "--directed")]
    [InlineData("from,to\na,b", "--fairness needs --objective fair", "--objective", "cost", "--fairness", "2")]
    [InlineData("from,to\na,b", "by the adaptive method", "--paths", "2", "--method", "short-step")]
    public void BadFlowsAndFlagsAreNamed(string flows, string words, params string[] flags) => Allocate(flows, flags).ExpectRefusal(words);

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    [InlineData("0.5")]
    public void AFlowThatFloorsLeaveNoRoomDoesNotLiveOnTheirRounding(string alpha)
    {
        Ran ran = Allocate("from,to,demand,min\na,b,15,15\na,b,5,0", "--paths", "all", "--fairness", alpha);
        if (alpha == "0.5")
        {
            Assert.Equal("optimal", ran["status"].GetString());
            Expect.Near(2 * Math.Sqrt(15), ran["objective"].GetDouble(), 2e-7);
            return;
        }

        // From α = 1 up, a rate of 0 has no finite utility, so there is no optimum.
        Assert.Contains(ran["status"].GetString(), (string?[])["numerical-trouble", "iteration-limit"]);
    }

    [Fact]
    public void AnAlphaNearOneIsAsAccurateAsOne()
    {
        Allocate("from,to,demand\na,b,12\na,c,4\nb,b,0", "--paths", "all", "--fairness", "0.9999999");
        Expect.Near([11, 4], Column("out/rates.csv", 3), 1e-4);
    }

    [Theory]
    [InlineData("20", "infeasible")]
    [InlineData("10", "optimal")]
    public void LinksMayAllBeFree(string demand, string status) => Assert.Equal(status, Ran.Command(
        "allocate", _sandbox.Write("net.csv", "from,to,capacity,cost\na,b,10,0"), _sandbox.Write("f.csv", $"from,to,demand\na,b,{demand}"),
        "--objective", "cost", "--json")["status"].GetString());

    [Fact]
    public void AFlowWhoseTunnelsAreAllDownIsNamed()
    {
        string links = _sandbox.Write("net.csv", Triangle + "down,b,c,0,1"),
            tunnels = _sandbox.Write("t.csv", "from,to,path\nb,c,down\na,c,ac");
        Assert.Contains("no path that is up, and gets no rate: '0' ('b' to 'c')", Ran.Command("allocate", links, "--tunnels", tunnels).Log);
    }

    [Fact]
    public void ATunnelWithALoopIsRefused() => Ran.Command(
        "allocate", _sandbox.Write("net.csv", Triangle + "ca,c,a,1,1"), "--tunnels", _sandbox.Write("t.csv", "from,to,path\na,b,ac ca ab"))
        .ExpectRefusal("line 2: the tunnel from 'a' to 'b' has a loop through 'a'");

    [Fact]
    public void ANegativeCostIsNamedOnlyWhereCostsCount()
    {
        string[] arguments = ["allocate", _sandbox.Write("net.csv", Triangle + "bd,b,d,1,-2"), "--gravity", "1", "--objective"];
        Ran.Command([.. arguments, "cost"]).ExpectRefusal("line 5: link 'bd' ('b' to 'd') has the negative cost -2");
        Assert.Equal(0, Ran.Command([.. arguments, "throughput"]).Status);
    }

    [Fact]
    public void GravityDemandsFollowTheCapacitiesAtBothEnds()
    {
        // The nodes have 15, 18 and 13, and the products of the ordered pairs sum to 1398.
        Ran.Command(
            "allocate", _sandbox.Write("net.csv", Triangle), "--gravity", "1398", "--objective", "utilisation", "--out", _sandbox["out"]);
        Expect.Near([270, 195, 270, 234, 195, 234], Column("out/rates.csv", 3), 1e-12);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private double[] Column(string table, int index) => [.. _sandbox.ReadTable(table)[1..].Select(row => Number(row[index]))];

    private Ran Allocate(string flows, params string[] flags) => Ran.Command(
    [
        "allocate", _sandbox.Write("net.csv", Triangle), _sandbox.Write("flows.csv", flows),
        "--json", "--out", _sandbox["out"], "--report", _sandbox["report.html"], .. flags,
    ]);
}
