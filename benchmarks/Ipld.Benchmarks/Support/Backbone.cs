namespace Ipld.Benchmarks.Support;

/// <summary>Random backbones: a ring with as many chords, of which some run beside another link.</summary>
internal static class Backbone
{
    public static Link[] Links(int nodes, Random random, bool directed)
    {
        IEnumerable<(int From, int To)> ring = Enumerable.Range(0, nodes).Select(node => (node, (node + 1) % nodes));
        (int From, int To)[] ends =
            [.. ring, .. ring.Select(_ => random.Next(nodes)).Select(node => (node, (node + random.Next(1, nodes)) % nodes))];
        if (directed)
            ends = [.. ends, .. ends.Select(link => (link.To, link.From))];
        return [.. ends.Select((link, number) => new Link($"e{number}", $"n{link.From}", $"n{link.To}", 10 * Math.Pow(2, random.Next(4)))
        {
            Length = random.Next(1, 5),
            Cost = random.Next(6),
        })];
    }
}
