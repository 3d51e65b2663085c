using System.Collections;
using Ipld.Models.Graphs;

namespace Ipld.Models.Networks;

/// <summary>
/// Tells whether one node can be reached from another over the links that are up. Only one-way links between strong components call for
/// a search, and at most one from each component.
/// </summary>
internal sealed class Reach(Topology topology)
{
    private readonly int[] _components = topology.Components;
    private readonly BitArray?[] _reached = new BitArray?[topology.Nodes.Count];
    private RouteTree? _search;

    public bool Joins(string from, string to) =>
        (topology.NumberOf(from), topology.ArrivalAt(to)) is ( >= 0 and int source, >= 0 and int end) && Joins(source, end);

    public bool Joins(int source, int end) =>
        _components[source] == _components[end] || (_components[source] > _components[end] && From(source)[end]);

    private BitArray From(int source)
    {
        if (_reached[_components[source]] is { } known)
            return known;

        BitArray reached = _reached[_components[source]] = new(_reached.Length);
        (_search ??= topology.SearchUp()).Grow(source);
        foreach (int node in _search.Nodes)
            reached[node] = true;
        return reached;
    }
}
