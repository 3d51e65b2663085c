namespace Ipld.Benchmarks.Peers;

/// <summary>One source's traffic on each one-way link, from which paths are taken one after another.</summary>
internal sealed class ArcFlow(IReadOnlyList<Link> links, double[] rates)
{
    private readonly ILookup<string, int> _entering = Enumerable.Range(0, links.Count).ToLookup(link => links[link].To);

    /// <summary>Paths that carry this total, or as much of it as inexact rates allow.</summary>
    public IEnumerable<PathRate> Take(int flow, string from, string to, double total)
    {
        while (total > 0 && Find(from, to, []) is { } path)
        {
            double rate = Math.Min(total, path.Min(link => rates[link]));
            Array.ForEach(path, link => rates[link] -= rate);
            total -= rate;
            yield return new(flow, path, rate);
        }
    }

    /// <summary>Searches backwards, depth first, over the busiest links first.</summary>
    private int[]? Find(string from, string node, HashSet<string> visited)
    {
        if (node == from)
            return [];
        if (!visited.Add(node))
            return null;
        return _entering[node].Where(link => rates[link] > 0).OrderByDescending(link => rates[link])
            .Select(link => Find(from, links[link].From, visited) is { } start ? (int[])[.. start, link] : null)
            .FirstOrDefault(path => path is not null);
    }
}
