using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ipld.Models.Expansion;

/// <summary>
/// Looks for sets of nodes whose demands out exceed their capacity out, by Kernighan and Lin's local search. Most of what bounds a plan is
/// such a cut, and one is found in a fraction of the time of a solve. One thread may use it at a time.
/// </summary>
internal sealed class CutSets
{
    /// <summary>The search holds a number for each pair of nodes, and a pass takes time in proportion.</summary>
    public const int MostNodes = 1500;

    private readonly PlanProblem _problem;
    private readonly (int From, int To, int Row)[][] _ways;
    private readonly int _nodes;
    private readonly bool _isSymmetric;

    // For each two nodes, the demand less the capacity from the first to the second; and the sum of that both ways.
    private readonly double[] _excess, _bothWays;

    // What the set's excess would gain if each node came in, or lose if it left.
    private readonly double[] _gains;
    private readonly bool[] _isIn, _isLocked;
    private double _value;

    public CutSets(PlanProblem problem)
    {
        (_problem, _nodes) = (problem, problem.Network.Topology.Nodes.Count);
        int back = problem.Rows - problem.Links.Length;
        _ways = [.. problem.Links.Select((_, link) =>
            problem.Network.Topology.Ways(link).Select((way, side) => (way.From, way.To, link + (side * back))).ToArray())];
        _isSymmetric = back == 0 && Array.TrueForAll(_ways, ways => ways.Length == 2);
        (_excess, _bothWays) = (new double[_nodes * _nodes], new double[_nodes * _nodes]);
        (_gains, _isIn, _isLocked) = (new double[_nodes], new bool[_nodes], new bool[_nodes]);
    }

    /// <summary>
    /// Fills a record with cuts, each as its need and then its rows' weights. One that was not found stays 0. Each search parts the ends of
    /// a link, and the failed links come first, since a cut is the tighter without them.
    /// </summary>
    /// <param name="number">The case.</param>
    /// <param name="capacities">The capacities to cut off.</param>
    /// <param name="turn">Successive turns start from other links.</param>
    /// <param name="record">The record.</param>
    public void Find(int number, double[] capacities, int turn, Span<double> record)
    {
        (int[] down, double[] demands) = (_problem.DownIn(number), _problem.DemandsIn(number));
        Weigh(down, demands, capacities);
        int width = 1 + _problem.Rows, count = record.Length / width, sides = _isSymmetric ? 1 : 2;
        (int From, int To, int Row)[] failed = [.. down.SelectMany(link => _ways[link].Take(sides))];
        for (int search = 0; search < count; search++)
        {
            int next = ((turn * count) + search) / 2;
            (int from, int to, _) = search < 2 * failed.Length
                ? failed[next % failed.Length]
                : _ways[(next + number) / sides % _ways.Length] is var ways ? ways[(next + number) % sides % ways.Length] : default;
            if (from != to && Search(from, to, growsFromStart: search % 2 == 0))
                Write(down, demands, record.Slice(search * width, width));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(int[] down, double[] demands, double[] capacities)
    {
        Array.Clear(_excess);
        for (int flow = 0; flow < demands.Length; flow++)
        {
            (int from, int to) = _problem.Network.Ends[flow];
            _excess[(from * _nodes) + to] += demands[flow] / _problem.Share;
            _excess[(to * _nodes) + from] += _isSymmetric ? demands[flow] / _problem.Share : 0;
        }

        for (int link = 0; link < _ways.Length; link++)
        {
            foreach ((int from, int to, _) in down.Contains(link) ? [] : _ways[link])
                _excess[(from * _nodes) + to] -= from == to ? 0 : capacities[link];
        }

        for (int from = 0; from < _nodes; from++)
        {
            for (int to = 0; to < _nodes; to++)
                _bothWays[(from * _nodes) + to] = _excess[(from * _nodes) + to] + _excess[(to * _nodes) + from];
        }
    }

    /// <summary>Returns whether it ends at a set with an excess, which holds the one node and not the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Search(int inside, int outside, bool growsFromStart)
    {
        Array.Clear(_isIn);
        _value = 0;
        for (int node = 0; node < _nodes; node++)
            _gains[node] = TensorPrimitives.Sum<double>(_excess.AsSpan(node * _nodes, _nodes));
        for (int node = 0; node < _nodes; node++)
        {
            if (growsFromStart ? node == inside : node != outside)
                Flip(node);
        }

        // A pass moves every node once, the best first, and then goes back to the best set that it met.
        double noise = _problem.Traffic * 1e-12;
        Span<int> moved = stackalloc int[_nodes];
        for (int kept = 1; kept > 0;)
        {
            Array.Clear(_isLocked);
            (_isLocked[inside], _isLocked[outside], kept, double best) = (true, true, 0, _value);
            for (int step = 0; step < _nodes - 2; step++)
            {
                Flip(moved[step] = BestMove());
                _isLocked[moved[step]] = true;
                if (_value > best + noise)
                    (best, kept) = (_value, step + 1);
            }

            foreach (int node in moved[kept..(_nodes - 2)])
                Flip(node);
        }

        return _value > noise;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int BestMove()
    {
        (int best, double most) = (-1, double.NegativeInfinity);
        for (int node = 0; node < _gains.Length; node++)
        {
            double gain = _isIn[node] ? -_gains[node] : _gains[node];
            if (gain > most && !_isLocked[node])
                (best, most) = (node, gain);
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Flip(int node)
    {
        double sign = _isIn[node] ? -1 : 1;
        (_value, _isIn[node]) = (_value + (sign * _gains[node]), !_isIn[node]);
        TensorPrimitives.MultiplyAdd(_bothWays.AsSpan(node * _nodes, _nodes), -sign, _gains, _gains);
    }

    /// <summary>The need is summed afresh from the demands, so it owes nothing to the search's running totals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Write(int[] down, double[] demands, Span<double> cut)
    {
        for (int flow = 0; flow < demands.Length; flow++)
        {
            (int from, int to) = _problem.Network.Ends[flow];
            cut[0] += _isIn[from] != _isIn[to] && (_isIn[from] || _isSymmetric) ? demands[flow] / _problem.Share : 0;
        }

        for (int link = 0; link < _ways.Length; link++)
        {
            foreach ((int from, int to, int row) in _ways[link])
                cut[1 + row] += _isIn[from] && !_isIn[to] && !down.Contains(link) ? 1 : 0;
        }
    }
}
