using System.Globalization;
using System.Text.Json;
using Ipld.Cli.Output;

namespace Ipld.Tests.Cli;

public sealed class AllocateCommandTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void TheSampleNetworkHasTheRatesThatTheReadmeShows()
    {
        Assert.Equal(0, AllocateSample("--out", _sandbox.Folder).Status);
        string[][] rates = _sandbox.ReadTable("rates.csv")[1..];
        Assert.Equal(["video", "files", "control", "cameras", "archive", "web"], rates.Select(row => row[0]));

        // With video at v and files at 70 − v, the prices add up when 3/v = 1/(70 − v) + 2/(150 − v).
        double video = (950 - Math.Sqrt((950 * 950) - (24 * 31500))) / 12;
        double[] found = [.. rates.Select(row => Number(row[3]))];
        Expect.Near([video, 70 - video, 30, 20, 15, 150 - video], found);
    }

    [Theory]
    [InlineData("16", "optimal")]
    [InlineData("1000", "numerical-trouble")]
    public void RatesThatTheGapCannotVouchForAreNotCalledOptimal(string fairness, string status)
    {
        Ran ran = AllocateSample("--fairness", fairness, "--json");
        Assert.Equal(status, ran["status"].GetString());
    }

    [Theory]
    [InlineData("networks/Rediris.graphml", null, 0, null)]
    [InlineData("networks/SwitchL3.graphml", null, 0, null)]
    [InlineData("networks/Geant2012.graphml", null, 2, "no capacity is given for 22 of the 61 links")]
    [InlineData("networks/Geant2012.graphml", "1e9", 0, null)]
    [InlineData("networks/atlanta.txt", null, 0, "3 links have zero capacity")]
    [InlineData("networks/atlanta.txt", "1000", 0, null)]
    [InlineData("graphs/moreno_oz.edges", "1", 0, null)]
    [InlineData("graphs/ca-netscience.mtx", "1", 0, null)]
    [InlineData("graphs/ca-GrQc.txt", null, 2, "no capacity is given for 14484 of the 14484 links")]
    [InlineData("graphs/ca-GrQc.txt", "1", 2, "is not connected")]
    [InlineData("graphs/cora.edges", "1", 2, "is not connected")]
    [InlineData("graphs/out.subelj_euroroad_euroroad", "1", 2, "is not connected")]
    [InlineData("graphs/tech-routers-rf.mtx", null, 2, "--default-capacity")]
    [InlineData("graphs/tech-pgp.edges", null, 2, "24316 of the 24316 links")]
    public void PublishedNetworksSolveOrSayWhatTheyLack(string file, string? capacity, int status, string? words)
    {
        string[] flags = capacity is null ? [] : ["--default-capacity", capacity];
        string path = Needs.Data(file);
        Ran ran = Ran.Command(["allocate", path, "--quiet", "--json", "--out", _sandbox.Folder, .. flags]);
        Assert.True(ran.Status == status, ran.Log);
        if (words is not null)
            Assert.Contains(words, ran.Log, StringComparison.Ordinal);
        if (status == 0)
            ExpectProportionalFairness(Network.Read(path, capacity is null ? null : Number(capacity)), ran);
    }

    [Theory]
    [InlineData(
        "F,a,x,1,,,", "flows.csv, line 2: there is no route for 1 of the 1 flows: 'F' ('a' to 'x'). Links of zero capacity are down.")]
    [InlineData("F,a,q,1,,,", "no link has the node 'q'")]
    [InlineData("F,a,c,1,ab,,", "has a path that ends at 'b'")]
    [InlineData("F,a,c,1,bc ab,,", "link 'bc' ('b' to 'c') does not lead on from 'a'")]
    [InlineData("F,a,c,1,ab zz,,", "has 'zz' in its path")]
    [InlineData("F,a,b,0,,,", "has the weight 0")]
    [InlineData("F,a,b,1,,3,2", "has the minimum 3 and the maximum 2")]
    [InlineData("F,a,b,1,,,\nF,b,c,1,,,", "line 3: flow 'F' ('b' to 'c') has the id of an earlier flow")]
    [InlineData("F,a,b,1,,5,\nG,a,c,1,,,", "flow 'G' ('a' to 'c') can get no rate, because link 'ab'")]
    public void AFlowsFaultIsNamed(string rows, string words) => Allocate(rows).ExpectRefusal(words);

    [Theory]
    [InlineData("0", 0, "1 flow has no path that is up, and gets no rate: 'F'")]
    [InlineData("1", 1, "")]
    public void APathOverALinkThatIsDownGetsNoRate(string least, int status, string words)
    {
        Ran ran = Allocate($"F,c,x,1,cx,{least},\nG,a,b,1,,,");
        Assert.Equal(status, ran.Status);
        Assert.Contains(words, ran.Log, StringComparison.Ordinal);
    }

    [Fact]
    public void InfeasibilityComesWithItsConflictAndNoTables()
    {
        Ran ran = Allocate("F,a,c,1,,4,\nG,a,b,1,,2,", "--json", "--out", _sandbox["out"], "--report", _sandbox["report.html"]);
        Assert.Equal((1, "infeasible", JsonValueKind.Null), (ran.Status, ran["status"].GetString(), ran["objective"].ValueKind));
        JsonElement conflict = ran["conflict"];
        Assert.Equal("ab", conflict.GetProperty("links")[0].GetProperty("id").GetString());
        Assert.Equal(2, conflict.GetProperty("flows").GetArrayLength());
        Assert.False(Directory.Exists(_sandbox["out"]));
        string page = File.ReadAllText(_sandbox["report.html"]);
        Assert.Contains("The minimum rates need 6 on links whose capacity is 5", page, StringComparison.Ordinal);
    }

    [Fact]
    public void LabelsStayTextInTheReportAndTheTables()
    {
        const string Text = "id,from,to,capacity\n=1+1,<script>alert(1)</script>,\"@a,\"\"b\"\"\",5\n-7,-2+3,<script>alert(1)</script>,5\n";
        string links = _sandbox.Write("links.csv", Text);
        Assert.Equal(0, Ran.Command("allocate", links, "--out", _sandbox["out"], "--report", _sandbox["report.html"]).Status);
        string[] table = File.ReadAllLines(_sandbox["out/links.csv"]);
        Assert.StartsWith("'=1+1,<script>alert(1)</script>,\"'@a,\"\"b\"\"\",", table[1], StringComparison.Ordinal);
        Assert.StartsWith("-7,'-2+3,", table[2], StringComparison.Ordinal);

        string page = File.ReadAllText(_sandbox["report.html"]);
        string[] wanted = ["&lt;script&gt;alert(1)", "<h2>Map</h2>", "<h2>Convergence</h2>", "<h2>Rates</h2>"];
        Assert.All(wanted, words => Assert.Contains(words, page, StringComparison.Ordinal));
        Assert.All(["<script>alert", " src=", " href="], words => Assert.DoesNotContain(words, page, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("Utilisation", "num", "--nodes", "20")]
    [InlineData("Spectra", "dsl", "--tones", "10")]
    public void EveryCommandWritesAReport(string heading, params string[] arguments)
    {
        Assert.Equal(0, Ran.Command([.. arguments, "--report", _sandbox["new/report.html"]]).Status);
        Assert.Contains($"<h2>{heading}</h2>", File.ReadAllText(_sandbox["new/report.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void AFailedWriteLeavesTheOldFilesAlone()
    {
        string first = _sandbox.Write("first", "old");
        void WriteOnlyFirst(string path, TextWriter writer) => writer.Write(path == first ? "new" : throw new IOException());
        Assert.Throws<IOException>(() => OutputFiles.Write([first, _sandbox["second"]], WriteOnlyFirst));
        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFiles(_sandbox.Folder))));
    }

    [Fact]
    public void TooManyPairsAreRefusedWithTheEstimate()
    {
        string star = _sandbox.Write("star.txt", string.Concat(Enumerable.Range(1, 99_999).Select(node => $"0 {node}\n")));
        Ran.Command("allocate", star, "--default-capacity", "1").ExpectRefusal("9,999,900,000 pairs of nodes needs about");
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Ran AllocateSample(params string[] flags)
    {
        string folder = Path.Combine(Needs.Checkout, "samples", "network");
        return Ran.Command(["allocate", Path.Combine(folder, "links.csv"), Path.Combine(folder, "flows.csv"), .. flags]);
    }

    /// <summary>Proves the tables optimal by weak duality: the rates fit, and their utility meets the bound that the prices give.</summary>
    private void ExpectProportionalFairness(Network network, Ran ran)
    {
        AllocationModel routing = new(network.Links, network.Flows);
        double[] rates = _sandbox.ReadNumbers("rates.csv", "rate");
        double[] prices = [.. _sandbox.ReadNumbers("links.csv", "price").Select(price => Math.Max(0, price))];
        double[] capacities = [.. network.Links.Select(link => link.Capacity)];
        double[] loads = new double[capacities.Length];
        double utility = 0;
        double bound = prices.Dot(capacities);
        foreach ((int j, Flow flow) in routing.Flows.Index())
        {
            int[] route = routing.Route(j).ToArray();
            foreach (int link in route)
                loads[link] += rates[j];
            utility += flow.Weight * Math.Log(rates[j]);

            double price = route.Sum(link => prices[link]);
            double best = Math.Clamp(flow.Weight / price, flow.Min, flow.Max);
            bound += (flow.Weight * Math.Log(best)) - (price * best);
        }

        Assert.Equal("optimal", ran["status"].GetString());
        Assert.All(loads.Zip(capacities), link => Assert.InRange(link.First, 0, link.Second * (1 + 1e-7)));
        Expect.Near([bound, bound], [utility, ran["objective"].GetDouble()], 2e-7);
    }

    private Ran Allocate(string rows, params string[] flags)
    {
        string links = _sandbox.Write("links.csv", "id,from,to,capacity\nab,a,b,5\nbc,b,c,9\ncx,c,x,0\n");
        string flows = _sandbox.Write("flows.csv", $"id,from,to,weight,path,min,max\n{rows}\n");
        return Ran.Command(["allocate", links, flows, .. flags]);
    }
}
