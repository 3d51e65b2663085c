using Ipld.Models.MultiPath;
using Ipld.Models.Networks;
using static Ipld.Tests.Support.Seeds;

namespace Ipld.Tests.Models;

public class PathSearchTests
{
    /// <summary>Weights of 0 form loops, tiny ones vanish in sums, and infinite ones close links.</summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void EverySearchFindsFloydsDistances(bool hasHierarchy) => ForSeeds(60, seed =>
    {
        Random random = new(seed);
        int nodes = random.Next(2, 70);
        Topology topology = new(Backbone.Links(nodes, random, directed: true), directed: true);
        double[] kinds = [0, 0, 1e-30, 1, 1, 0.1, 1e9, double.PositiveInfinity];
        double[] weights =
            [.. topology.Links.Select(_ => kinds[random.Next(kinds.Length)] * (seed % 2 == 0 ? 1 : 1 + random.NextDouble()))];
        double[][] distances = Floyd(topology, weights);

        ArcGraph graph = new(topology, duplex: false);
        PathSearch search = new(graph, hasHierarchy ? Hierarchy.Of(graph) : null);
        search.Weigh(weights);
        FlowEnds[] flows =
            [.. Enumerable.Range(0, nodes * nodes).Select(pair => new FlowEnds(pair, pair / nodes, pair % nodes, HasPath: false))];
        foreach (FlowEnds flow in flows.Where(flow => flow.From != flow.To))
        {
            double found = search.Cheapest(flows.AsSpan(flow.Flow), double.PositiveInfinity, out ReadOnlySpan<int> rows);
            double distance = distances[flow.From][flow.To];
            Assert.Equal(distance, found, double.IsFinite(distance) ? 1e-14 * distance : 0);
            if (double.IsInfinity(distance))
                continue;
            int[] path = [.. rows];
            int[] visited = [flow.From, .. path.Select(link => topology.Ends[link].To)];
            Assert.Equal([.. path.Select(link => topology.Ends[link].From), flow.To], visited.Distinct());
            Assert.Equal(distance, path.Sum(link => weights[link]), 1e-13 * distance);
        }
    });

    private static double[][] Floyd(Topology topology, double[] weights)
    {
        int[] nodes = [.. Enumerable.Range(0, topology.Nodes.Count)];
        double[][] distances = Array.ConvertAll(nodes, from => Array.ConvertAll(nodes, to => from == to ? 0 : double.PositiveInfinity));
        foreach ((int link, (int from, int to)) in topology.Ends.ToArray().Index())
            distances[from][to] = Math.Min(distances[from][to], weights[link]);
        foreach ((int via, double[] row) in nodes.SelectMany(_ => distances, (via, row) => (via, row)))
            Array.ForEach(nodes, to => row[to] = Math.Min(row[to], row[via] + distances[via][to]));
        return distances;
    }
}
