using Ipld.Benchmarks.Corpus;

namespace Ipld.Tests.Models;

/// <summary>The one network model: its two loops, its sequences, and the advice of its answers.</summary>
public class NetworkModelTests
{
    private static readonly SolverOptions Exact = new() { Tolerance = 1e-9, Threads = 1 };

    [Fact]
    public void BothLoopsGiveOneAnswer()
    {
        int optimal = 0, infeasible = 0;
        for (int seed = 0; seed < 300; seed++)
        {
            Random random = Family.RandomFor(seed);
            (Link[] links, Flow[] flows) = Awkward(random);
            RoutingOptions options = new() { Fairness = random.Pick(0, 0.5, 1, 2), Directed = random.Chance(0.3) };
            NetworkModel model = new(links, flows, options);
            NetworkCase other = new("other")
            {
                Demands = Array.ConvertAll(flows, flow => random.Chance(0.2) ? 0 : random.Uniform(1, 9)),
                Capacities = Array.ConvertAll(links, link => random.Chance(0.1) ? 0 : link.Capacity),
            };

            // A sequence goes to the columns, unless it names a master that only the blocks have.
            NetworkAnswer[] ofColumns = [.. model.SolveEach([new("own"), other], Exact)];
            NetworkAnswer[] ofBlocks = [model.Solve(Exact), .. model.SolveEach([other], Exact with { Master = MasterMethod.Cholesky })];
            foreach ((NetworkAnswer columns, NetworkAnswer blocks) in ofColumns.Zip(ofBlocks))
            {
                Assert.Equal((false, true), (columns.BlockSolution is not null, blocks.BlockSolution is not null));
                Assert.Equal((seed, columns.Status), (seed, blocks.Status));
                (optimal, infeasible) = (optimal + (blocks.HasPoint ? 1 : 0), infeasible + (blocks.Conflict is null ? 0 : 1));
                if (blocks.HasPoint)
                    ExpectAlike(columns, blocks, haveOneOptimum: options.Fairness > 0);
            }
        }

        Assert.Equal(600, optimal + infeasible);
        Assert.InRange(infeasible, 10, 300);
    }

    [Theory]
    [InlineData(RoutingObjective.Fair, 1)]
    [InlineData(RoutingObjective.Fair, 3)]
    [InlineData(RoutingObjective.Throughput, RoutingOptions.AllPaths)]
    [InlineData(RoutingObjective.Utilisation, 2)]
    [InlineData(RoutingObjective.Utilisation, RoutingOptions.AllPaths)]
    [InlineData(RoutingObjective.Cost, RoutingOptions.AllPaths)]
    public void EachPriceAndEachUpgradeIsWhatASmallChangeOfCapacityGains(RoutingObjective objective, int paths)
    {
        const double Step = 1e-4;
        int checks = 0;
        for (int seed = 0; seed < 25; seed++)
        {
            Random random = Family.RandomFor(seed);
            Link[] links = Ring(random);
            Flow[] flows = [.. Enumerable.Range(0, 5).Select(id =>
                Between(id, random) with { Demand = random.Uniform(2, objective is RoutingObjective.Cost ? 7 : 25) })];
            NetworkModel model = new(links, flows, new() { Objective = objective, Paths = paths });
            NetworkAnswer answer = model.Solve(Exact);
            if (answer.Status is SolveStatus.Infeasible)
                continue;

            // What the objective improves by, for each unit of the share by which some links grow.
            double Gain(IReadOnlyList<int> grown, double share)
            {
                NetworkCase changed =
                    new("") { Capacities = [.. links.Select((link, at) => link.Capacity * (grown.Contains(at) ? 1 + share : 1))] };
                double change = model.SolveEach([changed], Exact).Single().Objective - answer.Objective;
                return (objective is RoutingObjective.Utilisation or RoutingObjective.Cost ? -change : change) / share;
            }

            double noise = 2e-3 * answer.Links.Sum(link => link.Price * link.Link.Capacity) + (1e-4 * Math.Abs(answer.Objective));
            foreach ((int at, LinkResult link) in answer.Links.Index())
                Assert.InRange(link.Price * link.Link.Capacity, Gain([at], Step) - noise, Gain([at], -Step) + noise);
            foreach (Upgrade upgrade in answer.Upgrades.Where(upgrade => !upgrade.IsUpperBound))
            {
                Assert.InRange(100 * upgrade.WorthOfOnePercent - Gain(upgrade.Links, Step), -noise, noise);
                checks++;
            }
        }

        Assert.InRange(checks, 5, 1000);
    }

