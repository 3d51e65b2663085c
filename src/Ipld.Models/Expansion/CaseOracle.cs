using Ipld.Models.MultiPath;
using Ipld.Models.Resilience;

namespace Ipld.Models.Expansion;

/// <summary>
/// One thread's oracle: it routes a case at the least utilisation, only until that tells whether the demands fit. If they do not, the
/// prices are a cut. Either way the loads are capacities that serve the case.
/// </summary>
internal sealed class CaseOracle(PlanProblem problem, SolverOptions options, double slack) : IDisposable
{
    // A solve stops once its gap is this share of the overload that it has proved. The cut is then within that share of the deepest.
    private const double Inexactness = 0.2;

    private readonly FallibleNetwork _network = problem.Network;
    private readonly ArcGraph _graph = new(problem.Network.Topology, problem.Network.Options.Duplex);
    private (RoutingModel Model, ColumnSolver Solver)? _kept;
    private CancellationTokenSource _decided = null!;

    private (RoutingModel Model, ColumnSolver Solver) Kept
    {
        get
        {
            if (_kept is null && new RoutingModel(_network.Links, _network.Flows, _network.Options) is var model)
                _kept = (model, SolverOf(model));
            return _kept!.Value;
        }
    }

    private ILookup<int, int> FlowsFrom => field ??= Enumerable.Range(0, _network.Flows.Length).ToLookup(flow => _network.Ends[flow].From);

    /// <param name="number">The case.</param>
    /// <param name="capacities">Each link's capacity.</param>
    /// <param name="state">The solver's state at this case's last answer, or an empty one. It is replaced.</param>
    /// <param name="isFirst">Whether to find the forced loads too.</param>
    /// <param name="verdict">Takes the answer.</param>
    /// <param name="token">Ends the solve with its best routing.</param>
    public void Ask(int number, double[] capacities, ref byte[] state, bool isFirst, CaseVerdict verdict, CancellationToken token)
    {
        (int[] down, double[] demands) = (problem.DownIn(number), problem.DemandsIn(number));
        if (!demands.AsSpan().ContainsAnyExcept(0))
            return;

        double[] usable = Usable(capacities, down);
        RoutingModel model = _network.ChoosesPaths ? Build(down, demands, RoutingObjective.Utilisation) : Kept.Model;
        if (!_network.ChoosesPaths)
            model.UpdateDemands(demands);
        model.UpdateCapacities(usable);
        using ColumnSolver? own = _network.ChoosesPaths ? SolverOf(model) : null;
        ColumnSolver solver = own ?? Kept.Solver;
        using CancellationTokenSource decided = _decided = CancellationTokenSource.CreateLinkedTokenSource(token);
        if (state is not [])
            solver.RestoreState(new MemoryStream(state));
        ColumnSolution solution = state is [] ? solver.Solve(null, decided.Token) : solver.Resolve(null, decided.Token);
        if (!solution.HasPoint)
        {
            (verdict.Utilisation, verdict.Bound) =
                (double.PositiveInfinity, solution.Status is SolveStatus.Infeasible ? double.PositiveInfinity : 0);
            return;
        }

        Routing routing = model.Read(solution);
        (verdict.Utilisation, verdict.Bound) = (routing.Objective, Math.Max(0, routing.Bound));
        Span<double> takes = verdict.Takes;
        for (int row = 0; row < usable.Length; row++)
            takes[row % takes.Length] = Math.Max(takes[row % takes.Length], routing.Loads[row] / problem.Share);
        if (routing.Bound > 1)
            WriteCut(routing, usable, _network.RowsOf(down), demands, verdict);
        if (isFirst && model.Problem.Pricer is null)
            WriteForced(routing, usable, verdict.Forced);
        using MemoryStream saved = new();
        if (routing.Status is not SolveStatus.NumericalTrouble)
            solver.SaveState(saved);
        state = saved.ToArray();
    }

