namespace Ipld.Benchmarks.Corpus;

/// <summary>A routing problem, with the independent checker that judges its answers.</summary>
internal sealed class RoutingInstance(Link[] links, Flow[] flows, RoutingOptions options)
{
    // The solver's own limits on the relative gap and on a link's overload, with room for the checker's rounding.
    private const double MostGap = 1.001e-7, MostViolation = 1.001e-9;

    public Link[] Links => links;

    public Flow[] Flows => flows;

    public RoutingOptions Options => options;

    /// <summary>It holds the present demands and capacities.</summary>
    public RoutingChecker Checker { get; } = new(links, flows, options);

    public RoutingModel Build(Ranks? ranks = null) => new(links, flows, options with { Threads = 1 }, ranks);

    public Verdict Solve(SolverOptions solverOptions)
    {
        RoutingModel model = Build();
        using ColumnSolver solver = new(model.Problem, solverOptions);
        return Judge(model, solver.Solve());
    }

    /// <summary>Solves it, and then judges a re-solve after each of some changes to the checker's demands and capacities.</summary>
    public Verdict Resolve(int rounds, Action<RoutingChecker> change, SolverOptions solverOptions)
    {
        RoutingModel model = Build();
        using ColumnSolver solver = new(model.Problem, solverOptions);
        solver.Solve();
        return Family.Together(Enumerable.Range(0, rounds).Select(_ =>
        {
            change(Checker);
            model.UpdateDemands(Checker.Demands);
            model.UpdateCapacities(Checker.Capacities);
            return Judge(model, solver.Resolve());
        }));
    }

    /// <summary>An answer is right if it is optimal or infeasible, and the checker proves that from its paths and prices.</summary>
    public (Mark Mark, string Outcome) Judge(Routing routing) => routing.Status switch
    {
        SolveStatus.Optimal => JudgeOptimum(routing),
        SolveStatus.Infeasible => JudgeConflict(routing.Conflict!),
        _ => (Mark.Unsolved, $"{routing.Status} ({routing.Trouble})"),
    };

    public override string ToString()
    {
        string paths =
            options.Tunnels is not null ? "tunnels" : options.Paths is RoutingOptions.AllPaths ? "all paths" : $"{options.Paths} paths";
        string fairness = options.Objective is RoutingObjective.Fair ? $" {options.Fairness}" : "";
        int floors = flows.Count(flow => flow.Min > 0);
        return $"{options.Objective}{fairness}, {paths}, {links.Length} links, {flows.Length} flows, {floors} floors";
    }

    private Verdict Judge(RoutingModel model, ColumnSolution solution)
    {
        (Mark mark, string outcome) = Judge(model.Read(solution));
        return new("routing", mark, $"{this}: {outcome}", solution.Iterations, solution.Times.Total.TotalSeconds);
    }

    private (Mark, string) JudgeOptimum(Routing routing)
    {
        // A logarithm has no natural zero, so its gap is compared with the weights too.
        Proof proof = Checker.Check(routing);
        double weights = options is { Objective: RoutingObjective.Fair, Fairness: 1 } ? flows.Sum(flow => flow.Weight) : 0;
        double allowed = MostGap * Math.Max(weights, Math.Abs(proof.Value));
        bool isProved = Math.Abs(proof.Bound - proof.Value) <= allowed && proof.Violation <= MostViolation;
        bool isAsReported = Math.Abs(routing.Objective - proof.Value) <= 1e-3 * allowed;
        return (isProved && isAsReported ? Mark.Right : Mark.False, $"Optimal at {routing.Objective:G10}, with {proof}");
    }

    private (Mark, string) JudgeConflict(Conflict conflict)
    {
        // An infeasible routing lists no paths, so the candidates come from the same network with nothing to carry.
        RoutingObjective ofSamePaths = options.Objective is RoutingObjective.Cost ? options.Objective : RoutingObjective.Fair;
        RoutingModel idle = new(links, flows.Select(flow => flow with { Min = 0 }), options with { Objective = ofSamePaths, Threads = 1 });
        idle.UpdateDemands(new double[flows.Length]);
        return JudgeConflict(conflict, Checker, idle.Solve());
    }

    /// <summary>Judges a conflict, given a routing that lists every candidate path.</summary>
    public static (Mark, string) JudgeConflict(Conflict conflict, RoutingChecker checker, Routing idle)
    {
        double[] weights = Array.ConvertAll(
            checker.Rows,
            row => conflict.Links.Where(part => (part.Link.Id, part.Link.From) == (row.Id, row.From)).Sum(part => part.Weight));
        (double needed, double available) = checker.Weigh(RoutingChecker.PathsOf(idle), weights);
        bool isProved = needed > available && weights.All(weight => weight >= 0);
        return (isProved ? Mark.Right : Mark.False, $"Infeasible, since {needed} is needed and {available} available");
    }
}
