using Ipld.Models.Networks;

namespace Ipld.Models.Planning;

/// <summary>
/// Fair rates on one path a flow, as blocks. A variable that can only be 0 has no finite utility, so each case is built afresh from its
/// active flows: those that want something and whose path is up.
/// </summary>
internal sealed class BlockForm : INetworkForm
{
    private readonly CheckedNetwork _network;
    private readonly Built _own;
    private Built _running;

    public BlockForm(CheckedNetwork network, CancellationToken token)
    {
        _network = network;
        _running = _own = Build(state: null, token);
        CutOff = [.. network.Routed.Where((flow, place) => flow.Most > 0 && _own.PlaceOf(place) < 0)];
    }

    public (int Variables, int Rows) Size => (_own.Model.Problem.Variables, _own.Model.Problem.Rows);

    public double ObjectiveScale => _running.Model.UtilityScale;

    public IReadOnlyList<Flow> CutOff { get; }

    /// <summary>The routes of all routed flows, active or not, over the links that are up in the network itself.</summary>
    private Routes AllRoutes => field ??= CheckedRoutes();

    public IEnumerable<NetworkAnswer> Solve(
        IEnumerable<NetworkCase?> cases, SolverOptions options, Func<TimeSpan?> timeLeft, CancellationToken ofSetUp,
        CancellationToken token)
    {
        foreach (NetworkCase? state in cases)
        {
            AllocationModel model = (_running = state is null ? _own : Build(state, ofSetUp)).Model;

            // An overload needs no iterations to be proved.
            using Solver solver =
                new(model.Problem, model.FindOverload() is null ? options : options with { MaxIterations = 0 }, ofSetUp);
            yield return Read(solver.Solve(timeLeft(), token), state, _running);
        }
    }

    private Routes CheckedRoutes()
    {
        _network.Topology.Check(_network.Routed);
        return _network.Topology.Route(_network.Routed);
    }

    private Built Build(NetworkCase? state, CancellationToken token)
    {
        Link[] links = CheckedNetwork.LinksIn(state, _network.Topology.Links);
        Flow[] flows = state is null ? _network.Routed : FlowsIn(state);
        bool isAnyDown = Array.Exists(links, link => link.Capacity == 0);
        bool IsDown(int place) =>
            isAnyDown && flows[place].Path is not null && Array.Exists([.. AllRoutes[place]], at => links[at].Capacity == 0);
        bool IsActive(int place) => flows[place].Min > 0 || (flows[place].Most != 0 && !IsDown(place));

        Topology topology =
            state?.Capacities is null ? _network.Topology : new(links, _network.Options.Directed) { AllowsDownLinks = true };
        int[] active = [.. Enumerable.Range(0, flows.Length).Where(IsActive)];
        AllocationModel ModelOf(Flow[] some) => new(topology, some, _network.Options.Fairness, _network.Ranks, token);
        if (active.Length == flows.Length)
            return new(ModelOf(flows), Active: null);

        // The flows that are left out must be valid too.
        _ = AllRoutes;
        if (active is not [])
            return new(ModelOf(Array.ConvertAll(active, place => flows[place])), active);

        // A problem needs a variable, and at α = 0 one that is held at 0 adds nothing.
        return new(new(topology, [flows[0] with { Demand = 0 }], fairness: 0, _network.Ranks), active);
    }

    /// <summary>
    /// The routed flows with a case's demands. Under other capacities each is held to the route that it has in the network.
    /// </summary>
    private Flow[] FlowsIn(NetworkCase state)
    {
        double[] demands = _network.DemandsIn(state);
        return [.. _network.Routed.Select((flow, place) => flow with
        {
            Demand = demands[place] is double.PositiveInfinity ? null : demands[place],
            Min = demands[place] >= 0 ? Math.Min(flow.Min, demands[place]) : flow.Min,
            Path = state.Capacities is null ? flow.Path : Array.ConvertAll([.. AllRoutes[place]], link => _network.Topology.Links[link].Id),
        })];
    }

    private NetworkAnswer Read(Solution solution, NetworkCase? state, Built built)
    {
        Allocation allocation = built.Model.Read(solution);
        double[]? rates = allocation.Loads is [] ? null : RatesOf(allocation, built);
        RatedPath[] PathsOf(FlowResult flow) =>
            _network.PlaceOf(flow.Number) is >= 0 and int place && RouteOf(place, built) is { } route ? [new(flow.Rate, route)] : [];

        return new(solution, _network.Results(state, rates), LinkResult.Of(built.Model.Links, allocation.Loads, allocation.Prices), PathsOf)
        {
            Case = state?.Name,
            Status = allocation.Status,
            Trouble = allocation.Trouble,
            Objective = allocation.Utility + 0.0,
            Bound = allocation.Bound + 0.0,
            Violation = allocation.Violation,
            Conflict = allocation.Conflict,
            Ranks = _network.Ranks,
        };
    }

    /// <summary>The rate of each routed flow, on every rank.</summary>
    private double[] RatesOf(Allocation allocation, Built built)
    {
        double[] rates = new double[_network.Routed.Length];
        for (int index = 0; index < Math.Min(allocation.Rates.Count, built.Active?.Length ?? rates.Length); index++)
            rates[built.Active?[index] ?? index] = allocation.Rates[index];
        _network.Ranks.Sum(rates);
        return rates;
    }

    /// <summary>Null if another rank has the flow. Rank 0 has those that are not active.</summary>
    private int[]? RouteOf(int place, Built built)
    {
        (int index, Range own) = (built.PlaceOf(place), built.Model.OwnFlows);
        if (index < 0)
            return _network.Ranks.Rank == 0 ? [.. AllRoutes[place]] : null;
        return index >= own.Start.Value && index < own.End.Value ? [.. built.Model.Route(index)] : null;
    }

    /// <summary>One case's model, with the places of its flows among the routed ones, or null if it has them all.</summary>
    private sealed record Built(AllocationModel Model, int[]? Active)
    {
        /// <summary>A routed flow's place in the model. It is negative if the flow is not active.</summary>
        public int PlaceOf(int routed) => Active is null ? routed : Array.BinarySearch(Active, routed);
    }
}