    /// <summary>Names the links and the flows of a case that does not fit, if they can be found.</summary>
    public Conflict? Explain(int number, double[] capacities, CancellationToken token)
    {
        RoutingModel model = Build(problem.DownIn(number), problem.DemandsIn(number), RoutingObjective.Cost);
        model.UpdateCapacities(Usable(capacities, problem.DownIn(number)));
        using ColumnSolver solver = new(model.Problem, options);
        return model.Read(solver.Solve(null, token)).Conflict;
    }

    public void Dispose() => _kept?.Solver.Dispose();

    /// <summary>A flow puts its whole rate on the rows that all of its open paths share.</summary>
    private void WriteForced(Routing routing, double[] usable, Span<double> forced)
    {
        for (int flow = 0; flow < routing.Rates.Length; flow++)
        {
            int[]? shared = null;
            for (int index = 0; index < routing.PathCount(flow) && shared is not []; index++)
            {
                int[] path = [.. routing.Path(flow, index).Links];
                if (Array.TrueForAll(path, row => usable[row] > 0))
                    shared = shared is null ? path : Array.FindAll(shared, row => path.Contains(row));
            }

            foreach (int row in shared ?? [])
                forced[row] += routing.Rates[flow] / problem.Share;
        }
    }

    private double[] Usable(double[] capacities, int[] down)
    {
        double[] usable = [.. Enumerable.Range(0, problem.Rows).Select(row => problem.Share * capacities[row % capacities.Length])];
        Array.ForEach(_network.RowsOf(down), row => usable[row] = 0);
        return usable;
    }

    private RoutingModel Build(int[] down, double[] demands, RoutingObjective objective) => new(
        _network.LinksWithout(down).Select(link => link with { Cost = null }), _network.FlowsWith(demands),
        _network.Options with { Objective = objective });

    private ColumnSolver SolverOf(RoutingModel model) =>
        new(model.Problem, options with { Tolerance = slack / 4, Progress = StopIfDecided });

    private void StopIfDecided(SolveProgress progress)
    {
        (double utilisation, double overload) = (progress.Objective, progress.Bound - 1);
        if (utilisation <= 1 + slack || (overload > slack / 2 && utilisation - progress.Bound <= Inexactness * overload))
            _decided.Cancel();
    }

    /// <summary>
    /// A candidate that has no capacity has no price. At the sum of all the others no path gains by it, so the cut holds if it is built.
    /// </summary>
    private void WriteCut(Routing routing, double[] usable, int[] down, double[] demands, CaseVerdict verdict)
    {
        double[] weights = [.. routing.Prices];
        (double all, double worth) = (weights.Sum(), weights.Zip(usable, (price, capacity) => price * capacity).Sum());
        for (int row = 0; row < weights.Length; row++)
            weights[row] = usable[row] > 0 ? weights[row] : all;
        Array.ForEach(down, row => weights[row] = double.PositiveInfinity);
        if (_network.AllowsAnyPath)
        {
            verdict.Need = Shorten(weights, demands, verdict.Weights) / problem.Share;
        }
        else
        {
            verdict.Need = routing.Bound * worth / problem.Share;
            weights.CopyTo(verdict.Weights.AsSpan());
        }

        Array.ForEach(down, row => verdict.Weights.AsSpan()[row] = 0);
    }

    /// <summary>
    /// Lowers each weight to the distance between its link's ends, which changes no distance. Returns <c>Σ demand·distance</c>.
    /// </summary>
    private double Shorten(double[] weights, double[] demands, Span<double> shortened)
    {
        CheapestPaths search = new(_graph);
        double need = 0;
        for (int node = 0; node < _graph.Nodes; node++)
        {
            search.Search(node, weights);
            foreach (Arc arc in _graph.From(node))
                shortened[arc.Row] = Math.Max(shortened[arc.Row], search.DistanceTo(arc.Node));
            foreach (int flow in FlowsFrom[node])
                need += demands[flow] > 0 ? demands[flow] * search.DistanceTo(_network.Ends[flow].To) : 0;
        }

        return need;
    }
}
