namespace Ipld.Benchmarks.Corpus;

/// <summary>A routing problem under an objective with a curve, with the independent checker that judges its answers.</summary>
internal sealed class CongestionInstance(Link[] links, Flow[] flows, RoutingOptions options)
{
    // The checker's own rounding, relative to the objective.
    private const double Rounding = 2e-12;

    public Link[] Links => links;

    public Flow[] Flows => flows;

    public RoutingOptions Options => options;

    public CongestionChecker Checker { get; } = new(links, flows, options);

    public RoutingModel Build(Ranks? ranks = null) => new(links, flows, options with { Threads = 1 }, ranks);

    /// <summary>Judges a solve, and then a re-solve after each of some changes to the checker's demands and capacities.</summary>
    public Verdict Solve(SolverOptions solverOptions, int rounds = 0, Action<RoutingChecker>? change = null)
    {
        RoutingModel model = Build();
        using ColumnSolver solver = new(model.Problem, solverOptions);
        return Family.Together(Enumerable.Range(0, rounds + 1).Select(round =>
        {
            if (round > 0)
                change!(Checker.Paths);
            model.UpdateDemands(Checker.Paths.Demands);
            model.UpdateCapacities(Checker.Paths.Capacities);
            ColumnSolution solution = solver.Resolve();
            (Mark mark, string outcome) = Judge(model.Read(solution), solverOptions.Tolerance);
            return new Verdict("congestion", mark, $"{this}: {outcome}", solution.Iterations, solution.Times.Total.TotalSeconds);
        }));
    }

    public (Mark Mark, string Outcome) Judge(Routing routing, double tolerance = 1e-7)
    {
        if (routing.Status is SolveStatus.Infeasible)
            return RoutingInstance.JudgeConflict(routing.Conflict!, Checker.Paths, Idle());
        if (routing.Status is not SolveStatus.Optimal)
            return (Mark.Unsolved, $"{routing.Status} ({routing.Trouble})");
        Proof proof = Checker.Check(routing);
        double allowed = ((1.001 * tolerance) + Rounding) * proof.Value;
        bool isProved = Math.Abs(proof.Value - proof.Bound) <= allowed && proof.Violation <= 1e-12;
        bool isAsReported = Math.Abs(routing.Objective - proof.Value) <= 1e-9 * proof.Value;
        return (isProved && isAsReported ? Mark.Right : Mark.False, $"Optimal at {routing.Objective:G15}, with {proof}");
    }

    public override string ToString() =>
        $"{options.Objective}, {(options.Paths is RoutingOptions.AllPaths ? "all" : options.Paths)} paths, {links.Length} links";

    /// <summary>An infeasible routing lists no paths, so the candidates come from the same network with nothing to carry.</summary>
    private Routing Idle()
    {
        RoutingModel idle = Build();
        idle.UpdateDemands(new double[flows.Length]);
        return idle.Solve();
    }
}
