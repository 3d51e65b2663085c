namespace Ipld.Tests.Models;

public class AllocationTests
{
    public static TheoryData<double> Fairnesses => [0, 0.5, 1, 2, 4];

    [Theory]
    [InlineData("switch", 87956.703339)]
    [InlineData("renater", 75916.486761)]
    public void ReachesTheReference(string name, double utility)
    {
        Network network = Network.Read(Needs.Data($"networks/{name}-links.csv"));
        IEnumerable<Flow> flows = Network.ReadFlows(Needs.Data($"networks/{name}-flows.csv"));
        Allocation allocation = new AllocationModel(network.Links, flows).Solve();
        Assert.Equal(SolveStatus.Optimal, allocation.Status);
        Expect.Near([utility, utility], [allocation.Utility, allocation.Bound], 1e-8);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(30)]
    public void AModelThatWasBuiltOverloadedSolvesOnceItHasRoom(double alpha)
    {
        AllocationModel model = new([new("l", "a", "b", 0.1)], [new("f", "a", "b") { Min = 1 }, new("g", "a", "b")], alpha);
        Assert.Equal(SolveStatus.Infeasible, model.Solve().Status);
        model.UpdateCapacities([10]);
        Allocation allocation = model.Solve();
        Assert.Equal(SolveStatus.Optimal, allocation.Status);
        Expect.Near([5, 5], [.. allocation.Rates], 1e-4);
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(0.9)]
    public void RoutesInTreesGiveRatesThatTheirPricesCallFor(double keptShare)
    {
        Random random = new(1);
        Graph graph = Graph.ScaleFree(70);
        Link[] links = [.. graph.Links.Select((link, e) => new Link($"{e}", $"{link.From}", $"{link.To}", 1 + random.Next(9)))];
        Flow[] flows = [.. new AllocationModel(links).Flows.Where(_ => random.NextDouble() < keptShare)];
        flows = [.. flows.Append(flows[3] with { Id = "twin" }).Select(flow => flow with { Weight = 1 + random.NextDouble() })];
        random.Shuffle(flows);
        AllocationModel trees = new(links, flows);
        Flow WithPath(Flow flow, int j) => flow with { Path = Array.ConvertAll(trees.Route(j).ToArray(), link => $"{link}") };
        AllocationModel given = new(links, flows.Select(WithPath));
        double[] capacities = [.. links.Select(link => link.Capacity + 1)];
        foreach (AllocationModel model in (AllocationModel[])[trees, given])
        {
            Assert.True(model.Problem.State().Blocks.Length > 30);
            model.UpdateCapacities(capacities);
            Allocation allocation = model.Solve();
            double[] loads = new double[links.Length];
            foreach ((int j, double rate) in allocation.Rates.Index())
            {
                int[] route = model.Route(j).ToArray();
                Assert.Equal(trees.Route(j), route);
                Array.ForEach(route, link => loads[link] += rate);
                Expect.Near(1, rate * route.Sum(link => allocation.Prices[link]) / flows[j].Weight, 1e-3);
            }

            Assert.All(loads.Index(), load => Assert.True(load.Item <= capacities[load.Index] * (1 + 1e-7)));
            Expect.Near(flows.Sum(flow => flow.Weight), capacities.Dot(allocation.Prices), 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Fairnesses))]
    public void OneSharedLinkHasItsClosedForm(double alpha)
    {
        double[] weights = [1, 2, 4];
        double[] shares = [.. weights.Select(weight => alpha == 0 ? Math.Floor(weight / 4) : Math.Pow(weight, 1 / alpha))];
        IEnumerable<Flow> flows = weights.Select(weight => new Flow($"{weight}", "b", "a") { Weight = weight });
        Allocation allocation = new AllocationModel([new("l", "a", "b", 7)], flows, alpha).Solve();
        double[] rates = [.. shares.Select(share => 7 * share / shares.Sum())];
        double utility = weights.Dot(rates.Select(rate => alpha == 1 ? Math.Log(rate) : Math.Pow(rate, 1 - alpha) / (1 - alpha)));
        double price = 4 * Math.Pow(rates[2], -alpha);
        Expect.Near([.. rates, price, utility], [.. allocation.Rates, allocation.Prices[0], allocation.Utility], 1e-6);
    }

