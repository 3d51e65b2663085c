using System.Globalization;

namespace Ipld.Tests.Models;

/// <summary>The public backbones against their published optima. The largest are left to the <c>backbones</c> study.</summary>
public class BackboneTests
{
    [Theory]
    [InlineData("uscarrier")]
    [InlineData("rf1755")]
    [InlineData("rf1239")]
    [InlineData("grid8")]
    [InlineData("grid10")]
    [InlineData("planar150")]
    [InlineData("planar500")]
    public void AllPathsReachThePublishedOptimum(string name)
    {
        RoutingCase[] instances = Array.FindAll(RoutingCase.Published, instance => instance.Name == name);
        Assert.NotEmpty(instances);
        foreach (RoutingCase instance in instances)
        {
            (IReadOnlyList<Link> links, IReadOnlyList<Flow> flows) = instance.Read(Needs.Data("routing"));
            Proof proof = Expect.Optimal(new(links, flows, instance.Options), new RoutingModel(links, flows, instance.Options).Solve());
            Expect.Near(1, proof.Value / instance.Optimum!.Value, 2e-7);
        }
    }

    [Theory]
    [InlineData(1e-9, 1e6)]
    [InlineData(1e9, 1e-7)]
    public void TheUnitsOfRateAndCostDoNotMatter(double rate, double money)
    {
        RoutingCase instance = RoutingCase.Published.Single(instance => instance.Name == "planar150");
        (IReadOnlyList<Link> links, IReadOnlyList<Flow> flows) = instance.Read(Needs.Data("routing"));
        Routing routing = new RoutingModel(
            links.Select(link => link with { Capacity = rate * link.Capacity, Cost = money * link.Cost }),
            flows.Select(flow => flow with { Demand = rate * flow.Demand }),
            instance.Options).Solve();
        Assert.Equal(SolveStatus.Optimal, routing.Status);
        Expect.Near(1, routing.Objective / (rate * money * instance.Optimum!.Value), 2e-7);
    }

    [Fact]
    public void EveryMatrixOfGeantReachesItsPublishedUtilisation()
    {
        using Sandbox sandbox = new();
        static string Geant(string name) => Needs.Data($"routing/geant-{name}");
        Ran ran = Ran.Command(
            "allocate", Geant("links.csv"), Geant("series.csv.gz"), "--tunnels", Geant("tunnels.csv"),
            "--directed", "--objective", "utilisation", "--quiet", "--json", "--out", sandbox.Folder);
        Assert.Equal((0, 300, 0), (ran.Status, ran["times"].GetInt32(), ran["notOptimal"].GetInt32()));

        string[][] found = sandbox.ReadTable("series.csv");
        string[][] published = [.. File.ReadLines(Geant("optima.csv")).Select(line => line.Split(','))];
        Assert.Equal(["time", "status", "objective", "seconds"], found[0]);
        Assert.Equal(published.Select(row => row[0]), found.Select(row => row[0]));
        foreach ((string[] own, string[] known) in found.Zip(published).Skip(1))
            Expect.Near(1, double.Parse(own[2], CultureInfo.InvariantCulture) / double.Parse(known[1], CultureInfo.InvariantCulture), 2e-7);
    }
}
