using System.Runtime.CompilerServices;

namespace Ipld.Models.Graphs;

/// <summary>
/// The breadth-first routes from one source, in the order in which their ends are reached. One instance serves many sources.
/// </summary>
internal sealed class RouteTree(Adjacency adjacency)
{
    private readonly int[] _nodes = new int[adjacency.Nodes];
    private readonly int[] _parents = new int[adjacency.Nodes];
    private readonly int[] _links = new int[adjacency.Nodes];

    // The number of the last search that reached each node, so that nothing needs clearing between searches.
    private readonly int[] _visits = new int[adjacency.Nodes];
    private int _count, _visit;

    /// <summary>Where each route ends.</summary>
    public ReadOnlySpan<int> Nodes => _nodes.AsSpan(0, _count);

    /// <summary>The route that each extends by one link, or -1.</summary>
    public ReadOnlySpan<int> Parents => _parents.AsSpan(0, _count);

    /// <summary>The last link of each route.</summary>
    public ReadOnlySpan<int> Links => _links.AsSpan(0, _count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Grow(int source)
    {
        _visit++;

        // Locals stay in registers, where fields would be read again after every store.
        int[] nodes = _nodes, parents = _parents, links = _links, visits = _visits;
        int visit = _visit;
        int count = 0;
        visits[source] = visit;
        for (int route = -1; route < count; route++)
        {
            foreach ((int node, int link) in adjacency.From(route < 0 ? source : nodes[route]))
            {
                // Writing first and keeping the entry only if it is new spares a branch that cannot be predicted.
                nodes[count] = node;
                parents[count] = route;
                links[count] = link;
                count += visits[node] == visit ? 0 : 1;
                visits[node] = visit;
            }
        }

        _count = count;
    }
}
