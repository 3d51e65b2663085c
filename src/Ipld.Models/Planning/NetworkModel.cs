using Ipld.Models.Networks;
using Ipld.Models.Planning;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// Rates and routes on a network, under any objective and any kind of paths. It chooses between the engine's two methods, and an input
/// means the same on either. One thread may use it at a time.
/// </summary>
/// <remarks>
/// Where demands need not be carried, a flow that wants nothing, is cut off or goes to itself gets no rate, and is left out of the
/// objective. For re-solves that allocate nothing, keep a <see cref="RoutingModel"/> and its solver instead.
/// </remarks>
public sealed class NetworkModel
{
    private readonly CheckedNetwork _network;
    private INetworkForm? _blocks, _columns;

    /// <param name="links">The links. Several may join the same nodes.</param>
    /// <param name="flows">
    /// The flows. By default each pair of nodes that has a tunnel is one, or with no tunnels every ordered pair.
    /// </param>
    /// <param name="options">The objective and the paths. By default fair rates on one path a flow.</param>
    /// <param name="ranks">The processes that share the flows. Each is given all. By default there is one.</param>
    /// <exception cref="ArgumentException">
    /// A link is not valid. A solve throws the same for a flow or a tunnel, as it finds the paths. For an item that was read from a file
    /// it is an <see cref="InputFileException"/>.
    /// </exception>
    public NetworkModel(IEnumerable<Link> links, IEnumerable<Flow>? flows = null, RoutingOptions? options = null, Ranks? ranks = null)
    {
        ArgumentNullException.ThrowIfNull(links);
        _network = new(links, flows, options ?? new(), ranks ?? Ranks.Alone);
    }

    /// <summary>The flows, in the order that a <see cref="NetworkCase"/> gives their demands.</summary>
    public IReadOnlyList<Flow> Flows => _network.Flows;

    /// <inheritdoc cref="CheckedNetwork.SetAside"/>
    internal IReadOnlyList<Flow> SetAside => _network.SetAside;

    /// <summary>Solves the network as it was given.</summary>
    /// <param name="options">The solver's settings.</param>
    /// <param name="timeLimit">How long it may take, with the search for paths. By default, any time.</param>
    /// <param name="cancellationToken">Ends it with the best point, if there is one yet.</param>
    public NetworkAnswer Solve(SolverOptions? options = null, TimeSpan? timeLimit = null, CancellationToken cancellationToken = default)
    {
        options ??= new();
        using Deadline deadline = new(timeLimit, _network.Ranks, cancellationToken);
        CancellationToken ofSetUp = deadline.ForSetUp(Flows.Count);
        try
        {
            INetworkForm form = FormFor(options, isSequence: false, ofSetUp);
            return Checked(form.Solve([null], options, () => deadline.Left, ofSetUp, cancellationToken).First());
        }
        catch (OperationCanceledException) when (ofSetUp.IsCancellationRequested)
        {
            return Unsolved(deadline.Stopped);
        }
    }

    /// <summary>
    /// Solves each case as it is enumerated, starting from the answer before it where the method can. The sequence ends after a case that
    /// was cancelled.
    /// </summary>
    /// <param name="cases">The cases, such as <see cref="Traffic.Cases"/>.</param>
    /// <param name="options">The solver's settings.</param>
    /// <param name="timeLimit">How long each solve may take. By default, any time.</param>
    /// <param name="cancellationToken">Ends the running solve with its best point.</param>
    public IEnumerable<NetworkAnswer> SolveEach(
        IEnumerable<NetworkCase> cases, SolverOptions? options = null, TimeSpan? timeLimit = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(cases);
        options ??= new();
        using Deadline deadline = new(timeLimit: null, _network.Ranks, cancellationToken);
        try
        {
            INetworkForm form = FormFor(options, isSequence: true, deadline.ForSetUp(Flows.Count));
            return UntilCancelled(form.Solve(cases, options, () => timeLimit, ofSetUp: default, cancellationToken));
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            return [Unsolved(deadline.Stopped)];
        }
    }

    /// <summary>
    /// States the network for the loop that suits it. Blocks serve only fair rates on one path a flow. They are the faster for one solve,
    /// and they alone take minimum loads and every method and master. Columns serve the rest, and re-solve a sequence warm.
    /// </summary>
    internal INetworkForm FormFor(SolverOptions options, bool isSequence, CancellationToken token = default)
    {
        if (_columns is StagedForm || (_columns is null && _network.Options.NeedsStages(_network.Routed)))
            return _columns ??= new StagedForm(_network, token);
        bool mayUseBlocks =
            _network.Options is { Objective: RoutingObjective.Fair, Paths: 1, Tunnels: null, Duplex: false, Slack: 0, Curve: null }
            && !Array.Exists(_network.Routed, flow => flow.HasPathLimit);
        bool mayUseColumns = options is { Method: Method.Adaptive, Master: MasterMethod.Auto or MasterMethod.Pcg }
            && _network.Topology.Links.All(link => link.Min == 0);
        bool wantsColumns = isSequence || Array.Exists(_network.Routed, flow => flow.OtherPaths is not null);
        return mayUseBlocks && !(wantsColumns && mayUseColumns)
            ? _blocks ??= new BlockForm(_network, token)
            : _columns ??= new ColumnForm(_network, token);
    }

    /// <summary>Adds the baseline. If the stand-in for an unlimited capacity binds, the optimum is that of another network.</summary>
    private NetworkAnswer Checked(NetworkAnswer answer)
    {
        if (_network.Options.ComparesWithEcmp)
            answer.Baseline = new(_network.Ecmp, answer, _network.Options);
        bool Binds(LinkResult one) => one.Link.Capacity == one.Link.StandIn && answer.Bottlenecks.IsFull(one);
        if (answer.Status is not SolveStatus.Optimal || answer.Links.FirstOrDefault(Binds).Link is not { } link)
            return answer;
        throw link.Origin.Fault(
            $"link {Naming.Of(link)} has no limit, and would limit the answer. Give it a capacity, or its flows a demand.");
    }

    private NetworkAnswer Unsolved(Solution stopped)
    {
        LinkResult[] links = LinkResult.Of(_network.Topology.LinksBothWays(_network.Options.Duplex), loads: [], prices: []);
        return new(stopped, _network.Results(state: null, rates: null), links, _ => []) { Goal = _network.Options.Objective };
    }

    private IEnumerable<NetworkAnswer> UntilCancelled(IEnumerable<NetworkAnswer> answers)
    {
        foreach (NetworkAnswer answer in answers)
        {
            yield return Checked(answer);
            if (answer.Status is SolveStatus.Cancelled)
                break;
        }
    }
}
