using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ipld.Models.Expansion;

/// <summary>
/// The cheapest capacities within their limits that meet the cuts so far, by the dual simplex method. It is solved again after every few
/// cuts, and then takes a few pivots from its last vertex where an interior point would start anew. Its multipliers prove the bound
/// whether or not it has finished, so no fault here can make a bound false.
/// </summary>
internal sealed class PlanMaster
{
    // A constraint holds if it lacks no more than this share of its size. The oracle's cuts lack far more.
    private const double Feasibility = 1e-11;

    // No pivot is below this share of the largest entry in its row.
    private const double LeastPivot = 1e-9;

    // Each cost is lowered by up to this share, which breaks the ties that equal costs would leave the pivots to cycle among.
    private const double Perturbation = 1e-9;

    // A cut is dropped after so many solves without a part in the vertex.
    private const int MostIdleSolves = 40;

    // A solve takes at most so many pivots a link.
    private const int MostPivots = 200;

    private readonly PlanProblem _problem;
    private readonly List<Cut> _cuts = [];
    private readonly double[] _costs, _least, _capacities, _multipliers, _row;

    // The vertex has one constraint in each slot. _edges[link][slot] is how that link moves as that constraint alone gains a unit of slack.
    private readonly Constraint[] _slots;
    private readonly double[][] _edges;
    private int _solves, _pivots;

    public PlanMaster(PlanProblem problem)
    {
        int links = problem.Links.Length;
        _problem = problem;
        _costs = [.. problem.Costs.Select((cost, link) => cost * (1 - (Perturbation * (link * Math.PI % 1))))];
        _least = [.. problem.Costs.Select((cost, link) => cost > 0 ? problem.Installed[link] : problem.Most[link])];
        (_capacities, _multipliers, _row, _slots) = (new double[links], new double[links], new double[links], new Constraint[links]);
        _edges = Array.ConvertAll(_row, _ => new double[links]);
        for (int link = 0; link < links; link++)
            _slots[link] = new(null, link, Sign: 1);
        Refactor();
    }

    public IReadOnlyList<Cut> Cuts => _cuts;

    /// <summary>The last solve's capacities. A link that costs nothing has its most.</summary>
    public double[] Capacities
    {
        get
        {
            double[] capacities = [.. _capacities.Select((capacity, link) => Math.Min(capacity, _problem.Most[link]))];
            return [.. capacities.Zip(_least, (capacity, least) => capacity > least + (Feasibility * _problem.Traffic) ? capacity : least)];
        }
    }

    /// <summary>No plan costs less.</summary>
    public double Bound { get; private set; }

    /// <summary>The cuts that prove it, with their multipliers.</summary>
    public (Cut Cut, double Multiplier)[] Proof { get; private set; } = [];

    public void Add(Cut cut)
    {
        cut.LastUsed = _solves;
        _cuts.Add(cut);
    }

    public void Solve(CancellationToken token)
    {
        for (int left = MostPivots * _slots.Length; left > 0 && !token.IsCancellationRequested; left--)
        {
            if (_pivots > _slots.Length)
                Refactor();
            if (MostViolated() is not (Constraint entering, double lack))
                break;

            FindRow(entering);
            if (Leaving() is >= 0 and int slot)
                Pivot(entering, slot, lack);
            else if (entering.Cut is null || !_cuts.Remove(entering.Cut))
                break;
        }

        _solves++;
        Array.ForEach(_slots, slot => slot.Cut?.LastUsed = _solves);
        _cuts.RemoveAll(cut => cut.LastUsed < _solves - MostIdleSolves);
        Prove();
    }

    /// <summary>
    /// With W the multiplied cuts' sum, the bound is their lack at the installed capacities, less what W above a cost could buy.
    /// </summary>
    private void Prove()
    {
        (Cut Cut, double Multiplier)[] proof =
            [.. _slots.Zip(_multipliers).Where(pair => pair is { First.Cut: not null, Second: > 0 }).Select(
                pair => (pair.First.Cut!, pair.Second))];
        double[] worths = new double[_slots.Length];
        foreach ((Cut cut, double multiplier) in proof)
        {
            for (int at = 0; at < cut.Links.Length; at++)
                worths[cut.Links[at]] += multiplier * cut.Weights[at];
        }

        double bound = proof.Sum(part => part.Multiplier * part.Cut.Shortfall(_problem.Installed));
        for (int link = 0; link < worths.Length; link++)
            bound -= Math.Max(0, worths[link] - _problem.Costs[link]) * (_problem.Most[link] - _problem.Installed[link]);
        if (bound > Bound)
            (Bound, Proof) = (bound, proof);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Constraint, double)? MostViolated()
    {
        (Constraint worst, double most) = (default, Feasibility * _problem.Traffic);
        for (int link = 0; link < _capacities.Length; link++)
        {
            (double below, double above) = (_least[link] - _capacities[link], _capacities[link] - _problem.Most[link]);
            if (Math.Max(below, above) > most)
                (worst, most) = (new(null, link, below > above ? 1 : -1), Math.Max(below, above));
        }

        most = worst.Sign == 0 ? 0 : most;
        foreach (Cut cut in _cuts)
        {
            if (cut.Shortfall(_capacities) is double lack && lack > most && lack > Feasibility * cut.Need)
                (worst, most) = (new(cut, Link: -1, Sign: 1), lack);
        }

        return most > 0 ? (worst, most) : null;
    }

