using System.Diagnostics;

namespace Ipld.Tests.Cli;

/// <summary>What <c>ipld allocate</c> tells its user: the summary, the flows' table, hints and warnings.</summary>
public sealed class AnswerTests : IDisposable
{
    private const string Links =
        "id,from,to,capacity (Gbps)\nnb,New York,Boston,10\nbp,Boston,Port-au-Prince,2\nnp,New York,Port-au-Prince,1\n";

    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Fact]
    public void TheTerminalShowsWhatIsCarriedWhoIsShortAndWhatToUpgrade()
    {
        // Two flows share 2 Gbit/s in the ratio of their weights, so the price is (1 + 3)/2.
        Ran ran = Allocate(
            "id,from,to,demand (Mbps),weight\n" +
            "big,Boston,Port-au-Prince,5000,1\nvip,Boston,Port-au-Prince,3000,3\nok,New York,Boston,250,1");
        string[] lines =
            [.. ran.Output.Split('\n').Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)))];
        string[] summary = [.. lines.SkipWhile(line => line != "").Where(line => line != "")];
        Assert.Equal("Carried 2.25 Gbit/s of 8.25 Gbit/s demanded (27.3%), in 3 flows. 2 get less than their demand.", summary[0]);
        Assert.Equal("big Boston Port-au-Prince 500 Mbit/s 5 Gbit/s 10% bp (Boston to Port-au-Prince)", summary[3]);
        Assert.Equal("ok New York Boston 250 Mbit/s 250 Mbit/s 100%", summary[5]);
        Assert.Equal(
            ["Link From To Load Capacity Worth of 1 Gbit/s Worth of 1%", "bp Boston Port-au-Prince 2 Gbit/s 2 Gbit/s 2 0.04"],
            summary[7..]);
    }

    [Fact]
    public void EachFlowHasItsDemandItsRoutesAndItsBottleneck()
    {
        // The weighty flow takes all that enters Port-au-Prince, where the other would go too.
        Allocate(
            "from,to,demand,weight\nNew York,Port-au-Prince,9G,2\nBoston,Port-au-Prince,1G,1\nBoston,New York,1G,1",
            "--objective", "throughput", "--paths", "all");
        string[] Column(string header) => _sandbox.ReadColumn("out/rates.csv", header);
        Assert.Equal(["9", "1", "1"], Column("demand"));
        Assert.Equal("New York > Boston > Port-au-Prince (66.7%) | New York > Port-au-Prince (33.3%)", Column("route")[0]);
        Assert.All(Column("bottleneck")[..2], link => Assert.Contains(link, (string[])["bp", "np"]));
        Assert.Equal(("Boston > New York", ""), (Column("route")[2], Column("bottleneck")[2]));
    }

    [Theory]
    [InlineData("nb bp")]
    [InlineData("New York Boston Port-au-Prince")]
    [InlineData("New York > Boston > Port-au-Prince")]
    [InlineData("New York->Boston→Port-au-Prince")]
    [InlineData("New York-Boston-Port-au-Prince")]
    [InlineData("\"['New York', 'Boston', 'Port-au-Prince']\"")]
    public void APathIsItsLinksOrItsNodes(string path)
    {
        Expect.Near(2, Allocate($"from,to,path\nNew York,Port-au-Prince,{path}", "--json")["carried"].GetDouble());
        string tunnels = _sandbox.Write("tunnels.csv", $"from,to,path\nNew York,Port-au-Prince,{path}");
        Expect.Near(2, Allocate("from,to\nNew York,Port-au-Prince", "--json", "--tunnels", tunnels)["carried"].GetDouble());
    }

    [Theory]
    [InlineData("Bostno,New York,", "no link has the node 'Bostno'. Did you mean 'Boston'?")]
    [InlineData("new york,Boston,", "Did you mean 'New York'?")]
    [InlineData("Lima,Boston,", "no link has the node 'Lima'.\n")]
    [InlineData("New York,Boston,New York > Bosten", "has 'Bosten' in its path, and no node has that name. Did you mean 'Boston'?")]
    [InlineData("New York,Boston,New York Port-au-Prince", "has a path that ends at 'Port-au-Prince'")]
    [InlineData("Boston,New York,Boston New York", "no link leads from 'Boston' to 'New York'", "--directed")]
    [InlineData("Boston,New York,", "There is no option '--fairnes'. Did you mean '--fairness'?", "--fairnes", "2")]
    [InlineData("Boston,New York,", "Did you mean '--default-capacity'?", "--default-cap=2")]
    [InlineData("Boston,New York,", "Did you mean '--json'?", "-json")]
    [InlineData("Boston,New York,", "no line is a header that has 'Size'", "--flow-columns", "demand=Size")]
    [InlineData("Boston,New York,", "'size' is not a column that is read from it", "--columns", "size=id")]
    [InlineData("Boston,New York,", "is a header, so map its columns by name", "--columns", "id,from,to,capacity")]
    [InlineData("Boston,New York,", "this is not a workbook", "--sheet", "Links")]
    public void ASlipGetsAHint(string row, string words, params string[] flags) =>
        Allocate($"from,to,path\n{row}", flags).ExpectRefusal(words);

    [Fact]
    public void AMisspeltCommandGetsASuggestion() => Ran.Command("alocate", "net.csv").ExpectRefusal("Did you mean 'allocate'?");

    [Fact]
    public void ColumnsCanBeMappedAndStandardInputRead()
    {
        string flows = _sandbox.Write("flows.csv", "x;7;a;b");
        Ran ran = Ran.Piped(
            "Von,Nach,Größe (Gbps),capacity\na,b,5,old", "allocate", "-", flows, "--json",
            "--columns", "from=Von,to=nach,capacity=Größe", "--flow-columns", ",demand Mbps,from,to");
        Expect.Near(0.007, ran["carried"].GetDouble(), 1e-8);
        Ran.Piped("from,to,capacity\na,b,x", "allocate", "-").ExpectRefusal("standard input, line 2");
        Ran.Piped("", "allocate", "-", "-").ExpectRefusal("only once");
        Assert.Equal(0, Ran.Piped(SampleFiles.Mps, "solve", "-").Status);
    }

    [Fact]
    public void IsolatedNodesAreCountedAndFlowsMayUseIds()
    {
        string lone = SampleFiles.Gml.Replace("multigraph 1", "node [ id 7 label \"Chur\" ] node [ id 8 ]", StringComparison.Ordinal);
        Ran ran = Ran.Command("allocate", _sandbox.Write("net.gml", lone), _sandbox.Write("flows.csv", "from,to\n0,1"), "--json");
        Assert.Contains("2 nodes have no link, and are left out: 'Chur', '8'.", ran.Log, StringComparison.Ordinal);
        Expect.Near(1500.5, ran["carried"].GetDouble());
    }

    [Theory]
    [InlineData("1")]
    [InlineData("2")]
    [InlineData("all")]
    public void ALinksOwnDirectionHoldsOnEveryKindOfPath(string paths)
    {
        Link[] links = [new("ab", "a", "b", 10) { IsOneWay = true }, new("bc", "b", "c", 3), new("ca", "c", "a", 4)];
        RoutingOptions options =
            new() { Objective = RoutingObjective.Throughput, Paths = paths == "all" ? RoutingOptions.AllPaths : paths[0] - '0' };
        Expect.Near(3, new RoutingModel(links, [new("back", "b", "a")], options).Solve().Objective);
        Expect.Near(paths == "1" ? 10 : 13, new RoutingModel(links, [new("out", "a", "b")], options).Solve().Objective);
    }

    [Fact]
    public void RepetitasDemandsCountItsNodes()
    {
        Ran ran = Ran.Command(
            "allocate", _sandbox.Write("a.graph", SampleFiles.Repetita), _sandbox.Write("a.demands", SampleFiles.RepetitaDemands),
            "--objective", "utilisation", "--json");
        Expect.Near(12.5 / 20, ran["objective"].GetDouble());
    }

    [Fact]
    public async Task RunningOutOfMemoryGivesTheEstimate()
    {
        string flows = _sandbox.Write("flows.csv", "from,to\n" + string.Concat(Enumerable.Repeat("New York,Boston\n", 1_000_000)));
        ProcessStartInfo start = new(
            "dotnet", [Path.Combine(AppContext.BaseDirectory, "ipld.dll"), "allocate", _sandbox.Write("net.csv", Links), flows])
        {
            RedirectStandardError = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = "0x4000000" },
        };
        using Process process = Process.Start(start)!;
        string log = await process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.Matches("^error: the memory ran out. Reading .* needs about 320 MB, and this process may use 67 MB.", log);
        Assert.Equal(2, process.ExitCode);
    }

    private Ran Allocate(string flows, params string[] flags) =>
        Ran.Command(["allocate", _sandbox.Write("net.csv", Links), _sandbox.Write("flows.csv", flows), "--out", _sandbox["out"], .. flags]);
}
