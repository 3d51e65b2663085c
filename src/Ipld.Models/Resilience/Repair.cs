using Ipld.Models.MultiPath;

namespace Ipld.Models.Resilience;

/// <summary>
/// Answers a failure from the whole network's optimum, with no solve. Taking paths away cannot improve the bound that its prices prove.
/// So if the traffic of the broken paths fits elsewhere with no harm to the objective, that routing is optimal too.
/// </summary>
internal sealed class Repair
{
    // What is left of a path's rate below this share of it is rounding.
    private const double Rounding = 1e-12;

    // A detour may raise the largest utilisation by this share of what the tolerance has left, so that a full link can be filled again.
    private const double ShareOfTolerance = 0.01;

    // A link counts as its length over 1 − Crowding·load/limit, which leaves the last room on a link to the flows that need it.
    private const double Crowding = 0.9;

    private readonly FallibleNetwork _network;
    private readonly NetworkAnswer _whole;
    private readonly ArcGraph _graph;
    private readonly double _tolerance, _worth;
    private readonly double[] _loads, _prices, _lengths, _tolls;
    private readonly bool _mayDetour, _isOfUtilisation;

    // The paths that carry traffic, grouped by their flows; and for each row, those that take it.
    private readonly PathList _paths = new();
    private readonly List<(int Flow, double Rate)> _carried = [];
    private readonly List<int>[] _pathsOver;

    private Repair(FallibleNetwork network, NetworkAnswer whole, double tolerance)
    {
        (_network, _whole, _tolerance, _graph) = (network, whole, tolerance, new(network.Topology, network.Options.Duplex));
        _isOfUtilisation = network.Options.Objective is RoutingObjective.Utilisation;
        _mayDetour = network.AllowsAnyPath && (_isOfUtilisation || !network.Options.CarriesAll);
        (_loads, _prices) = ([.. whole.Links.Select(link => link.Load)], [.. whole.Links.Select(link => link.Price)]);
        _worth = whole.Links.Sum(link => link.Price * link.Link.Capacity);

        // Only paths of the least price fit, so the dearest link outweighs any length.
        double longest = network.Rows.Max(row => row.Length), dearest = _prices.Max();
        _lengths = Array.ConvertAll(network.Rows, row => longest > 0 ? (row.Length / longest) + Rounding : 1);
        _tolls = Array.ConvertAll(_prices, price => dearest > 0 ? price / dearest * _graph.Arcs / (1 - Crowding) : 0);
        _pathsOver = Array.ConvertAll(_loads, _ => new List<int>());
        foreach (FlowResult flow in whole.Flows)
        {
            foreach (RatedPath path in whole.PathsOf(flow).Where(path => path.Rate > 0))
            {
                int[] rows = [.. path.Links];
                Array.ForEach(rows, row => _pathsOver[row].Add(_carried.Count));
                _paths.Add(rows);
                _carried.Add(((int)flow.Number, path.Rate));
            }

            _paths.EndGroup();
        }
    }

    /// <summary>Null unless the answer is optimal, and a failure only takes paths away from a problem with one objective.</summary>
    public static Repair? Of(FallibleNetwork network, NetworkAnswer? whole, double tolerance) =>
        !network.HasStages && !network.ChoosesPaths && whole is { Status: SolveStatus.Optimal } ? new(network, whole, tolerance) : null;

    /// <summary>Writes the loads of an optimal routing and returns its figures, or returns null if the failure needs a solve.</summary>
    /// <param name="down">The rows that are down.</param>
    /// <param name="lost">The flows that are cut off and want something, in order.</param>
    /// <param name="loads">Takes the loads.</param>
    public (double Objective, double Bound)? Try(int[] down, int[] lost, Span<double> loads)
    {
        int[] broken = [.. down.SelectMany(row => _pathsOver[row]).Distinct().OrderBy(SourceOf).ThenBy(path => path)];
        _loads.CopyTo(loads);
        if (broken is [] && lost is [])
            return (_whole.Objective, _whole.Bound);
        if (!_mayDetour || (lost is not [] && !_isOfUtilisation))
            return null;

        // The bound is Σ demand·least/Σ price·capacity. A lost flow's term was at most what it paid.
        double bound = _whole.Bound - (lost is [] ? 0 : lost.Sum(Paid) / _worth);
        double spare = _isOfUtilisation ? (_tolerance * bound) - (_whole.Objective - bound) : 0;
        if (!(spare >= 0))
            return null;

        foreach (int path in broken)
            Add(loads, _paths[path], -_carried[path].Rate);
        double level = _isOfUtilisation ? _whole.Objective + (ShareOfTolerance * spare) : 1;
        double[] limits = Array.ConvertAll(_network.Rows, row => level * row.Capacity);
        foreach (int row in down)
            (limits[row], loads[row]) = (0, 0);
        if (!TryDetour(Array.FindAll(broken, path => Array.BinarySearch(lost, _carried[path].Flow) < 0), limits, loads))
            return null;

        double largest = 0;
        for (int row = 0; row < loads.Length; row++)
            largest = limits[row] > 0 ? Math.Max(largest, loads[row] / _network.Rows[row].Capacity) : largest;
        return _isOfUtilisation ? (largest, Math.Min(bound, largest)) : (_whole.Objective, bound);
    }

    private static void Add(Span<double> loads, ReadOnlySpan<int> path, double rate)
    {
        foreach (int row in path)
            loads[row] = Math.Max(0, loads[row] + rate);
    }

    private int SourceOf(int path) => _network.Ends[_carried[path].Flow].From;

    private double Paid(int flow)
    {
        (int first, int end) = _paths.PathsOf(flow);
        return Enumerable.Range(first, end - first).Sum(path => _carried[path].Rate * PathList.Sum(_paths[path], _prices));
    }

    /// <summary>
    /// Sends each path's traffic along the cheapest paths with room. A source searches again only when a link has filled.
    /// </summary>
    private bool TryDetour(int[] broken, double[] limits, Span<double> loads)
    {
        CheapestPaths search = new(_graph);
        double[] weights = new double[limits.Length];
        int searched = -1;
        foreach (int path in broken)
        {
            (int from, int to) = _network.Ends[_carried[path].Flow];
            for (double left = _carried[path].Rate; left > Rounding * _carried[path].Rate;)
            {
                if (searched != from)
                {
                    Weigh(limits, loads, weights);
                    search.Search(searched = from, weights);
                }

                if (!double.IsFinite(search.DistanceTo(to)))
                    return false;

                ReadOnlySpan<int> detour = search.PathTo(to);
                double rate = left;
                foreach (int row in detour)
                    rate = Math.Min(rate, Math.Max(0, limits[row] - loads[row]));
                Add(loads, detour, rate);
                (searched, left) = (rate < left ? -1 : from, left - rate);
            }
        }

        return true;
    }

    private void Weigh(double[] limits, ReadOnlySpan<double> loads, double[] weights)
    {
        for (int row = 0; row < weights.Length; row++)
        {
            weights[row] = loads[row] < (1 - Rounding) * limits[row]
                ? _tolls[row] + (_lengths[row] / (1 - (Crowding * loads[row] / limits[row])))
                : double.PositiveInfinity;
        }
    }
}
