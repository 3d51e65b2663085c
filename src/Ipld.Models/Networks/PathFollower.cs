using System.Buffers;
using Ipld.Models.Text;

namespace Ipld.Models.Networks;

/// <summary>Follows a path that the user has written out: as the ids of its links, or else as the names of its nodes.</summary>
internal sealed class PathFollower
{
    // What people put between the names of a path's nodes, and around a list of them.
    private static readonly SearchValues<char> Separators = SearchValues.Create(" ,;>-–→|/[]()'\"");

    private readonly Topology _topology;
    private readonly Dictionary<string, int> _linkNumbers;
    private readonly int _mostSpaces, _longestName;

    public PathFollower(Topology topology, Dictionary<string, int> linkNumbers)
    {
        (_topology, _linkNumbers) = (topology, linkNumbers);
        _mostSpaces = topology.Links.Select(link => link.Id.AsSpan().Count(' ')).Append(0).Max();
        _longestName = topology.Nodes.Select(node => node.Length).Append(0).Max();
    }

    /// <summary>The link from one node to another that a shortest route would take. One that is down is the last choice.</summary>
    private Dictionary<(int From, int To), int> Steps => field ??= Enumerable.Range(0, _topology.Links.Count)
        .OrderBy(link => (_topology.Links[link].Capacity == 0, _topology.Links[link].Length, -_topology.Links[link].Capacity))
        .SelectMany(link => _topology.Ways(link).Select(way => (way, link)))
        .DistinctBy(step => step.way)
        .ToDictionary();

    /// <summary>Checks that a path leads from one node to another, and returns its links.</summary>
    /// <param name="from">The first node.</param>
    /// <param name="to">The last.</param>
    /// <param name="path">The path's words.</param>
    /// <param name="fault">Makes the error, given what is wrong with the path's owner.</param>
    public int[] Follow(string from, string to, IReadOnlyList<string> path, Func<string, Exception> fault)
    {
        (int start, int end) = (_topology.NumberOf(from), _topology.ArrivalAt(to));
        List<int> route = new(path.Count);
        if (path.Count == 0 || ByLinks(start, end, path, route) is not { } asLinks)
            return [.. route];

        bool beginsWithLink = route is not [];
        route.Clear();
        string text = string.Join(' ', path);
        if (Longest(text, 0, node => node == start) is not var (_, after))
            throw fault(asLinks());
        return ByNodes(start, end, text, after, route) is { } asNodes ? throw fault(beginsWithLink ? asLinks() : asNodes) : [.. route];
    }

    /// <summary>Returns what is wrong, if anything. That is slow to say, and goes unsaid if the words are nodes.</summary>
    private Func<string>? ByLinks(int at, int end, IReadOnlyList<string> path, List<int> route)
    {
        for (int word = 0; word < path.Count; word++)
        {
            string id = path[word] ?? "";
            if (FindLink(path, ref word) is not { } link)
                return Unknown(id);
            if (route.Contains(link))
                return Twice(link);

            route.Add(link);
            (int from, int to) = _topology.Ends[link];
            if (from != at && (to != at || _topology.IsOneWay(link)))
                return Broken(link, at);
            at = from == at ? to : from;
        }

        return at == end ? null : Short(at);
    }

    private Func<string> Unknown(string id) => () =>
        $"has {TextFile.Quote(id)} in its path, and no link has that id.{Spelling.Suggestion(id, _linkNumbers.Keys)}";

    private Func<string> Twice(int link) => () => $"takes link {Naming.Of(_topology.Links[link])} twice";

    private Func<string> Broken(int link, int at) => () =>
        $"has a broken path: link {Naming.Of(_topology.Links[link])} does not lead on from {Quote(at)}";

    private Func<string> Short(int at) => () => $"has a path that ends at {Quote(at)}";

    private string? ByNodes(int at, int end, string text, int position, List<int> route)
    {
        while (text.AsSpan(position).ContainsAnyExcept(Separators))
        {
            int from = at;
            if (Longest(text, position, node => Steps.ContainsKey((from, _topology.ArrivalAt(node)))) is not var (next, after))
                return Stranded(text, position, at);
            next = _topology.ArrivalAt(next);
            if (route.Contains(Steps[(at, next)]))
                return Twice(Steps[(at, next)])();
            route.Add(Steps[(at, next)]);
            (at, position) = (next, after);
        }

        return at == end ? null : Short(at)();
    }

    private string Stranded(string text, int position, int at)
    {
        if (Longest(text, position, _ => true) is var (node, _))
            return $"has a broken path: no link leads from {Quote(at)} to {Quote(node)}";
        ReadOnlySpan<char> rest = text.AsSpan(position + text.AsSpan(position).IndexOfAnyExcept(Separators));
        string word = rest[..(rest.IndexOfAny(Separators) is >= 0 and int length ? length : rest.Length)].ToString();
        return $"has {TextFile.Quote(word)} in its path, and no node has that name.{Spelling.Suggestion(word, _topology.Nodes)}";
    }

    /// <summary>The wanted node with the longest name that comes next, and where that ends. A name may hold separators itself.</summary>
    private (int Node, int End)? Longest(string text, int position, Predicate<int> isWanted)
    {
        for (int start = position; start < text.Length && (start == position || Separators.Contains(text[start - 1])); start++)
        {
            for (int end = Math.Min(text.Length, start + _longestName); end > start; end--)
            {
                bool endsName = end == text.Length || Separators.Contains(text[end]);
                if (endsName && _topology.NumberOf(text.AsSpan(start..end)) is >= 0 and int node && isWanted(node))
                    return (node, end);
            }
        }

        return null;
    }

    /// <summary>A table's path is split at spaces, so an id that holds some comes as several words. This moves on to its last.</summary>
    private int? FindLink(IReadOnlyList<string> path, ref int word)
    {
        string id = path[word] ?? "";
        for (int last = word; last < path.Count && last - word <= _mostSpaces; last++)
        {
            id = last > word ? $"{id} {path[last]}" : id;
            if (!_linkNumbers.TryGetValue(id, out int number))
                continue;
            word = last;
            return number;
        }

        return null;
    }

    private string Quote(int node) => TextFile.Quote(_topology.Nodes[node]);
}