    /// <summary>One flow crosses n unit links, each of which has a flow of its own. The long one gets 1/(1 + n^(1/α)).</summary>
    [Theory]
    [MemberData(nameof(Fairnesses))]
    public void ALineHasItsClosedForm(double alpha)
    {
        Link[] links = [.. Enumerable.Range(0, 5).Select(e => new Link($"{e}", $"{e}", $"{e + 1}", 1))];
        Flow[] flows = [new("long", "0", "5"), .. links.Select(link => new Flow(link.Id, link.From, link.To))];
        Allocation allocation = new AllocationModel(links, flows, alpha).Solve();
        double across = 1 / (1 + Math.Pow(5, 1 / alpha));
        Expect.Near([across, .. Enumerable.Repeat(1 - across, 5)], [.. allocation.Rates], 1e-6);
    }

    [Theory]
    [MemberData(nameof(Fairnesses))]
    public void CapacitiesOverSixDecadesSolveInAnyUnit(double alpha)
    {
        for (int seed = 0; seed < 6; seed++)
        {
            AllocationModel bits = Spread(seed, alpha, unit: 1);
            Allocation small = bits.Solve();
            Allocation large = Spread(seed, alpha, unit: 1e-9).Solve();
            Assert.Equal((SolveStatus.Optimal, SolveStatus.Optimal), (small.Status, large.Status));

            // At α = 0 a flow that should get nothing is only as near to that as the gap.
            double dust = alpha == 0 ? 1e-7 * small.Rates.Sum() : 0;
            Assert.All(small.Rates.Zip(large.Rates), pair => Assert.Equal(pair.First, pair.Second * 1e9, dust + (1e-5 * pair.First)));

            // The dual function at the prices, flow by flow, meets the utility of rates that fit.
            double Utility(Flow flow, double rate) => flow.Weight * (alpha == 1 ? Math.Log(rate) : Math.Pow(rate, 1 - alpha) / (1 - alpha));
            double[] loads = new double[bits.Links.Count];
            double dual = small.Prices.Dot(bits.Links.Select(link => link.Capacity));
            foreach ((int j, Flow flow) in bits.Flows.Index())
            {
                int[] route = bits.Route(j).ToArray();
                double price = route.Sum(link => small.Prices[link]);
                double most = Math.Min(flow.Max, route.Min(link => bits.Links[link].Capacity));
                double best = Math.Clamp(Demand(flow.Weight, price, alpha), flow.Min, most);
                dual += Utility(flow, best) - (price * best);
                Array.ForEach(route, link => loads[link] += small.Rates[j]);
                bool isFair = alpha == 0 || Math.Abs((best / small.Rates[j]) - 1) < 1e-4;
                Assert.True(isFair, "Even a flow that hardly counts in the utility has its fair rate.");
            }

            Assert.All(loads.Zip(bits.Links), pair => Assert.InRange(pair.First, 0, pair.Second.Capacity * (1 + 1e-7)));
            Expect.Near([1, 1], [dual / small.Utility, bits.Flows.Zip(small.Rates, Utility).Sum() / small.Utility], 2e-7);
        }
    }

    [Fact]
    public void RoutesFollowLengthsDirectionsAndTheWiderParallelLink()
    {
        Link[] links =
        [
            new("thin", "a", "b", 1),
            new("wide", "a", "b", 5),
            new("bc", "b", "c", 9),
            new("ca", "c", "a", 2) { Length = 3 },
            new("down", "a", "c", 0),
        ];
        Flow[] flows = [new("out", "a", "c"), new("back", "c", "a"), new("given", "a", "b") { Path = ["thin"] }];
        AllocationModel twoWay = new(links, flows), oneWay = new(links, flows, directed: true);
        int[][] routes = [[.. twoWay.Route(0)], [.. twoWay.Route(1)], [.. twoWay.Route(2)], [.. oneWay.Route(1)]];
        Assert.Equal([[1, 2], [2, 1], [0], [3]], routes);
        Expect.Near([2.5, 2.5, 1, 5, 2, 1], [.. twoWay.Solve().Rates, .. oneWay.Solve().Rates]);
    }

