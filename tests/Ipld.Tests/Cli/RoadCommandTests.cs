namespace Ipld.Tests.Cli;

/// <summary>TNTP's files, and the flags and columns of the objectives with curves.</summary>
public sealed class RoadCommandTests : IDisposable
{
    // Two roads from zone 1 to zone 2. They take 10 + load/10 and 20 + load/5, and the first has a toll of 3.
    private const string Roads = """
        <NUMBER OF ZONES> 2
        <FIRST THRU NODE> 3
        <NUMBER OF LINKS> 4
        <END OF METADATA>
        ~ from to capacity length time b power speed toll type ;
        1 3 100 1 10 1 1 0 3 1 ;
        1 4 100 2 20 1 1 0 0 1 ;
        3 2 100 0 0 0 4 0 0 1 ;
        4 2 100 0 0 0 4 0 0 1;
        """;

    private const string Trips = "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 407\n<END OF METADATA>\nOrigin 1\n1 : 7; 2:400;\nOrigin 2\n";

    private readonly Sandbox _sandbox = new();

    [Theory]
    [InlineData(300, 40)]
    [InlineData(280, 44, "--toll-weight", "2")]
    [InlineData(310, 44, "--distance-weight", "3")]
    [InlineData(100, 20, "--growth", "0.25")]
    public void TripsTakeTheSameTimeOnEveryRoadThatIsUsed(double load, double time, params string[] flags)
    {
        Ran ran = Allocate(Roads, Trips, ["--tolerance", "1e-12", .. flags]);
        Assert.Equal(("optimal", true), (ran["status"].GetString(), ran["relativeGap"].GetDouble() <= 1e-12));
        Expect.Near(
            [load, time, time, time],
            [Numbers("links", "load")[0], Numbers("links", "time")[0], Numbers("links", "marginal")[0],
                Numbers("rates", "marginal").Single()]);
    }

    [Fact]
    public void TheFilesOwnFactorsCountUnlessAFlagIsGiven()
    {
        Allocate($"<TOLL FACTOR> 2\t\t\n{Roads}", Trips);
        Expect.Near(280, Numbers("links", "load")[0]);
        Allocate($"<TOLL FACTOR> 2\n{Roads}", Trips, "--toll-weight", "0");
        Expect.Near(300, Numbers("links", "load")[0]);
    }

    [Fact]
    public void ATableHasRoadsAndCurvesToo()
    {
        const string Links = "from,to,capacity,free_time,b,power\na,b,100,10,1,1\na,b,100,20,1,1\n", Flows = "from,to,demand\na,b,400\n";
        Allocate(Links, Flows, "--objective", "system-optimum");
        Expect.Near([850.0 / 3, 350.0 / 3], Numbers("links", "load"));
        Expect.Near(100 + (4 * 300),
            Allocate(Links, Flows, "--objective", "congestion", "--curve", "0:1,1/2:4", "--paths", "2")["objective"].GetDouble());
        Assert.Equal("infeasible", Allocate(Links, Flows, "--objective", "delay", "--paths", "all")["status"].GetString());
    }

    [Theory]
    [InlineData("LINKS> 4", "LINKS> 5", "line 3: the file declares 5 links, but holds 4")]
    [InlineData("1 4 100 2 20 1 1 0 0 1", "1 4 100 2", "line 7: a link has from, to, capacity")]
    [InlineData("100 2 20", "100 2 20,5", "line 7: the free-flow time '20,5' is not a finite number")]
    [InlineData("1 4 100", "1 4 -100", "line 7: the capacity -100 is negative")]
    [InlineData("1 4 100", "1 x 100", "'x' is not a node's number")]
    [InlineData("2:400", "3:400", "line 5: there is no zone 3")]
    [InlineData("2:400", "2 400", "line 5: expected 'zone : trips;'")]
    [InlineData("1 : 7", "2 : 7", "the trips from 1 to 2 are given a second time")]
    [InlineData("Origin 2", "Origin 1", "the origin 1 comes a second time")]
    [InlineData("2:400", "2:0", "no trips between two zones")]
    public void AFaultIsNamedWithItsLine(string old, string replacement, string words) =>
        Allocate(Roads.Replace(old, replacement, StringComparison.Ordinal), Trips.Replace(old, replacement, StringComparison.Ordinal))
            .ExpectRefusal(words);

    [Theory]
    [InlineData("--curve needs --objective congestion", "--curve", "0:1")]
    [InlineData("--curve takes each slope's start", "--objective", "congestion", "--curve", "0:1,2")]
    [InlineData("convex", "--objective", "congestion", "--curve", "0:3,1:2")]
    [InlineData("--growth takes a positive number", "--growth", "0")]
    [InlineData("must be one-way", "--undirected")]
    public void BadFlagsAreNamed(string words, params string[] flags) => Allocate(Roads, Trips, flags).ExpectRefusal(words);

    [Fact]
    public void SwappedFilesAndMissingTripsAreNoticed()
    {
        Allocate(Trips, Roads).ExpectRefusal("Are the files swapped?");
        Allocate(Roads, Roads).ExpectRefusal("this is a file of links");
        Allocate("from,to,capacity\n1,2,3", Trips, "--toll-weight", "1").ExpectRefusal("only in TNTP");
        Assert.Contains("declares 407 trips, but holds 307", Allocate(Roads, Trips.Replace("400", "300", StringComparison.Ordinal)).Log);
    }

    [Fact]
    public void TheSampleTownHasItsPlaces()
    {
        string stem = Path.Combine(Needs.Checkout, "samples", "town", "town");
        Assert.Equal((8800.0, 1500.0), Network.Read($"{stem}_net.tntp").WithPositions($"{stem}_node.tntp").Positions["3"]);
        Ran ran = Ran.Command(
            "allocate", $"{stem}_net.tntp", $"{stem}_trips.tntp", "--nodes", $"{stem}_node.tntp", "--report", _sandbox["town.html"]);
        Assert.Equal(0, ran.Status);
        Assert.DoesNotContain("warning", ran.Log);
    }

    public void Dispose() => _sandbox.Dispose();

    private double[] Numbers(string table, string column) => _sandbox.ReadNumbers($"out/{table}.csv", column);

    private Ran Allocate(string links, string trips, params string[] flags) =>
        Ran.Command(
            ["allocate", _sandbox.Write("net", links), _sandbox.Write("trips", trips), "--json", "--out", _sandbox["out"], .. flags]);
}
