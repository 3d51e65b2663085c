using Ipld.Models.Expansion;
using Ipld.Models.Text;

namespace Ipld.Models;

/// <summary>
/// The cheapest capacity to add, so that every demand fits in the whole network, under each failure, and at each time. A link of capacity
/// 0 is a candidate. The flows that a failure cuts off even with every candidate built are left out of that case. The answer does not
/// depend on the number of threads or ranks.
/// </summary>
public sealed class PlanModel
{
    private readonly Ranks _ranks;

    /// <param name="links">
    /// The links, with their <see cref="Link.UpgradeCost"/>, <see cref="Link.MaxCapacity"/> and <see cref="Link.Module"/>.
    /// </param>
    /// <param name="flows">The flows, each with a demand.</param>
    /// <param name="options">What the plan must survive.</param>
    /// <param name="routing">
    /// The paths, the growth and the links' directions; not the objective. By default a flow may take any path.
    /// </param>
    /// <param name="ranks">The processes that share the cases. Each is given all, and gets the whole plan.</param>
    /// <exception cref="ArgumentException">
    /// A link, flow, tunnel or failure is not valid. A solve throws it if a flow has no route.
    /// </exception>
    public PlanModel(
        IEnumerable<Link> links, IEnumerable<Flow>? flows, PlanOptions? options = null, RoutingOptions? routing = null, Ranks? ranks = null)
    {
        ArgumentNullException.ThrowIfNull(links);
        routing = (routing ?? new() { Paths = RoutingOptions.AllPaths }) with { Objective = RoutingObjective.Utilisation };
        (Problem, _ranks) = (new([.. links], flows, routing, options ?? new()), ranks ?? Ranks.Alone);
    }

    /// <summary>The failures that cut some traffic off, whatever is built.</summary>
    public IReadOnlyList<Failure> CuttingFailures => [.. Problem.Cutting];

    /// <summary>Is called on the solving thread after each round.</summary>
    public Action<PlanProgress>? Progress { get; init; }

    internal PlanProblem Problem { get; }

    /// <summary>Finds the plan. Each case gets a first routing whatever the deadline, since there is no plan without one.</summary>
    /// <param name="options">The tolerance is that of the cost, and an iteration is a round. Its threads each take a case.</param>
    /// <param name="timeLimit">How long it may take. By default, any time.</param>
    /// <param name="cancellationToken">Ends it with the best plan.</param>
    public CapacityPlan Solve(SolverOptions? options = null, TimeSpan? timeLimit = null, CancellationToken cancellationToken = default)
    {
        using Deadline deadline = new(timeLimit, Ranks.Alone, cancellationToken);
        using Planner planner = new(Problem, options ?? new(), _ranks, deadline) { Progress = Progress };
        return _ranks.Together(planner.Solve);
    }
}