    [Theory]
    [InlineData(RoutingObjective.Fair, 1)]
    [InlineData(RoutingObjective.Fair, 2)]
    [InlineData(RoutingObjective.Throughput, 1)]
    [InlineData(RoutingObjective.Throughput, RoutingOptions.AllPaths)]
    public void NoFlowStaysShortWhileOneOfItsPathsHasRoom(RoutingObjective objective, int paths)
    {
        for (int seed = 0; seed < 100; seed++)
        {
            Random random = Family.RandomFor(seed);
            Link[] links = Ring(random);
            Flow Draw(int id) => Between(id, random) with { Demand = random.Uniform(1, 15), Weight = random.Pick(1, 1e4, 1e8, 1e12) };
            RoutingOptions options = new() { Objective = objective, Paths = paths, Fairness = random.Pick(0, 1) };
            NetworkAnswer answer = new NetworkModel(links, Enumerable.Range(0, 6).Select(Draw), options).Solve();
            Assert.Equal((seed, SolveStatus.Optimal), (seed, answer.Status));

            Link[] withRoom = [.. answer.Links.Where(link => link.Utilisation < 0.999).Select(link => link.Link)];
            bool HasRoom(FlowResult flow) => paths is RoutingOptions.AllPaths
                ? Reached(flow.From, withRoom).Contains(flow.To)
                : answer.PathsOf(flow).Any(path => path.Links.All(link => withRoom.Contains(links[link])));
            Assert.DoesNotContain(answer.Flows, flow => !flow.IsServed && HasRoom(flow));
            Assert.InRange(answer.LargestUtilisation, 0, 1 + 1e-7);
        }
    }

    [Fact]
    public void AnAnswerOutlivesTheNextSolveAndTheWorstCanBeFound()
    {
        Link[] links = [new("ab", "a", "b", 10), new("ac", "a", "c", 5), new("cb", "c", "b", 5)];
        NetworkModel model =
            new(links, [new("f", "a", "b") { Demand = 1 }], new() { Objective = RoutingObjective.Cost, Paths = RoutingOptions.AllPaths });
        NetworkAnswer[] answers =
            [.. model.SolveEach(((double[])[4, 12, 16, 1]).Select(demand => new NetworkCase($"{demand}") { Demands = [demand] }))];

        Assert.Equal("16", answers.Aggregate((worst, next) => next.IsWorseThan(worst) ? next : worst).Case);
        Assert.True(answers[1].IsWorseThan(answers[0]));
        RatedPath[] paths = [.. answers[1].PathsOf(answers[1].Flows.Single()).OrderBy(path => path.Rate)];
        Assert.Equal([[1, 2], [0]], paths.Select(path => path.Links));
        Expect.Near([2, 10], [paths[0].Rate, paths[1].Rate]);
        Expect.Refused("has 2 demands for 1 flows", () => _ = model.SolveEach([new("bad") { Demands = [1, 2] }]).ToArray());
    }

    private static void ExpectAlike(NetworkAnswer columns, NetworkAnswer blocks, bool haveOneOptimum)
    {
        Expect.Near(columns.Objective, blocks.Objective, 1e-7);
        Assert.Equal(columns.Flows.Select(flow => flow.Demand), blocks.Flows.Select(flow => flow.Demand));
        Assert.Equal(RoutesOf(columns), RoutesOf(blocks));
        if (haveOneOptimum)
            Expect.Near([.. columns.Flows.Select(flow => flow.Rate)], [.. blocks.Flows.Select(flow => flow.Rate)], 2e-3);
    }

    private static string[] RoutesOf(NetworkAnswer answer) =>
        [.. answer.Flows.Select(flow => string.Join('|', answer.PathsOf(flow).Select(path => string.Join(' ', path.Links))))];

    private static HashSet<string> Reached(string source, Link[] links)
    {
        HashSet<string> nodes = [source];
        for (int round = 0; round < links.Length; round++)
            nodes.UnionWith(
                [.. links.Where(link => nodes.Overlaps([link.From, link.To])).SelectMany(link => (string[])[link.From, link.To])]);
        return nodes;
    }

    /// <summary>Six nodes in a ring, and three more links.</summary>
    private static Link[] Ring(Random random) =>
    [
        .. Enumerable.Range(0, 9).Select(link =>
            new Link($"e{link}", $"{link % 6}", $"{(link + (link < 6 ? 1 : random.Next(1, 5))) % 6}", random.Pick(5, 10, 10, 20))
        {
            Length = random.Uniform(1, 2),
        }),
    ];

    private static Flow Between(int id, Random random)
    {
        int from = random.Next(6);
        return new($"f{id}", $"{from}", $"{(from + random.Next(1, 6)) % 6}");
    }

    /// <summary>Flows that want nothing, go nowhere, are cut off, have floors, or have a path of their own that may be down.</summary>
    private static (Link[] Links, Flow[] Flows) Awkward(Random random)
    {
        Link[] links = [.. Ring(random), new("spur", "0", "far", random.Pick(0, 8)), new("stub", "1", "near", random.Pick(0, 8, 8))];
        Flow Draw(int id) => random.Next(9) switch
        {
            0 => Between(id, random) with { Demand = 0 },
            1 => Between(id, random) with { Max = 0 },
            2 => new($"f{id}", "2", "2"),
            3 => new($"f{id}", "3", "far") { Demand = 4 },
            4 => new($"f{id}", "1", "near") { Path = ["stub"], Min = random.Pick(0, 0, 0.7) },
            5 => Between(id, random) with { Min = random.Uniform(0, 4) },
            _ => Between(id, random) with { Demand = random.Chance(0.5) ? random.Uniform(1, 9) : null, Weight = random.Uniform(1, 3) },
        };
        return (links, [Between(0, random), .. Enumerable.Range(1, 8).Select(Draw)]);
    }
}
