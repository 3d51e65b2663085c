using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ipld.Models.Networks;

/// <summary>
/// The links of each flow's route, by their numbers. Routes from one source that extend each other by a link are held as a tree, at
/// one entry a flow, and the others in full. They are stored in an order of their own: each tree with parents first, then the rest.
/// </summary>
internal sealed class Routes(int count)
{
    // By position: the flow. Then, for a position in a tree, the position that it extends, or −1, and its last link.
    private readonly List<int> _flows = new(count), _parents = [], _lastLinks = [];
    private readonly List<int> _treeStarts = [0];
    private readonly int[] _positions = new int[count];

    // The routes that are held in full, in compressed form.
    private readonly List<int> _starts = [0], _links = [];

    public int Count => count;

    /// <summary>The flow at each position.</summary>
    public ReadOnlySpan<int> Order => CollectionsMarshal.AsSpan(_flows);

    private int InTrees => _parents.Count;

    public ReadOnlySpan<int> this[int flow]
    {
        get
        {
            int position = _positions[flow];
            if (position >= InTrees)
                return FullRoute(position);

            List<int> route = [];
            for (; position >= 0; position = _parents[position])
                route.Add(_lastLinks[position]);
            route.Reverse();
            return CollectionsMarshal.AsSpan(route);
        }
    }

    /// <summary>Adds a tree, whose parents are counted from its own start. All trees must come before any other route.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTree(List<(int Flow, int Parent, int Link)> tree)
    {
        int first = _flows.Count;
        foreach ((int flow, int parent, int link) in tree)
        {
            _positions[flow] = _flows.Count;
            _flows.Add(flow);
            _parents.Add(parent < 0 ? -1 : first + parent);
            _lastLinks.Add(link);
        }

        _treeStarts.Add(_flows.Count);
    }

    public void Add(int flow, ReadOnlySpan<int> route)
    {
        _positions[flow] = _flows.Count;
        _flows.Add(flow);
        _links.AddRange(route);
        _starts.Add(_links.Count);
    }

    /// <summary>The positions of each tree and then of the other routes, with how they load so many links.</summary>
    public IEnumerable<(Range Positions, Coupling Coupling)> Couplings(int links)
    {
        foreach ((int first, int end) in _treeStarts.Zip(_treeStarts.Skip(1)))
        {
            List<int> parents = _parents[first..end].ConvertAll(parent => Math.Max(-1, parent - first));
            yield return (first..end, Coupling.Tree(CollectionsMarshal.AsSpan(parents), CollectionsMarshal.AsSpan(_lastLinks)[first..end]));
        }

        if (InTrees == count)
            yield break;
        Matrix others = Matrix.FromColumns(links, CollectionsMarshal.AsSpan(_starts), CollectionsMarshal.AsSpan(_links), 1);
        yield return (InTrees..count, Coupling.FromMatrix(others));
    }

    /// <summary>Puts a quantity of each flow in the order of the positions.</summary>
    public double[] Arrange(double[] byFlow) => Array.ConvertAll([.. _flows], flow => byFlow[flow]);

    /// <summary>The load that these rates put on each link.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Loads(ReadOnlySpan<double> rates, int links)
    {
        double[] loads = new double[links], below = new double[links + 1];
        ReadOnlySpan<int> flows = Order, parents = CollectionsMarshal.AsSpan(_parents), lastLinks = CollectionsMarshal.AsSpan(_lastLinks);
        for (int tree = 1; tree < _treeStarts.Count; tree++)
        {
            // A tree has no link twice. Its source is at 0, and each position one place on.
            int first = _treeStarts[tree - 1];
            for (int position = _treeStarts[tree] - 1; position >= first; position--)
            {
                double load = below[position - first + 1] + rates[flows[position]];
                below[position - first + 1] = 0;
                below[Math.Max(0, parents[position] - first + 1)] += load;
                loads[lastLinks[position]] += load;
            }
        }

        for (int position = InTrees; position < count; position++)
        {
            foreach (int link in FullRoute(position))
                loads[link] += rates[_flows[position]];
        }

        return loads;
    }

    /// <summary>Writes, for each flow, the sum of a quantity over its links.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sum(double[] byLink, double[] sums)
    {
        ReadOnlySpan<int> flows = Order, parents = CollectionsMarshal.AsSpan(_parents), lastLinks = CollectionsMarshal.AsSpan(_lastLinks);
        for (int position = 0; position < parents.Length; position++)
            sums[flows[position]] = (parents[position] < 0 ? 0 : sums[flows[parents[position]]]) + byLink[lastLinks[position]];
        for (int position = InTrees; position < count; position++)
        {
            double sum = 0;
            foreach (int link in FullRoute(position))
                sum += byLink[link];
            sums[_flows[position]] = sum;
        }
    }

    /// <summary>For each flow, the least of a quantity over its links.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Least(double[] byLink)
    {
        double[] least = new double[count];
        for (int position = 0; position < InTrees; position++)
        {
            double before = _parents[position] < 0 ? double.PositiveInfinity : least[_flows[_parents[position]]];
            least[_flows[position]] = Math.Min(before, byLink[_lastLinks[position]]);
        }

        for (int position = InTrees; position < count; position++)
        {
            double own = double.PositiveInfinity;
            foreach (int link in FullRoute(position))
                own = Math.Min(own, byLink[link]);
            least[_flows[position]] = own;
        }

        return least;
    }

    private ReadOnlySpan<int> FullRoute(int position) =>
        CollectionsMarshal.AsSpan(_links)[_starts[position - InTrees].._starts[position - InTrees + 1]];
}
