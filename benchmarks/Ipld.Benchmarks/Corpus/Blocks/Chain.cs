namespace Ipld.Benchmarks.Corpus;

/// <summary>The ways to state a <see cref="Chain"/> to the solver.</summary>
internal enum ChainForm
{
    /// <summary>One block in a box, with the equations as coupling rows.</summary>
    Rows,

    /// <summary>One block whose own polytope holds the equations.</summary>
    Polytope,

    /// <summary>A <see cref="QuadraticProgram"/>.</summary>
    Program,
}

/// <summary>
/// A feasible program <c>min cᵀx + ½ Σ qⱼxⱼ²</c> under bounds and the equations <c>Ax = b</c>, which tie each time step to the next.
/// Every variable has a curvature or finite bounds, so any prices give a finite bound on the optimum in closed form.
/// </summary>
/// <param name="Natural">The program in units in which its numbers are near 1. Its Hessian is diagonal.</param>
/// <param name="Units">The units in which the solver gets it.</param>
internal sealed record Chain(QuadraticProgramData Natural, Rescaling Units)
{
    private const double Allowance = 1e-6;

    /// <summary>Half of the chains are solved in their natural units, and the others in units up to three decades from those.</summary>
    public static Chain InDrawnUnits(QuadraticProgramData natural, Random random) =>
        new(natural, random.Chance(0.5) ? Rescaling.Uniform(natural) : Rescaling.Drawn(natural, random, decades: 3));

    public Verdict Solve(ChainForm form, SolverOptions options)
    {
        QuadraticProgramData data = Units.Apply(Natural);
        if (form is ChainForm.Program)
        {
            ProgramSolution found = new QuadraticProgram(data).Solve(options);
            return Judge(found.Engine, [.. found.Values], [.. found.Duals.Select(dual => -dual)]);
        }

        Solution solution = State(data, form).Problem.Solve(options);
        return Judge(solution, solution.X.ToArray(), (form is ChainForm.Rows ? solution.Prices : solution.PolytopePrices).ToArray());
    }

    /// <summary>Solves it as rows, and then again from that answer for each of these multiples of the right-hand side.</summary>
    /// <param name="multiples">From −1 to 1, for a chain whose bounds are symmetric. It then stays feasible.</param>
    /// <param name="options">The solver's settings.</param>
    public Verdict Resolve(IEnumerable<double> multiples, SolverOptions options)
    {
        QuadraticProgramData data = Units.Apply(Natural);
        (Problem problem, Limits? limits, _) = State(data, ChainForm.Rows);
        using Solver solver = new(problem, options);
        solver.Solve();
        return Family.Together(multiples.Select(multiple =>
        {
            double[] natural = [.. Natural.RowLower.Select(side => multiple * side)];
            double[] sides = [.. data.RowLower.Select(side => multiple * side)];
            limits!.UpdateLimits(sides, sides);
            Solution solution = solver.Resolve();
            Chain changed = this with { Natural = Natural with { RowLower = natural, RowUpper = natural } };
            return changed.Judge(solution, solution.X.ToArray(), solution.Prices.ToArray());
        }));
    }

    /// <summary>States a program as rows or as a polytope, and gives whichever of the two holds its equations.</summary>
    public static (Problem Problem, Limits? Rows, Polytope? Polytope) State(QuadraticProgramData data, ChainForm form)
    {
        (int rows, int variables) = (data.RowLower.Count, data.Costs.Count);
        Matrix equations = Matrix.FromEntries(rows, variables, data.Constraints);
        Box box = new(data.Lower.ToArray(), data.Upper.ToArray());
        Objective objective = new Quadratic(new FlatModel(data).Curvatures());
        if (data.Costs.Any(cost => cost != 0))
            objective = data.Hessian.Count > 0 ? objective + new Linear(data.Costs.ToArray()) : new Linear(data.Costs.ToArray());

        Problem problem = new();
        if (form is ChainForm.Rows)
        {
            Limits limits = Limits.EqualTo(data.RowLower.ToArray());
            problem.AddRows(rows, limits);
            problem.AddBlock(variables, objective, box, Coupling.FromMatrix(equations));
            return (problem, limits, null);
        }

        Polytope polytope = new(equations, data.RowLower.ToArray(), data.RowUpper.ToArray(), box);
        problem.AddBlock(variables, objective, polytope);
        return (problem, null, polytope);
    }

    /// <summary>
    /// Checks the point and its prices in the natural units. With no prices, as from 139bec0's polytopes, only the point.
    /// </summary>
    private Verdict Judge(Solution solution, double[] point, double[] prices)
    {
        Verdict Say(Mark mark, string outcome) => new("chain", mark, outcome, solution.Iterations, solution.Times.Total.TotalSeconds);
        if (solution.Status is not SolveStatus.Optimal)
            return Say(
                solution.Status is SolveStatus.Infeasible or SolveStatus.Unbounded ? Mark.False : Mark.Unsolved, $"{solution.Status}");

        FlatModel flat = new(Natural);
        double[] x = Units.Restore(point), curvatures = flat.Curvatures();
        double[] terms = [.. x.Select((value, j) => value * (Natural.Costs[j] + (0.5 * curvatures[j] * value)))];
        double[] restored = [.. prices.Zip(Units.Rows, (price, unit) => price * unit / Units.Objective)];
        double bound = prices is [] ? terms.Sum() : new FlatChecker(flat).Bound(x, restored);
        double gap = Math.Abs(terms.Sum() - bound) / Math.Max(terms.Sum(Math.Abs), 1e-3), violation = Violation(x);
        bool isRight = gap <= Allowance && violation <= Allowance;
        return Say(isRight ? Mark.Right : Mark.False, $"Optimal, with a checked gap of {gap:G2} and a violation of {violation:G2}");
    }

    /// <summary>The worst residual or breach of a bound, over the largest variable or 1.</summary>
    private double Violation(double[] x)
    {
        double[] residuals = [.. Natural.RowLower];
        foreach ((int row, int column, double value) in Natural.Constraints)
            residuals[row] -= value * x[column];
        IEnumerable<double> breaches = x.Select((value, j) => value - Math.Clamp(value, Natural.Lower[j], Natural.Upper[j]));
        return residuals.Concat(breaches).Max(Math.Abs) / Math.Max(1, x.Max(Math.Abs));
    }
}
