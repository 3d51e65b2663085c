using Ipld.Models.Networks;
using Ipld.Models.OnePath;

namespace Ipld.Models;

/// <summary>
/// Weighted α-fair rates on a network: maximise <c>Σ weight·rate^(1−α)/(1−α)</c>, or <c>Σ weight·ln(rate)</c> at α = 1.
/// </summary>
public sealed class AllocationModel
{
    // A relative difference between a load and a capacity that is put down to rounding.
    private const double Rounding = 1e-12;

    // For sharing the flows out: the work of a flow besides its route, and the length of a route that has not been found yet.
    private const int CostInHops = 4, TypicalHops = 6;

    // A certificate has many tiny weights, and a short proof is the most use. So weights up to each of these are dropped in turn.
    private static readonly double[] NegligibleWeights = [1e-2, 1e-4, 1e-8, 0];

    private readonly Link[] _links;
    private readonly Flow[] _all;

    // This rank's flows, which start at this place among all, and their routes.
    private readonly Flow[] _flows;
    private readonly double[] _mins;
    private readonly int _first;
    private readonly Routes _routes;
    private readonly Topology _topology;

    // The problem's unit of rate. It only keeps a high power of the rates within the range of a double.
    private readonly double _unit;
    private readonly Limits _limits;
    private readonly List<(Range Positions, Box Rates)> _blocks = [];

    /// <param name="links">The links. Several may join the same nodes.</param>
    /// <param name="flows">The flows. By default every ordered pair of nodes is one.</param>
    /// <param name="fairness">α: 0 is throughput, 1 is proportional fairness, and larger is nearer to max-min fairness.</param>
    /// <param name="directed">Whether links carry only from their first end to their second.</param>
    /// <param name="ranks">
    /// The processes that share the flows. Each is given all, and routes only its own. By default there is one.
    /// </param>
    /// <exception cref="ArgumentException">
    /// A link or flow is not valid, or has no route. For one read from a file it is an <see cref="InputFileException"/>.
    /// </exception>
    public AllocationModel(
        IEnumerable<Link> links, IEnumerable<Flow>? flows = null, double fairness = 1, bool directed = false, Ranks? ranks = null)
        : this(new Topology([.. links ?? throw new ArgumentNullException(nameof(links))], directed), flows, fairness, ranks)
    {
    }

    internal AllocationModel(Topology topology, IEnumerable<Flow>? flows, double fairness, Ranks? ranks, CancellationToken token = default)
    {
        if (!(fairness >= 0 && double.IsFinite(fairness)))
            throw new ArgumentOutOfRangeException(nameof(fairness), "The fairness must be finite and not negative.");

        (Fairness, _topology, _links) = (fairness, topology, [.. topology.Links]);
        _all = flows?.ToArray() ?? _topology.AllPairs();
        if (_all is [])
            throw new ArgumentException("There are no flows.", nameof(flows));
        if (flows is not null)
            _topology.Check(_all);

        Problem = new(ranks);
        Range own = OwnShare();
        _first = own.Start.Value;
        _flows = IsAlone ? _all : _all[own];
        _mins = Array.ConvertAll(_flows, flow => flow.Min);
        _routes = Problem.Ranks.Together(() => OwnRoutes(token));

        double[] most = Ceilings(_links);
        double heaviest = _all.Max(flow => flow.Weight);
        double[] weights = Array.ConvertAll(_flows, flow => flow.Weight / heaviest);

        // Fair shares are far from the most throughput, and the solver's own start serves that better.
        double[]? start = fairness > 0 ? FairShares.Estimate(_routes, Loads, _links, weights, _mins, most, fairness) : null;
        token.ThrowIfCancellationRequested();
        _unit = ChooseUnit(start);
        UtilityScale = -Math.Pow(_unit, 1 - fairness);

        _limits = new(MinLoads(), InUnits(_links.Select(link => link.Capacity)));
        Problem.AddRows(_links.Length, _limits);
        AddBlocks(most, start);
    }

    /// <summary>The problem to solve, in its own units and order. <see cref="Read"/> turns its solution into an allocation.</summary>
    public Problem Problem { get; }

    /// <summary>The utility is the problem's objective times this.</summary>
    public double UtilityScale { get; }

    /// <summary>α.</summary>
    public double Fairness { get; }

    /// <summary>The links, in the order given.</summary>
    public IReadOnlyList<Link> Links => _links;

    /// <summary>The flows, in the order given.</summary>
    public IReadOnlyList<Flow> Flows => _all;

