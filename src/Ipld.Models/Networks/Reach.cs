using System.Collections;
using Ipld.Models.Graphs;

namespace Ipld.Models.Networks;

/// <summary>
/// Tells whether one node can be reached from another over the links that are up. It searches from each source at most once.
/// </summary>
internal sealed class Reach(Topology topology)
{
    private readonly RouteTree _search = topology.SearchUp();
    private readonly BitArray?[] _reached = new BitArray?[topology.Nodes.Count];
    private readonly bool _isSymmetric = !Enumerable.Range(0, topology.Links.Count).Any(topology.IsOneWay);

    public bool Joins(string from, string to) =>
        (topology.NumberOf(from), topology.NumberOf(to)) is ( >= 0 and int source, >= 0 and int end) && From(source)[end];

    private BitArray From(int source)
    {
        if (_reached[source] is { } known)
            return known;

        BitArray reached = _reached[source] = new(_reached.Length) { [source] = true };
        _search.Grow(source);
        foreach (int node in _search.Nodes)
        {
            reached[node] = true;

            // With no one-way link, all the nodes of a component reach the same ones.
            if (_isSymmetric)
                _reached[node] = reached;
        }

        return reached;
    }
}
