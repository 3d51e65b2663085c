namespace Ipld.Tests.Cli;

/// <summary>The small networks of <c>Cases/networks</c>, each of which stands for a kind of misreading.</summary>
public sealed class NetworkCaseTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [Theory]
    [InlineData("units-links.csv units-flows.csv", "Gbit/s", 0.1, 0.5)]
    [InlineData("units-links.csv units-flows.csv --unit Mbps", "Mbit/s", 100.0, 500.0)]
    [InlineData("units-links.csv units-flows-min.csv", "Gbit/s", 10.0)]
    [InlineData("site-header.csv one-flow.csv", null, 10.0)]
    [InlineData("sndlib.xml", null, 4.0)]
    [InlineData("repetita.graph", null, 100.0, 100.0)]
    [InlineData("yed-labels.graphml yed-flows.csv", null, 10.0)]
    [InlineData("meta-brackets.txt", null, 4.0)]
    [InlineData("line.csv demand.csv", null, 2.0, 3.0)]
    [InlineData("line.csv path-nodes.csv", null, 10.0)]
    [InlineData("parallel.csv --paths all", null, 10.0, 10.0)]
    [InlineData("both-ways.csv --directed", null, 10.0, 10.0)]
    public void RatesAreRightWithNoWarning(string line, string? unit, params double[] rates)
    {
        Ran ran = Allocate(line);
        Assert.Equal((0, "", unit), (ran.Status, ran.Log, ran["unit"].GetString()));
        Expect.Near(rates, _sandbox.ReadNumbers("rates.csv", "rate"));
        if (unit is not null)
            Assert.All(["rates.csv", "links.csv"], table => Assert.Equal([unit], _sandbox.ReadColumn(table, "unit").Distinct()));
    }

    [Theory]
    [InlineData("units-suffix.csv", "Gbit/s", "A B 10, B C 0.1")]
    [InlineData("unit-no-brackets.csv", "Gbit/s", "A B 10")]
    [InlineData("speed-label.graphml", "bit/s", "A B 9953280000")]
    [InlineData("noheader.csv --columns from,to,capacity", null, "A B 10, B C 20")]
    [InlineData("adjacency.csv --format matrix", null, "1 2 10, 1 3 10, 2 3 10")]
    [InlineData("networkx.edgelist", null, "A B 10, B C 20")]
    [InlineData("node-link.json", null, "A B 10, B C 20")]
    [InlineData("net.gml", null, "A B 10, B C 20")]
    [InlineData("repetita.graph", null, "A B 100, B A 100")]
    [InlineData("two-keys.graphml", null, "A B 10, B C 2.5")]
    [InlineData("one-way-edge.graphml --undirected", null, "A B 10, B C 10")]
    public void LinksAreRight(string line, string? unit, string links)
    {
        Assert.Equal(unit, Allocate(line)["unit"].GetString());
        Assert.Equal(links, string.Join(", ", _sandbox.ReadTable("links.csv")[1..].Select(row => $"{row[1]} {row[2]} {row[5]}")));
    }

    [Theory]
    [InlineData("noheader.csv", "give --columns from,to,capacity")]
    [InlineData("noheader.csv --default-capacity 1", "give --columns from,to,capacity")]
    [InlineData("adjacency.csv", "give --format matrix")]
    [InlineData("adjacency.csv --default-capacity 1", "give --format matrix")]
    [InlineData("one-way-edge.graphml", "no route for 2 of the 6 flows: '2' ('B' to 'A'), '4' ('C' to 'A'). Links are marked as one-way")]
    [InlineData("demand.csv line.csv --default-capacity 1", "Are the files swapped?")]
    [InlineData("matrix.csv line.csv", "it belongs after the links")]
    [InlineData("one-flow.csv net.gml --default-capacity 1", "Are the files swapped?")]
    [InlineData("one-flow.csv line.csv", "Are the files swapped?")]
    public void WhatIsInDoubtIsRefusedWithTheChoice(string line, string words) => Allocate(line).ExpectRefusal(words);

    [Theory]
    [InlineData("parallel.csv", "1 parallel link is idle", "--paths")]
    [InlineData("parallel.csv --duplex", "1 parallel link is idle", "--paths")]
    [InlineData("both-ways.csv", "1 pair of nodes is listed in both directions", "--directed")]
    public void AnIdleLinkGetsOneWarning(string line, string what, string flag)
    {
        string warning = Assert.Single(Allocate(line).Log.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        Assert.All([what, flag], words => Assert.Contains(words, warning, StringComparison.Ordinal));
    }

    [Fact]
    public void AMatrixHasARowForEachSource()
    {
        Assert.Equal(0, Allocate("line.csv matrix.csv").Status);
        IEnumerable<string> demands = _sandbox.ReadTable("rates.csv")[1..].Select(row => $"{row[1]}{row[2]} {row[4]}");
        Assert.Equal(["AB 2", "AC 3", "BA 1", "BC 4", "CA 5", "CB 6"], demands);
    }

    private Ran Allocate(string line)
    {
        static string Placed(string word) =>
            word.Contains('.') ? Path.Combine(Needs.Checkout, "tests/Ipld.Tests/Cases/networks", word) : word;
        return Ran.Command(["allocate", .. line.Split(' ').Select(Placed), "--json", "--quiet", "--out", _sandbox.Folder]);
    }
}
