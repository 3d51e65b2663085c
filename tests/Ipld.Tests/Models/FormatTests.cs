using System.Text;

namespace Ipld.Tests.Models;

/// <summary>Every reader is fed every format, and text of none. It reads a file rightly or refuses it.</summary>
public sealed class FormatTests : IDisposable
{
    private const string Towns = "Zürich-Bern 1500.5, Bern-Genève 20", Demand = "Zürich-Genève 12.5";
    private const string TownsAsFlows = "Zürich-Bern Infinity, Bern-Genève Infinity";

    private static readonly Dictionary<string, Sample> Samples = new()
    {
        ["links"] = new(SampleFiles.Links, Towns, TownsAsFlows) { Format = NetworkFormat.Table },
        ["units"] = new(SampleFiles.LinksWithUnits, Towns, Towns) { Format = NetworkFormat.Table },
        ["flows"] = new(SampleFiles.Flows, null, "Zürich-Genève Infinity, Bern-Genève 4") { Format = NetworkFormat.Table },
        ["matrix"] = new(SampleFiles.Matrix, null, Demand) { Format = NetworkFormat.Matrix },
        ["graphml"] = new(SampleFiles.GraphMl, Towns) { Format = NetworkFormat.GraphMl },
        ["gml"] = new(SampleFiles.Gml, Towns) { Format = NetworkFormat.Gml },
        ["json"] = new(SampleFiles.NodeLink, Towns) { Format = NetworkFormat.NodeLink },
        ["sndlib"] = new(SampleFiles.Sndlib, Towns, Demand) { Format = NetworkFormat.Sndlib },
        ["sndlib xml"] = new(SampleFiles.SndlibXml, Towns, Demand) { Format = NetworkFormat.Sndlib },
        ["repetita"] = new(SampleFiles.Repetita, Towns) { Format = NetworkFormat.Repetita },
        ["repetita demands"] = new(SampleFiles.RepetitaDemands, null, "0-2 12.5") { Format = NetworkFormat.Repetita },
        ["networkx"] = new(SampleFiles.NetworkxEdges, Towns) { Format = NetworkFormat.EdgeList },
        ["edges"] = new(SampleFiles.Edges, "Zürich-Bern 1, Bern-Genève 1") { Format = NetworkFormat.EdgeList },
        ["matrix market"] = new(SampleFiles.MatrixMarket, "2-1 1, 3-2 1") { Format = NetworkFormat.MatrixMarket },
        ["lp"] = new(SampleFiles.Lp) { Other = "program" },
        ["mps"] = new(SampleFiles.Mps) { Other = "program" },
        ["qps"] = new(SampleFiles.Qps) { Other = "program" },
        ["sdpa"] = new(SampleFiles.Sdpa) { Other = "program" },
        ["binder"] = new(SampleFiles.Binder) { Other = "binder" },
        ["bare matrix"] = new("0 5 1\n5 0 2\n1 2 0\n"),
        ["wide matrix"] = new(string.Concat(Enumerable.Repeat("1 2 3 4 5\n", 5))),
        ["no header"] = new("A;B;10\nB;C;2,5\n"),
        ["other header"] = new("Von,Nach,Kapazität\nA,B,10\nB,C,20\n"),
        ["neighbours"] = new("1 2 3 4 5\n2 3\n3 4 5\n"),
        ["dot"] = new("graph G {\n a -- b\n b -- c\n}\n"),
        ["dot's edges"] = new("a -> b\nb -> c\n"),
        ["pajek"] = new("*Vertices 2\n1 \"a\"\n2 \"b\"\n*Edges 1\n1 2\n"),
        ["dimacs"] = new("c a graph\np edge 3 2\ne 1 2\ne 2 3\n"),
        ["trivial graph"] = new("1 London\n2 Paris\n3 Rome\n#\n1 2\n2 3\n"),
        ["large graph layout"] = new("# A\nB 10\nC 5\n# B\nC 10\n"),
        ["tuples"] = new("(0, 0) (1, 0)\n(0, 0) (0, 1)\n"),
        ["two-word header"] = new("Router,Neighbor\nA,B\nB,C\n"),
        ["two pairs"] = new("Site A,Router A,Site B,Router B,Capacity\nx,r,y,s,1\n"),
        ["yaml"] = new("name: net\nnodes: 3\nlinks: 2\n"),
        ["settings"] = new("host = a\nport = 80\n"),
        ["json array"] = new("[[1, 2],\n [2, 3]]\n"),
        ["json lines"] = new("{\"from\": \"a\", \"to\": \"b\"}\n{\"from\": \"b\", \"to\": \"c\"}\n"),
        ["html"] = new("<!DOCTYPE html>\n<html><body>404 Not Found</body></html>\n"),
        ["markdown"] = new("# Notes\n\nThe link from Bern to Basel is down.\n- call the carrier\n"),
        ["prose"] = new("Dear all, here is the network\nthat we spoke of, with thanks\n"),
        ["sentences"] = new("the link is down\nthe other link is up again\n"),
        ["code"] = new("import networkx as nx\nG = nx.Graph()\n"),
        ["log"] = new("2026-03-01 10:00:01 link up on port 3\n2026-03-01 10:00:09 link down\n"),
        ["pointer"] = new("version https://example.org/spec/v1\noid sha256:4d7a\nsize 12345\n"),
        ["numbers"] = new("1\n2\n3\n"),
        ["empty"] = new(""),
    };

