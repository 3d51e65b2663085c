using Ipld.Models.MultiPath;

namespace Ipld.Models.Planning;

/// <summary>A network as groups of columns. One solver serves all cases, and each starts from the answer before it.</summary>
internal sealed class ColumnForm : INetworkForm
{
    private readonly CheckedNetwork _network;
    private readonly RoutingModel _model;
    private bool _hasChanged;

    public ColumnForm(CheckedNetwork network, CancellationToken token)
    {
        _network = network;
        _model = new(network.Topology, network.Routed, network.Options, network.Ranks, token);
        FlowsWithFewerPaths = (int)network.Ranks.Gather(_model.FlowsWithFewerPaths).Sum();
    }

    public (int Variables, int Rows) Size => (Math.Max(_model.Problem.Columns, _model.Problem.Groups), _model.Problem.Rows);

    public double ObjectiveScale => _model.ObjectiveScale;

    public IReadOnlyList<Flow> CutOff => _model.Unrouted;

    public int FlowsWithFewerPaths { get; }

    public IEnumerable<NetworkAnswer> Solve(
        IEnumerable<NetworkCase?> cases, SolverOptions options, Func<TimeSpan?> timeLeft, CancellationToken ofSetUp,
        CancellationToken token)
    {
        using ColumnSolver solver = new(_model.Problem, options, ofSetUp);
        foreach (NetworkCase? state in cases)
        {
            Link[] links = CheckedNetwork.LinksIn(state, _model.Links);
            _hasChanged |= state is not null;
            if (_hasChanged)
            {
                _model.UpdateDemands(_network.DemandsIn(state));
                _model.UpdateCapacities(Array.ConvertAll(links, link => link.Capacity));
            }

            yield return Read(state?.Solve(solver, timeLeft(), token) ?? solver.Resolve(timeLeft(), token), state, links);
        }
    }

    private NetworkAnswer Read(ColumnSolution solution, NetworkCase? state, Link[] links)
    {
        Routing routing = _model.Read(solution);
        KeptPaths paths = routing.KeepPaths();
        IEnumerable<FlowResult> flows = _network.Results(
            state, routing.HasPoint ? [.. routing.Rates] : null, routing.Marginals.IsEmpty ? null : _model.LeastMarginals());
        LinkResult[] loaded = LinkResult.Of(links, [.. routing.Loads], [.. routing.Prices], [.. routing.Marginals]);

        // Where paths are generated, a flow that gets nothing has none. It is shown with its cheapest, by the prices or the conflict.
        double[] weights = routing.HasPoint ? [.. routing.Prices] : [.. solution.Certificate];
        Lazy<Dictionary<int, int[]>> cheapest = new(() => _model.CheapestPaths(
            flows.Where(flow => flow is { Rate: not > 0, Demand: > 0 }).Select(flow => _network.PlaceOf(flow.Number)).Where(at => at >= 0),
            [.. links.Select((link, at) => link.Capacity > 0 ? weights.ElementAtOrDefault(at) : double.NaN)]));
        return new(solution, flows, loaded, flow => _network.PlaceOf(flow.Number) is >= 0 and int place ? paths.Of(place) : [])
        {
            Case = state?.Name,
            Status = routing.Status,
            Trouble = routing.Trouble,
            Objective = routing.Objective,
            Bound = routing.Bound,
            RelativeGap = routing.RelativeGap,
            Conflict = routing.Conflict,
            Goal = _network.Options.Objective,
            Ranks = _network.Ranks,
            WouldBePath = _model.Problem.Pricer is null ? null : flow => cheapest.Value.GetValueOrDefault(_network.PlaceOf(flow.Number)),
        };
    }
}
