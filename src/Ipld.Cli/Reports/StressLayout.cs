using System.Numerics;
using Ipld.Models.Graphs;

namespace Ipld.Cli.Reports;

/// <summary>
/// Places a connected graph so that distances on the page match its hops, by stochastic gradient descent on the stress
/// <c>Σ (distance − hops)²/hops²</c>. In a large graph only the neighbours and a few pivots count for each node.
/// </summary>
internal static class StressLayout
{
    private const int Rounds = 30;

    // The pairs of a node and a pivot number about this many, unless that leaves fewer pivots than the least.
    private const int MostPairs = 600_000, LeastPivots = 6;

    // The step falls from one that settles any pair at once to this share of what settles two neighbours.
    private const double LastStep = 0.05;

    public static Complex[] Place(Adjacency graph)
    {
        Random random = new(1);
        Complex[] places = [.. Enumerable.Range(0, graph.Nodes).Select(_ => new Complex(random.NextDouble(), random.NextDouble()))];
        Pair[] pairs = Pairs(graph, random);
        double firstStep = pairs.Select(pair => (double)pair.Hops * pair.Hops).Append(1).Max();
        for (int round = 0; round < Rounds; round++)
        {
            double step = firstStep * Math.Pow(LastStep / firstStep, round / (Rounds - 1.0));
            random.Shuffle(pairs);
            foreach ((int node, int other, int hops, float weight) in pairs)
            {
                Complex away = places[node] - places[other];
                double distance = Math.Sqrt((away.Real * away.Real) + (away.Imaginary * away.Imaginary));
                if (distance > 0)
                    places[node] += away * (Math.Min(1, step * weight) * (hops - distance) / (2 * distance));
            }
        }

        return Level(places);
    }

    /// <summary>A pivot stands for its share of the nodes, and weighs as much, but never more than a neighbour.</summary>
    private static Pair[] Pairs(Adjacency graph, Random random)
    {
        int[] nodes = [.. Enumerable.Range(0, graph.Nodes)], hops = new int[graph.Nodes];
        random.Shuffle(nodes);
        int pivots = Math.Min(graph.Nodes, Math.Max(LeastPivots, MostPairs / graph.Nodes));
        float share = (float)graph.Nodes / pivots;
        List<Pair> pairs = [];
        RouteTree tree = new(graph);
        foreach (int pivot in nodes[..pivots])
        {
            tree.Grow(pivot);
            for (int route = 0; route < tree.Nodes.Length; route++)
            {
                int count = hops[route] = tree.Parents[route] < 0 ? 1 : hops[tree.Parents[route]] + 1;
                if (count > 1)
                    pairs.Add(new(tree.Nodes[route], pivot, count, Math.Min(share / count / count, 1f / count)));
            }
        }

        foreach (int node in nodes)
        {
            foreach ((int neighbour, _) in graph.From(node))
                pairs.Add(new(node, neighbour, Hops: 1, Weight: 1));
        }

        return [.. pairs];
    }

    /// <summary>Turns the drawing so that its longest extent lies across the page.</summary>
    private static Complex[] Level(Complex[] places)
    {
        Complex middle = places.Aggregate(Complex.Add) / places.Length;
        double angle = places.Select(place => (place - middle) * (place - middle)).Aggregate(Complex.Add).Phase / 2;
        return Array.ConvertAll(places, place => (place - middle) * Complex.FromPolarCoordinates(1, -angle));
    }

    /// <summary>Moves its first node towards lying so many hops from the other.</summary>
    private readonly record struct Pair(int Node, int Other, int Hops, float Weight);
}
