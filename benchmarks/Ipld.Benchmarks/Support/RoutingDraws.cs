using static Ipld.Benchmarks.Support.Sampling;

namespace Ipld.Benchmarks.Support;

/// <summary>Networks on which most links end up full, for fair rates with no demands. Their links are one-way.</summary>
internal static class RoutingDraws
{
    /// <summary>
    /// Random points in a square, each joined both ways to its ten nearest, with a flow for every pair (after arXiv 2501.17996).
    /// Capacities are log-uniform from 0.5 to 5, and weights from 0.3 to 3.
    /// </summary>
    public static (Link[] Links, Flow[] Flows) Neighbours(int nodes, Random random)
    {
        const int Nearest = 10;
        (double X, double Y)[] points = Tabulate(nodes, _ => (random.NextDouble(), random.NextDouble()));
        string[] names = Tabulate(nodes, node => $"n{node}");
        IEnumerable<int> all = Enumerable.Range(0, nodes);
        IEnumerable<int> Around(int node) => all
            .OrderBy(other => double.Hypot(points[node].X - points[other].X, points[node].Y - points[other].Y)).Skip(1).Take(Nearest);
        IEnumerable<(int From, int To)> ends =
            all.SelectMany(node => Around(node).SelectMany(near => new[] { (node, near), (near, node) }));
        Link[] links =
            [.. ends.Distinct().Order().Select((end, k) => new Link($"e{k}", names[end.From], names[end.To], 0.5 * Decade(random)))];
        IEnumerable<(int From, int To)> pairs = all.SelectMany(from => all.Where(to => to != from).Select(to => (from, to)));
        return (links, [.. pairs.Select((end, k) => new Flow($"f{k}", names[end.From], names[end.To]) { Weight = 0.3 * Decade(random) })]);
    }

    /// <summary>Links in a row. Three flows start at each, on given paths of up to six links, so H is a narrow band.</summary>
    public static (Link[] Links, Flow[] Flows) Chain(int length, Random random)
    {
        Link[] links = Tabulate(length, link => new Link($"e{link}", $"n{link}", $"n{link + 1}", 0.5 * Decade(random)));
        Flow[] flows = Tabulate(3 * length, flow =>
        {
            Link[] path = links[(flow / 3)..Math.Min(length, (flow / 3) + random.Next(1, 7))];
            string[] ids = Array.ConvertAll(path, link => link.Id);
            return new Flow($"f{flow}", path[0].From, path[^1].To) { Weight = 0.3 * Decade(random), Path = ids };
        });
        return (links, flows);
    }

    private static double Decade(Random random) => Math.Pow(10, random.NextDouble());
}