    private readonly Sandbox _sandbox = new();

    public static TheoryData<string> Names => [.. Samples.Keys];

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void AFileIsReadRightlyOrRefused(string name)
    {
        Sample sample = Samples[name];
        string path = _sandbox.Write("file", sample.Text);
        Assert.Equal(sample.Links, Attempt(() => Describe(Network.Read(path, defaultCapacity: 1).Links)));
        Assert.Equal(sample.Flows, Attempt(() => Describe(Traffic.Read(path).Flows)));
        Assert.Null(Attempt(() => sample.Text == SampleFiles.Flows ? null : $"{Network.ReadTunnels(path)}"));
        Assert.Equal(sample.Other == "program", Attempt(() => $"{MathProgram.Read(path)}") is not null);
        Assert.Equal(sample.Other == "binder", Attempt(() => $"{DslData.Read(path)}") is not null);

        // A graph needs only the ends, which these tables have too.
        bool hasEnds = sample.Links is not null || name is "flows" or "no header" or "other header" or "two-word header";
        Assert.Equal(
            hasEnds ? "3 2" : null, Attempt(() => Graph.Read(path) is var graph ? $"{graph.Nodes.Count} {graph.Links.Count}" : ""));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void NamingAnotherFormatDoesNotMakeItOne(string name)
    {
        Sample sample = Samples[name];
        string path = _sandbox.Write("file", sample.Text);

        // To call a file of no format an edge list or a matrix is the choice that the user is asked to make.
        bool IsAChoice(NetworkFormat format) =>
            format is NetworkFormat.EdgeList or NetworkFormat.Matrix && sample.Format is null or NetworkFormat.Table;
        foreach (NetworkFormat format in Enum.GetValues<NetworkFormat>().Where(format => format != sample.Format && !IsAChoice(format)))
        {
            ReadOptions options = new() { Format = format };
            Assert.Contains(Attempt(() => Describe(Network.Read(path, 1, options: options).Links)), (string?[])[null, sample.Links]);
            Assert.Contains(Attempt(() => Describe(Traffic.Read(path, options: options).Flows)), (string?[])[null, sample.Flows]);
        }
    }

    [Fact]
    public void RandomWordsAndBytesAreRefused()
    {
        Random random = new(2);
        string[] words = "the a link node is was not and, from to of network. we it 10 Bern (up) down;".Split(' ');
        for (int trial = 0; trial < 200; trial++)
        {
            IEnumerable<string> lines =
                Enumerable.Range(0, random.Next(3, 9)).Select(_ => string.Join(' ', random.GetItems(words, random.Next(1, 12))));
            byte[] noise = new byte[random.Next(40, 400)];
            random.NextBytes(noise);
            string path = _sandbox.Write("file", trial % 2 == 0 ? Encoding.UTF8.GetBytes(string.Join('\n', lines)) : noise);
            Assert.True(Attempt(() => Describe(Network.Read(path, defaultCapacity: 1).Links)) is null, File.ReadAllText(path));
        }
    }

    [Theory]
    [InlineData("Site A,Site B,Capacity\nx,y,5", "x-y 5")]
    [InlineData("bw\tegress_router\tingress_router\n5\ty\tx", "x-y 5")]
    [InlineData("A-End;Z-End;Line rate\nx;y;5", "x-y 5")]
    [InlineData("u,v,capacity\n1,2,5", "1-2 5")]
    [InlineData("# source target capacity\nx  y 5", "x-y 5")]
    [InlineData("Links from site to site\nfrom,to,speed,bw\nx,y,5,6", "x-y 5")]
    [InlineData("Router 1,Router 2\nx,y", "x-y 1")]
    [InlineData("Site A,Site B\nSite B,Site C", "Site A-Site B 1, Site B-Site C 1")]
    [InlineData("Site A,Site B,Capacity,Start,End\nx,y,5,2026-01-01,2027-01-01", "x-y 5")]
    [InlineData("| from | to | capacity |\n|---|---|--:|\n| x | y | 5 |", "x-y 5")]
    [InlineData("from,to,traffic\nx,y,5", "x-y 1")]
    [InlineData("host1 host2\nx y\ny z", "host1-host2 1, x-y 1, y-z 1")]
    [InlineData("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 capacity NaN ] ]", "1-2 1")]
    [InlineData("a b\nc d", "a-b 1, c-d 1")]
    [InlineData("start end\nend x", "start-end 1, end-x 1")]
    [InlineData("x y 0.5\ny z 2", "x-y 1, y-z 1")]
    [InlineData("ann bob friend\nbob eve foe", "ann-bob 1, bob-eve 1")]
    [InlineData("1,2,5\n2,3,5\n3,1,5", "1-2 1, 2-3 1, 3-1 1")]
    [InlineData("id1,id2,weight\n1,2,5\n2,1,5\n2,3,5", "1-2 1, 2-3 1")]
    [InlineData("0 1\n1 0", "0-1 1")]
    [InlineData("1 2 {}\n2 1 {'weight': 3}", "1-2 1")]
    [InlineData("{\"nodes\": [{\"name\": \"x\"}, {\"name\": \"y\"}], \"links\": [{\"source\": 1, \"target\": 0, \"bw\": 5}]}", "y-x 5")]
    [InlineData("{\"nodes\": [{\"id\": 1}, {\"id\": 0}], \"links\": [{\"source\": 1, \"target\": 0}]}", "1-0 1")]
    [InlineData("{\"nodes\": [{\"id\": [0, 0]}, {\"id\": [0, 1]}], \"links\": [{\"source\": [0,0], \"target\": [0,1]}]}", "[0,0]-[0,1] 1")]
    [InlineData("graph [ node [ id 1 label \"x\" ] node [ id 2 label \"x\" ] edge [ source 1 target 2 label \"E1\" ] ]", "x #1-x #2 1")]
    public void AHeaderIsNeverDataAndDataIsNeverAHeader(string text, string links) =>
        Assert.Equal(links, Describe(Network.Read(_sandbox.Write("file", text), defaultCapacity: 1).Links));

    [Theory]
    [InlineData("from\\to\tb\ta\na\t1\t\nb\t\t2", "a-b 1, b-a 2")]
    [InlineData("\"a\" \"b\"\n\"a\" 0 1\n\"b\" 2 0", "a-b 1, b-a 2")]
    [InlineData("\"a\",\"b\"\n\"a\",0,1\n\"b\",2,0", "a-b 1, b-a 2")]
    [InlineData(";1;2;Total\n1;9;1,5;1,5\n2;2;0;2\nTotal;2;1,5;3,5", "1-2 1.5, 2-1 2")]
    [InlineData("Busy hour (Gbit/s),,,\n,,,\n,,a,b\n,a,,1\n,b,200M,", "a-b 1, b-a 0.2")]
    [InlineData("Mbps,A,B\nA,0,1\nB,2,0", "A-B 1, B-A 2")]
    [InlineData(",,To,\n,,a,b\nFrom,a,0,1\n,b,2,0", "a-b 1, b-a 2")]
    [InlineData("from,to,traffic\na,b,voice", "a-b Infinity")]
    [InlineData("ingress,egress,bw\na,b,1", "a-b 1")]
    [InlineData("src dst traffic\na b 1", "a-b 1")]
    [InlineData("?SNDlib\nNODES (\n)\nLINKS (\n)\nDEMANDS (\n d ( a b ) 1 7 UNLIMITED\n)", "a-b 7")]
    public void FlowsAreReadAsPeopleWriteThem(string text, string flows) =>
        Assert.Equal(flows, Describe(Traffic.Read(_sandbox.Write("file", text)).Flows));

    [Fact]
    public void AMatrixThatIsNotSquareIsNamedAndMayBeMeant()
    {
        string path = _sandbox.Write("file", ",a,b\na,0,1\nc,2,0");
        Expect.Refused<InputFileException>("line 3: this looks like a matrix, but no column is called 'c'", () => Traffic.Read(path));
        Assert.Equal("a-b 1, c-a 2", Describe(Traffic.Read(path, options: new() { Format = NetworkFormat.Matrix }).Flows));
    }

    [Theory]
    [InlineData("graph [ ", "x [ ")]
    [InlineData("{\"nodes\": ", "[")]
    [InlineData("<network>", "<x>")]
    public void NestingHasALimit(string start, string opening)
    {
        string path = _sandbox.Write("file", start + string.Concat(Enumerable.Repeat(opening, 100_000)));
        Assert.Throws<InputFileException>(() => Network.Read(path));
        path = _sandbox.Write("file", (start == "{\"nodes\": " ? "{\"x\": " : start) + string.Concat(Enumerable.Repeat(opening, 100_000)));
        Expect.Refused<InputFileException>("64", () => Network.Read(path));
    }

    private static string Describe(IEnumerable<Link> links) =>
        string.Join(", ", links.Select(link => FormattableString.Invariant($"{link.From}-{link.To} {link.Capacity}")));

    private static string Describe(IEnumerable<Flow> flows) =>
        string.Join(", ", flows.Select(flow => FormattableString.Invariant($"{flow.From}-{flow.To} {flow.Demand ?? flow.Max}")));

    private static string? Attempt(Func<string?> read)
    {
        try
        {
            return read();
        }
        catch (InputFileException)
        {
            return null;
        }
    }

    /// <summary>A file, and what it holds as links with a default capacity of 1, and as flows. Null is for what it does not hold.</summary>
    private sealed record Sample(string Text, string? Links = null, string? Flows = null)
    {
        public NetworkFormat? Format { get; init; }

        public string? Other { get; init; }
    }
}