    /// <summary>Finds what a constraint gains along each edge.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindRow(Constraint constraint)
    {
        if (constraint.Cut is not { } cut)
        {
            TensorPrimitives.Multiply(_edges[constraint.Link], constraint.Sign, _row);
            return;
        }

        Array.Clear(_row);
        for (int at = 0; at < cut.Links.Length; at++)
            TensorPrimitives.MultiplyAdd(_edges[cut.Links[at]], cut.Weights[at], _row, _row);
    }

    /// <summary>The slot whose multiplier reaches 0 first, and of equal ones that with the larger pivot; or −1 if no edge helps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Leaving()
    {
        (int leaving, double least, double floor) = (-1, double.PositiveInfinity, LeastPivot * TensorPrimitives.MaxMagnitude<double>(_row));
        for (int slot = 0; slot < _row.Length; slot++)
        {
            double ratio = _row[slot] > Math.Abs(floor) ? _multipliers[slot] / _row[slot] : double.NaN;
            if (ratio < least || (ratio == least && leaving >= 0 && _row[slot] > _row[leaving]))
                (leaving, least) = (slot, ratio);
        }

        return leaving;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(Constraint entering, int slot, double lack)
    {
        void Eliminate(double[] vector)
        {
            double factor = vector[slot] / _row[slot];
            if (factor != 0)
                TensorPrimitives.MultiplyAdd(_row, -factor, vector, vector);
            vector[slot] = factor;
        }

        for (int link = 0; link < _edges.Length; link++)
        {
            Eliminate(_edges[link]);
            _capacities[link] += lack * _edges[link][slot];
        }

        Eliminate(_multipliers);
        TensorPrimitives.Max<double>(_multipliers, 0, _multipliers);
        _slots[slot] = entering;
        _pivots++;
    }

    /// <summary>Builds the vertex anew from its constraints, with partial pivoting, which ends the drift of the updates.</summary>
    private void Refactor()
    {
        static bool IsFloor(Constraint constraint) => constraint is { Cut: null, Sign: 1 };
        Constraint[] others = Array.FindAll(_slots, slot => !IsFloor(slot));
        List<int> free = [.. Enumerable.Range(0, _slots.Length).Except(_slots.Where(IsFloor).Select(slot => slot.Link))];
        for (int link = 0; link < _slots.Length; link++)
        {
            Array.Clear(_edges[link]);
            (_edges[link][link], _slots[link]) = (1, new(null, link, Sign: 1));
        }

        foreach (Constraint constraint in others)
        {
            FindRow(constraint);
            int slot = free.MaxBy(place => Math.Abs(_row[place]));
            if (Math.Abs(_row[slot]) > Feasibility && free.Remove(slot))
                Pivot(constraint, slot, lack: 0);
        }

        double[] sides = Array.ConvertAll(
            _slots, slot => slot.Cut?.Shortfall(_least) ?? (slot.Sign > 0 ? 0 : _least[slot.Link] - _problem.Most[slot.Link]));
        Array.Clear(_multipliers);
        for (int link = 0; link < _slots.Length; link++)
        {
            _capacities[link] = _least[link] + TensorPrimitives.Dot<double>(_edges[link], sides);
            TensorPrimitives.MultiplyAdd(_edges[link], _costs[link], _multipliers, _multipliers);
        }

        TensorPrimitives.Max<double>(_multipliers, 0, _multipliers);
        _pivots = 0;
    }

    /// <summary>A cut; or else a link's least capacity, with the sign 1, or its most, with −1.</summary>
    private readonly record struct Constraint(Cut? Cut, int Link, int Sign);
}