    [Fact]
    public void ALinksMinimumHasANegativePrice()
    {
        Link[] links = [new("shared", "a", "b", 10), new("spur", "b", "c", 10) { Min = 8 }];
        Allocation allocation = new AllocationModel(links, [new("near", "a", "b"), new("far", "a", "c")]).Solve();
        Expect.Near([2, 8, 0.5, 0.125 - 0.5], [.. allocation.Rates, .. allocation.Prices]);
    }

    [Fact]
    public void CapacitiesChangeInPlace()
    {
        AllocationModel model = new([new("l", "a", "b", 6)]);
        using Solver solver = new(model.Problem);
        Expect.Near([3, 3], [.. model.Read(solver.Solve()).Rates]);
        model.UpdateCapacities([60]);
        Expect.Refused<ArgumentException>("has the capacity NaN", () => model.UpdateCapacities([double.NaN]));
        Expect.Near([30, 30], [.. model.Read(solver.Resolve()).Rates]);
    }

    [Fact]
    public void MinimumRatesThatDoNotFitAreNamed()
    {
        Flow[] flows =
            [new("x", "a", "c") { Min = 4 }, new("y", "b", "c") { Min = 3 }, new("z", "a", "b") { Min = 1 }, new("free", "b", "c")];
        Allocation allocation = new AllocationModel([new("ab", "a", "b", 9), new("bc", "b", "c", 6)], flows).Solve();
        Conflict conflict = allocation.Conflict!;
        string link = Assert.Single(conflict.Links).Link.Id;
        Assert.Equal((SolveStatus.Infeasible, "bc", 7, 6), (allocation.Status, link, conflict.Needed, conflict.Available));
        Assert.Equal(["x", "y"], conflict.Flows.Select(flow => flow.Id));
    }

    [Theory]
    [MemberData(nameof(Fairnesses))]
    public void ALinksMinimumThatCannotBeReachedIsProved(double alpha)
    {
        Link[] links = [new("narrow", "a", "b", 5), new("hungry", "b", "c", 20) { Min = 9 }, new("other", "c", "d", 7)];
        Flow[] flows = [new("far", "a", "d"), new("near", "b", "c") { Max = 3 }, new("last", "c", "d")];
        Allocation allocation = new AllocationModel(links, flows, alpha).Solve();
        Assert.Equal(SolveStatus.Infeasible, allocation.Status);
        Assert.Contains(allocation.Conflict!.Links, link => link is { Link.Id: "hungry", Weight: < 0 });
        Assert.Contains(allocation.Conflict.Links, link => link is { Link.Id: "narrow", Weight: > 0 });
        Assert.Equal("near", Assert.Single(allocation.Conflict.Flows).Id);
    }

    /// <summary>The rate that a flow with no bounds would choose at a price.</summary>
    private static double Demand(double weight, double price, double alpha)
    {
        if (alpha == 0)
            return weight > price ? double.PositiveInfinity : 0;
        return Math.Pow(weight / price, 1 / alpha);
    }

    private static AllocationModel Spread(int seed, double alpha, double unit)
    {
        Random random = new(seed);
        Graph graph = Graph.ScaleFree(15 + (5 * seed), (ulong)seed);
        double DrawCapacity() => unit * Math.Pow(10, random.Between(5, 11));
        Link[] links = [.. graph.Links.Select((link, e) => new Link($"{e}", $"{link.From}", $"{link.To}", DrawCapacity()))];
        IEnumerable<Flow> flows = new AllocationModel(links).Flows.Select(flow => flow with
        {
            Weight = random.Between(1, 5),
            Min = seed % 2 == 1 && random.Next(9) == 0 ? unit * 300 : 0,
            Max = seed % 2 == 1 && random.Next(5) == 0 ? unit * Math.Pow(10, random.Between(3, 9)) : double.PositiveInfinity,
        });
        return new(links, flows, alpha);
    }
}
