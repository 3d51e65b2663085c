namespace Ipld.Models.Graphs;

/// <summary>The links out of each node, by ascending neighbour and then by link.</summary>
internal sealed class Adjacency
{
    private readonly int[] _starts;
    private readonly (int Node, int Link)[] _steps;

    public Adjacency(int nodes, IReadOnlyList<(int From, int To)> links, Predicate<int> isOneWay)
    {
        _starts = new int[nodes + 1];
        foreach ((int link, (int from, int to)) in links.Index())
        {
            _starts[from + 1]++;
            _starts[to + 1] += isOneWay(link) ? 0 : 1;
        }

        for (int node = 0; node < nodes; node++)
            _starts[node + 1] += _starts[node];
        _steps = new (int, int)[_starts[nodes]];
        int[] next = [.. _starts];
        for (int link = 0; link < links.Count; link++)
        {
            (int from, int to) = links[link];
            _steps[next[from]++] = (to, link);
            if (!isOneWay(link))
                _steps[next[to]++] = (from, link);
        }

        for (int node = 0; node < nodes; node++)
            _steps.AsSpan(_starts[node].._starts[node + 1]).Sort();
    }

    public int Nodes => _starts.Length - 1;

    public ReadOnlySpan<(int Node, int Link)> From(int node) => _steps.AsSpan(_starts[node], _starts[node + 1] - _starts[node]);
}