    /// <summary>The flows that this rank holds: all, unless there are several ranks.</summary>
    public Range OwnFlows => _first..(_first + _flows.Length);

    private bool IsAlone => Problem.Ranks.Count == 1;

    /// <summary>The numbers of the links on the route of one of <see cref="OwnFlows"/>.</summary>
    public ReadOnlySpan<int> Route(int flow)
    {
        if (flow < _first || flow - _first >= _flows.Length)
            throw new ArgumentOutOfRangeException(nameof(flow), $"This rank holds the flows {OwnFlows}, and not {flow}.");
        return _routes[flow - _first];
    }

    /// <summary>Changes the capacities in place. The routes stay as they are, so every link on a route must keep some capacity.</summary>
    public void UpdateCapacities(ReadOnlySpan<double> capacities)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(capacities.Length, _links.Length);
        Link[] links = [.. _links.Zip(capacities.ToArray(), (link, capacity) => link with { Capacity = capacity, Origin = default })];
        _ = new Topology(links, directed: false); // This checks the links.
        double[] most = Ceilings(links);
        _limits.UpdateLimits(MinLoads(), InUnits(links.Select(link => link.Capacity)));
        (double[] lower, double[] upper) = (AsVariables(_mins), AsVariables(most));
        _blocks.ForEach(block => block.Rates.UpdateBounds(lower.AsSpan(block.Positions), upper.AsSpan(block.Positions)));
        links.CopyTo(_links, 0);
    }

    /// <summary>Solves once.</summary>
    public Allocation Solve(SolverOptions? options = null) =>
        FindOverload() is { } conflict ? new(SolveStatus.Infeasible) { Conflict = conflict } : Read(Problem.Solve(options));

    /// <summary>The links that the minimum rates alone overload, if any. It needs no solve.</summary>
    public Conflict? FindOverload()
    {
        double[] loads = Loads(_mins);
        double[] weights = [.. _links.Zip(loads, (link, load) => IsOverloaded(link, load) ? 1.0 : 0)];
        if (!weights.Contains(1))
            return null;
        Routes routes = AllRoutes();
        return Conflict.OfOneFlow(_links, _all, routes) ?? Conflict.Check(weights, _links, _all, routes);
    }

    /// <summary>Restates a solution of <see cref="Problem"/> in the network's units.</summary>
    public Allocation Read(Solution solution)
    {
        ArgumentNullException.ThrowIfNull(solution);
        if (FindOverload() is { } overload)
            return new(SolveStatus.Infeasible) { Conflict = overload };
        if (solution.Status is SolveStatus.Infeasible)
            return ReadCertificate(solution.Certificate.ToArray());
        if (!solution.HasPoint)
            return new(solution.Status) { Trouble = solution.Trouble };

        ArgumentOutOfRangeException.ThrowIfNotEqual(solution.X.Length, _flows.Length);
        double[] rates = new double[_flows.Length];
        for (int position = 0; position < rates.Length; position++)
        {
            int flow = _routes.Order[position];
            rates[flow] = Math.Clamp(solution.X[position] * _unit, _mins[flow], _flows[flow].Most);
        }

        double gain =
            solution.Status is SolveStatus.Optimal ? new SpareRoom(_links, _flows, _routes, Fairness).Fill(rates, Problem.Ranks) : 0;
        double[] loads = Loads(rates);
        return new(solution.Status)
        {
            Trouble = solution.Trouble,
            Utility = (UtilityScale * solution.Objective) + gain,
            Bound = UtilityScale * solution.Bound,
            Violation = _links.Zip(loads, Violation).Append(0).Max(),
            Rates = IsAlone ? rates : Problem.Ranks.Collect(rates),
            Loads = loads,
            Prices = [.. solution.Prices.ToArray().Select(price => -UtilityScale * price / _unit)],
        };
    }

    private static bool IsOverloaded(Link link, double load) => load > link.Capacity * (1 + Rounding);

    private static double Violation(Link link, double load)
    {
        double excess = (load - link.Capacity) / Math.Max(1, link.Capacity);
        double shortfall = (link.Min - load) / Math.Max(1, link.Min);
        return Math.Max(excess, shortfall);
    }

    private void AddBlocks(double[] most, double[]? fairShares)
    {
        double[] weights = _routes.Arrange(Array.ConvertAll(_flows, flow => flow.Weight));
        (double[] lower, double[] upper) = (AsVariables(_mins), AsVariables(most));
        double[]? start = fairShares is null ? null : AsVariables(fairShares);
        foreach ((Range own, Coupling routes) in _routes.Couplings(_links.Length))
        {
            Box rates = new(lower.AsSpan(own), upper.AsSpan(own));
            AlphaFair utility = new(Fairness, weights.AsSpan(own));
            Problem.AddBlock(weights.AsSpan(own).Length, utility, rates, routes, start is null ? default : start.AsSpan(own));
            _blocks.Add((own, rates));
        }
    }

    /// <summary>The shortest proof of infeasibility that the solver's weights on the links give.</summary>
    private Allocation ReadCertificate(double[] weights)
    {
        Routes routes = AllRoutes();
        foreach (double negligible in NegligibleWeights)
        {
            double[] kept = Array.ConvertAll(weights, weight => Math.Abs(weight) > negligible ? weight : 0);
            if (Conflict.Check(kept, _links, _all, routes) is { } conflict)
                return new(SolveStatus.Infeasible) { Conflict = conflict };
        }

        return new(SolveStatus.NumericalTrouble) { Trouble = Trouble.Constraints };
    }

    /// <summary>The loads of all ranks' flows, given the rates of this one's.</summary>
    private double[] Loads(double[] rates)
    {
        double[] loads = _routes.Loads(rates, _links.Length);
        Problem.Ranks.Sum(loads);
        return loads;
    }

    private Range OwnShare()
    {
        if (IsAlone)
            return 0.._all.Length;
        return Problem.Ranks.Share(Array.ConvertAll(_all, flow => CostInHops + (flow.Path?.Count ?? TypicalHops)));
    }

    /// <summary>Above α = 1, the least starting rate, which counts most in the utility.</summary>
    private double ChooseUnit(double[]? start)
    {
        if (start is null || Fairness <= 1)
            return 1;
        double ownLeast = start.Where(rate => rate > 0).Append(double.PositiveInfinity).Min();
        double least = Problem.Ranks.Gather(ownLeast).Min();
        return double.IsFinite(least) ? least : 1;
    }

    private Routes OwnRoutes(CancellationToken token)
    {
        try
        {
            return _topology.Route(_flows, token);
        }
        catch (Exception error) when (error is ArgumentException or InputFileException && _flows.Length < _all.Length)
        {
            return AllRoutes(); // This throws too, and its message counts the flows of all ranks.
        }
    }

    /// <summary>The routes of all ranks' flows. Only a conflict needs them, because it may name any flow.</summary>
    private Routes AllRoutes() => _flows.Length == _all.Length ? _routes : _topology.Route(_all);

    private double[] InUnits(IEnumerable<double> rates) => [.. rates.Select(rate => rate / _unit)];

    /// <summary>Puts a rate for each flow in the order and the unit of the problem's variables.</summary>
    private double[] AsVariables(double[] rates) => Array.ConvertAll(_routes.Arrange(rates), rate => rate / _unit);

    // Loads are never negative, so a minimum of 0 is no limit, and would only be a wrong place to put a price.
    private double[] MinLoads() => InUnits(_links.Select(link => link.Min > 0 ? link.Min : double.NegativeInfinity));

    /// <summary>A finite ceiling on every rate makes the dual bound a proof. Twice the narrowest link is one that never binds.</summary>
    private double[] Ceilings(Link[] links)
    {
        double[] loads = Loads(_mins);
        double[] spare = _routes.Least([.. links.Zip(loads, (link, load) => link.Capacity - load)]);
        double[] narrowest = _routes.Least([.. links.Select(link => link.Capacity)]);
        bool isAnyOverloaded = links.Zip(loads, IsOverloaded).Contains(true);
        double Ceiling(Flow flow, int j)
        {
            bool isCrowdedOut = flow.Min == 0 && spare[j] <= Rounding * narrowest[j] && !isAnyOverloaded;
            bool isStarved = flow.Most == 0 || isCrowdedOut;
            if (!isStarved)
                return Math.Max(flow.Min, Math.Min(flow.Most, 2 * narrowest[j]));
            if (Fairness < 1)
                return 0;

            int fullest = _routes[j].ToArray().MinBy(link => links[link].Capacity - loads[link]);
            string cause = flow.Most == 0 ? "its maximum is 0" : $"link {Naming.Of(links[fullest])} has no capacity to spare";
            throw flow.Origin.Fault(
                $"flow {Naming.Of(flow)} can get no rate, because {cause}. At a fairness of 1 or more that has no finite utility.");
        }

        return Problem.Ranks.Together<double[]>(() => [.. _flows.Select(Ceiling)]);
    }
}
