using System.Numerics;
using Ipld.Models.Examples;
using Ipld.Models.Formats;
using Ipld.Models.Graphs;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// A connected, undirected graph with no loops or repeated edges. Nodes are numbered in the order of their labels (as numbers
/// if all are integers), and links in the order of their ends.
/// </summary>
public sealed class Graph
{
    // The memory that generating a graph takes for each node, and the random stream that it draws on.
    private const double BytesPerNode = 400;
    private const int AttachmentStream = 5;

    // A label this long is taken as text, because parsing a huge integer is slow.
    private const int TooManyDigits = 100;

    private readonly string[] _labels;
    private readonly (int From, int To)[] _links;

    private Graph(string[] labels, IEnumerable<(int From, int To)> edges)
    {
        _labels = labels;
        _links =
        [
            .. edges.Where(edge => edge.From != edge.To)
                .Select(edge => (Math.Min(edge.From, edge.To), Math.Max(edge.From, edge.To)))
                .Distinct()
                .Order(),
        ];
        Adjacency = new(labels.Length, _links, isOneWay: _ => false);
    }

    /// <summary>The label of each node.</summary>
    public IReadOnlyList<string> Nodes => _labels;

    /// <summary>The ends of each link, the lower first.</summary>
    public IReadOnlyList<(int From, int To)> Links => _links;

    /// <summary>How many nodes were left out for not being in the largest component.</summary>
    public int DroppedNodes { get; private init; }

    internal Adjacency Adjacency { get; }

    /// <summary>The largest component of the graph with these edges.</summary>
    public static Graph FromEdges(IEnumerable<(string From, string To)> edges)
    {
        ArgumentNullException.ThrowIfNull(edges);
        (string From, string To)[] list = [.. edges];
        string[] distinct = [.. list.SelectMany(edge => (string[])[edge.From, edge.To]).Distinct()];
        (string[] labels, Dictionary<string, int> numbers) = NumberNodes(distinct);
        Graph whole = new(labels, list.Select(edge => (numbers[edge.From], numbers[edge.To])));
        if (whole._links is [])
            throw new ArgumentException("No edge joins two different nodes.", nameof(edges));
        return whole.LargestComponent();
    }

    /// <summary>The largest component of the graph in a file of any <see cref="NetworkFormat"/>. Capacities play no part.</summary>
    /// <exception cref="InputFileException">The file cannot be read as one.</exception>
    public static Graph Read(string path, ReadOptions? options = null)
    {
        TextFile file = LinkFile.Open(path, options);
        List<(string From, string To)> edges = LinkFile.ReadEnds(file);
        if (edges.TrueForAll(edge => edge.From == edge.To))
            throw file.Error(null, "no edge joins two different nodes.");

        Graph graph = FromEdges(edges);
        Labels.WarnOfLookalikes(file, graph.Nodes);
        if (graph.DroppedNodes > 0)
        {
            string sizes = $"Its largest component has {graph.Nodes.Count} nodes, and the other {graph.DroppedNodes} are left out.";
            file.Warn(null, $"the graph is not connected. {sizes}");
        }

        return graph;
    }

    /// <summary>
    /// A graph grown by preferential attachment: each new node links to two earlier ones, chosen in proportion to their degrees.
    /// </summary>
    public static Graph ScaleFree(int nodes, ulong seed = 1)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(nodes, 2);
        double endCount = 4.0 * nodes;
        MemoryGuard.Require(Invariant($"A graph of {nodes:N0} nodes"), endCount, BytesPerNode * nodes);

        // Both ends of every link so far. A node is in the list as often as its degree.
        List<int> ends = [0, 1];
        for (int node = 2; node < nodes; node++)
        {
            int Pick(long k) => ends[(int)(SplitMix.Uniform(seed, AttachmentStream, k) * ends.Count)];
            ends.AddRange([node, Pick(2L * node), node, Pick((2L * node) + 1)]);
        }

        string[] labels = [.. Enumerable.Range(0, nodes).Select(node => node.ToString(CultureInfo.InvariantCulture))];
        return new(labels, ends.Chunk(2).Select(pair => (pair[0], pair[1])));
    }

    /// <summary>The first nodes that a breadth-first search from node 0 reaches, with every link among them.</summary>
    public Graph Subgraph(int nodes)
    {
        if (nodes < 2 || nodes > _labels.Length)
        {
            throw new ArgumentOutOfRangeException(
                nameof(nodes), $"The number of nodes must be from 2 to {_labels.Length}, the size of the graph, but is {nodes}.");
        }

        RouteTree tree = new(Adjacency);
        tree.Grow(0);
        return Induced([0, .. tree.Nodes[..(nodes - 1)]], dropped: DroppedNodes);
    }

    private static (string[] Labels, Dictionary<string, int> Numbers) NumberNodes(string[] labels)
    {
        if (labels.Contains(null))
            throw new ArgumentException("A node's label is null.");

        // Each node has a group of labels, because 7 and 007 are the same number.
        string[][] nodes = labels.All(label => Integer(label) is not null)
            ? [.. labels.GroupBy(Integer).OrderBy(same => same.Key).Select(same => same.ToArray())]
            : [.. labels.Order(StringComparer.Ordinal).Select(label => (string[])[label])];
        Dictionary<string, int> numbers = nodes.SelectMany((same, number) => same.Select(label => (label, number))).ToDictionary();
        return (Array.ConvertAll(nodes, same => same[0]), numbers);
    }

    private static BigInteger? Integer(string label)
    {
        if (label.Length >= TooManyDigits)
            return null;
        return BigInteger.TryParse(label, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out BigInteger value) ? value : null;
    }

    private Graph LargestComponent()
    {
        RouteTree tree = new(Adjacency);
        bool[] seen = new bool[_labels.Length];
        int[] largest = [];
        for (int node = 0; node < seen.Length; node++)
        {
            if (seen[node])
                continue;
            tree.Grow(node);
            foreach (int reached in tree.Nodes)
                seen[reached] = true;
            if (tree.Nodes.Length + 1 > largest.Length)
                largest = [node, .. tree.Nodes];
        }

        return largest.Length == _labels.Length ? this : Induced(largest, dropped: _labels.Length - largest.Length);
    }

    private Graph Induced(int[] nodes, int dropped)
    {
        Array.Sort(nodes);
        int Renumbered(int node) => Array.BinarySearch(nodes, node);
        IEnumerable<(int From, int To)> edges = _links.Select(link => (Renumbered(link.From), Renumbered(link.To)));
        string[] labels = Array.ConvertAll(nodes, node => _labels[node]);
        return new(labels, edges.Where(edge => edge.From >= 0 && edge.To >= 0)) { DroppedNodes = dropped };
    }
}
