using Ipld.Models.Networks;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Models;

/// <summary>The searches for paths, against Bellman and Ford's method on networks with hubs, ties and links that are down.</summary>
public class DisjointPathTests
{
    [Fact]
    public void EachPathIsAShortestWithoutTheEarlierOnesAndNoneIsMissed() => ForSeeds(200, seed =>
    {
        Random random = new(seed);
        Link[] links = Draw(random, nodes: seed % 10 == 0 ? 150 : 3 + random.Next(25));
        (string From, string To)[] pairs = [.. Enumerable.Range(0, 40).Select(_ => (Pick(links, random).From, Pick(links, random).To))];
        Topology topology = new(links, directed: false);
        Flow[] flows =
        [
            .. pairs.Append((From: links[0].From, To: links[0].To))
                .Where(pair => pair.From != pair.To && double.IsFinite(Distance(links, pair.From, pair.To)))
                .Select((pair, number) => new Flow($"{number}", pair.From, pair.To) { Demand = 1 })
                .OrderBy(flow => topology.NumberOf(flow.From)),
        ];
        int most = 1 + random.Next(6);
        ColumnProblem problem = new RoutingModel(links, flows, new() { Paths = most }).Problem;
        foreach ((int group, Flow flow) in flows.Index())
        {
            List<Link> open = [.. links];
            (_, int first, int count, _, _) = problem.Given[group];
            for (int column = first; column < first + count; column++)
            {
                Link[] path = [.. problem.Given.List.RowsOf(column).ToArray().Select(row => links[row])];
                double least = Distance(open, flow.From, flow.To);
                Assert.Equal(least, path.Sum(link => link.Length), 1e-12 * least);
                Assert.Equal(flow.To, path.Aggregate(flow.From, (node, link) => Assert.Single(Ways(link), way => way.From == node).To));
                Assert.All(path, link => Assert.True(open.Remove(link)));
            }

            Assert.True(count == most || (count < most && double.IsInfinity(Distance(open, flow.From, flow.To))));
        }
    });

    [Fact]
    public void NodesAreJoinedJustWhereThereIsARoute() => ForSeeds(50, seed =>
    {
        Link[] links = Draw(new(seed), nodes: 10);
        Topology topology = new(links, directed: false);
        Reach reach = new(topology);
        foreach (string from in topology.Nodes)
            Assert.All(topology.Nodes, to => Assert.Equal(double.IsFinite(Distance(links, from, to)), reach.Joins(from, to)));
    });

    private static Link Pick(Link[] links, Random random) => links[random.Next(links.Length)];

    private static Link[] Draw(Random random, int nodes)
    {
        (int lengths, int hubs, double oneWay) = (random.Next(3), random.Next(2) == 0 ? 2 : nodes, random.Next(3) / 2.0);
        List<Link> links = [];
        void Add(int from, int to)
        {
            bool isDown = links.Count > 0 && random.Next(15) == 0;
            Link link = new($"{links.Count}", $"n{from}", $"n{to}", Capacity: isDown ? 0 : 1 + random.Next(3))
            {
                Length = lengths switch { 0 => 1, 1 => 0.1 * (1 + random.Next(4)), _ => Math.Pow(10, 6 * random.NextDouble()) },
                IsOneWay = random.NextDouble() < oneWay,
            };
            links.Add(link);
            if (link.IsOneWay is true && random.Next(4) > 0)
                links.Add(link with { Id = $"{links.Count}", From = link.To, To = link.From });
        }

        for (int node = 1; node < nodes; node++)
            Add(node, random.Next(2) == 0 ? node - 1 : random.Next(node));
        for (int extra = random.Next(3 * nodes), hub; extra > 0; extra--)
            Add(hub = random.Next(hubs), (hub + 1 + random.Next(nodes - 1)) % nodes);
        return [.. links];
    }

    private static (string From, string To)[] Ways(Link link) =>
        link.Capacity == 0 ? [] : (link.IsOneWay is true ? [(link.From, link.To)] : [(link.From, link.To), (link.To, link.From)]);

    private static double Distance(IReadOnlyList<Link> links, string source, string destination)
    {
        Dictionary<string, double> distances = new() { [source] = 0 };
        double To(string node) => distances.GetValueOrDefault(node, double.PositiveInfinity);
        for (bool isBetter = true; isBetter;)
        {
            isBetter = false;
            foreach (Link link in links)
            {
                foreach ((string from, string to) in Ways(link).Where(way => To(way.From) + link.Length < To(way.To)))
                    (distances[to], isBetter) = (To(from) + link.Length, true);
            }
        }

        return To(destination);
    }
}
