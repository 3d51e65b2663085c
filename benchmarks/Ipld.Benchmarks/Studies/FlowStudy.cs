using System.Globalization;

namespace Ipld.Benchmarks.Studies;

/// <summary>
/// Proportional fairness for many flows with given paths over tech-pgp. Capacities are 1, 10 or 100 Gbit/s, and weights 1 to 4.
/// </summary>
internal static class FlowStudy
{
    public static void Run(Bench bench)
    {
        Graph graph = bench.Instance("pgp-all").ReadGraph(bench.Graphs);
        Random random = new(1);
        Link DrawLink(int e, int from, int to) => new(Name(e), graph.Nodes[from], graph.Nodes[to], Math.Pow(10, 9 + random.Next(3)));
        Link[] links = [.. graph.Links.Select((link, e) => DrawLink(e, link.From, link.To))];
        bench.Table("Flows", "Iterations", "Seconds", "ms an iteration", "Model and solver (MB)");
        foreach (int count in bench.IsQuick ? (int[])[100, 1000] : [100_000, 1_000_000])
        {
            long before = GC.GetTotalMemory(forceFullCollection: true);
            AllocationModel model = new(links, Flows(graph, count, random));
            using Solver solver = new(model.Problem);
            int iterations = Bench.Optimal(solver.Solve()).Iterations;
            double seconds = Bench.Median(Enumerable.Range(0, bench.Repeats(3)).Select(_ => Bench.Seconds(() => solver.Solve())));
            long bytes = GC.GetTotalMemory(forceFullCollection: true) - before + solver.Engine.Pool.Bytes;
            bench.Row($"{model.Flows.Count:N0}", $"{iterations}", $"{seconds:F2}", $"{1e3 * seconds / iterations:F1}", $"{bytes / 1e6:F0}");
        }
    }

    private static string Name(int number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>Flows between random nodes, along their breadth-first routes.</summary>
    private static IEnumerable<Flow> Flows(Graph graph, int count, Random random)
    {
        Ipld.Models.Graphs.RouteTree tree = new(graph.Adjacency);
        string[] names = [.. Enumerable.Range(0, graph.Links.Count).Select(Name)];
        int grown = -1;
        for (int flow = 0; flow < count; flow++)
        {
            int source = (int)((long)flow * graph.Nodes.Count / count);
            int end = random.Next(graph.Nodes.Count - 1);
            if (source != grown)
            {
                tree.Grow(source);
                grown = source;
            }

            Stack<string> path = new();
            for (int route = end; route >= 0; route = tree.Parents[route])
                path.Push(names[tree.Links[route]]);
            string destination = graph.Nodes[tree.Nodes[end]];
            yield return new($"F{flow}", graph.Nodes[source], destination) { Weight = random.Next(1, 5), Path = [.. path] };
        }
    }
}
