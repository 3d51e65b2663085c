using System.Runtime.CompilerServices;
using Ipld.Models.Graphs;
using Ipld.Models.Networks;

namespace Ipld.Models.MultiPath;

/// <summary>
/// Tells without a search that one, two or three link-disjoint paths are all there can be, because so many edges cut their ends apart.
/// An edge is a link that is up, or two one-way links that run against each other.
/// </summary>
/// <remarks>
/// This is Pritchard and Thurimella's sampling of the cycle space. Each edge outside a spanning forest gets 64 random bits, and each edge
/// of the forest the exclusive or of the edges whose cycles it lies on. A cycle crosses a cut an even number of times, so the bits of a
/// cut's edges cancel. Those of any other set cancel with the chance 2⁻⁶⁴. A cut parts a path's ends if the path crosses it once.
/// </remarks>
internal sealed class SmallCuts
{
    // Three paths take a look-up for each pair of links of the last two. Beyond so many, the search that it might spare is the cheaper.
    private const int MostPairs = 1024;

    // For each link its edge and its class. Edges with the same bits are of one class, and class 0 has the bridges, whose bits are 0.
    private readonly (int Edge, int Class)[] _links;
    private readonly ulong[] _bitsOfClass;
    private readonly Dictionary<ulong, int> _classOfBits = new() { [0] = 0 };

    public SmallCuts(Topology topology)
    {
        (int[] edgeOfLink, int[] edges) = PairUp(topology);
        int[] classes = Array.ConvertAll(Sample(topology, edges), ClassOf);
        _links = Array.ConvertAll(edgeOfLink, edge => (edge, edge < 0 ? -1 : classes[edge]));
        _bitsOfClass = new ulong[_classOfBits.Count];
        foreach ((ulong bits, int number) in _classOfBits)
            _bitsOfClass[number] = bits;
    }

    /// <summary>Returns each link's edge, or −1 if it is down, and a link of each edge.</summary>
    private static (int[] EdgeOfLink, int[] Edges) PairUp(Topology topology)
    {
        int[] edgeOfLink = new int[topology.Links.Count];
        List<int> edges = [];
        Dictionary<(int From, int To), int> unpaired = [];
        for (int link = 0; link < edgeOfLink.Length; link++)
        {
            (int from, int to) = topology.Ends[link];
            if (topology.Links[link].Capacity == 0)
            {
                edgeOfLink[link] = -1;
            }
            else if (!(topology.IsOneWay(link) && unpaired.Remove((to, from), out edgeOfLink[link])))
            {
                edgeOfLink[link] = edges.Count;
                if (topology.IsOneWay(link))
                    unpaired[(from, to)] = edges.Count;
                edges.Add(link);
            }
        }

        return (edgeOfLink, [.. edges]);
    }

    private static ulong[] Sample(Topology topology, int[] edges)
    {
        int nodes = topology.Nodes.Count;
        RouteTree tree = new(new(nodes, Array.ConvertAll(edges, link => topology.Ends[link]), isOneWay: _ => false));
        List<(int Node, int Parent, int Edge)> forest = [];
        bool[] isReached = new bool[nodes], isInForest = new bool[edges.Length];
        for (int root = 0; root < nodes; root++)
        {
            if (isReached[root])
                continue;
            tree.Grow(root);
            for (int route = 0; route < tree.Nodes.Length; route++)
            {
                forest.Add((tree.Nodes[route], tree.Parents[route] < 0 ? root : tree.Nodes[tree.Parents[route]], tree.Links[route]));
                isReached[tree.Nodes[route]] = isInForest[tree.Links[route]] = true;
            }
        }

        // A node gathers the bits of the edges that leave its subtree.
        ulong[] bits = new ulong[edges.Length], leaving = new ulong[nodes];
        Random random = new(0);
        for (int edge = 0; edge < edges.Length; edge++)
        {
            bits[edge] = isInForest[edge] ? 0 : (ulong)random.NextInt64(long.MinValue, long.MaxValue);
            leaving[topology.Ends[edges[edge]].From] ^= bits[edge];
            leaving[topology.Ends[edges[edge]].To] ^= bits[edge];
        }

        foreach ((int node, int parent, int edge) in Enumerable.Reverse(forest))
            leaving[parent] ^= bits[edge] = leaving[node];
        return bits;
    }

    private int ClassOf(ulong bits) => _classOfBits.TryAdd(bits, _classOfBits.Count) ? _classOfBits.Count - 1 : _classOfBits[bits];

    /// <summary>One thread's memory of a flow's paths. The flows' numbers must rise from 1.</summary>
    internal sealed class Watch(SmallCuts cuts)
    {
        // The last flow whose first path had each edge, and an edge of each class.
        private readonly int[] _edgeOnFirst = new int[cuts._links.Length], _classOnFirst = new int[cuts._bitsOfClass.Length];
        private readonly List<ulong> _second = [];

        /// <summary>Takes the links of a flow's next path, which makes so many. Returns true only if there can be no other.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public bool CompletesCut(int flow, int count, ReadOnlySpan<int> path)
        {
            if (count == 1)
            {
                foreach (int link in path)
                    _edgeOnFirst[cuts._links[link].Edge] = _classOnFirst[cuts._links[link].Class] = flow;
                _second.Clear();
                return _classOnFirst[0] == flow;
            }

            if (count > 3 || (long)_second.Count * path.Length > MostPairs)
                return false;
            foreach (int link in path)
            {
                (int edge, int ofEdge) = cuts._links[link];
                if (_edgeOnFirst[edge] == flow)
                    continue;
                if (count == 2 ? _classOnFirst[ofEdge] == flow : CancelsTwo(flow, cuts._bitsOfClass[ofEdge]))
                    return true;
                if (count == 2)
                    _second.Add(cuts._bitsOfClass[ofEdge]);
            }

            return false;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private bool CancelsTwo(int flow, ulong bits)
        {
            foreach (ulong second in _second)
            {
                if (cuts._classOfBits.TryGetValue(second ^ bits, out int missing) && _classOnFirst[missing] == flow)
                    return true;
            }

            return false;
        }
    }
}
