using static Ipld.Benchmarks.Support.Sampling;

namespace Ipld.Benchmarks.Corpus;

/// <summary>Simplices under a <see cref="CurveCost"/>. The column method, which shares none of that code, gives the optimum.</summary>
internal static class CurvedBlocks
{
    private const int Paths = 3, Length = 2;

    public static IEnumerable<Case> Cases(int multiple) => Family.Seeded("curved-rows", 100, multiple, Solve);

    private static Verdict Solve(int seed, SolverOptions options)
    {
        Random random = Family.RandomFor(seed);
        RowCurve curve =
            random.Pick<RowCurve>(new QueueDelay(), new PowerLaw(1, 0.15, random.Pick(0.5, 4, 8)), PiecewiseLinear.FortzThorup);
        (int rows, int groups, double unit) = (random.Pick(8, 40, 150), random.Pick(5, 60, 300), random.LogUniform(1e-3, 1e9));
        double[] totals = Tabulate(groups, _ => unit * random.LogNormal(1)), even = new double[rows];
        int[][] routes = Tabulate(groups, _ => Enumerable.Range(0, rows).OrderBy(_ => random.Next()).Take(Paths * Length).ToArray());
        foreach ((double total, int[] own) in totals.Zip(routes))
            Array.ForEach(own, row => even[row] += total / Paths);

        // Even splits fill the rows to this share, so that queues always have room.
        double share = curve.IsLimited ? random.Pick(0.3, 0.9, 0.999) : random.Pick(0.3, 1, 3);
        double[] capacities = Array.ConvertAll(even, load => load == 0 ? unit : load / share);
        (ColumnProblem columns, Problem blocks) = (new(capacities) { Curve = curve }, new());
        blocks.AddRows(rows, new CurveCost(curve, capacities));
        foreach ((double total, int[] own) in totals.Zip(routes))
        {
            columns.AddGroup(total, total);
            for (int path = 0; path < Paths; path++)
                columns.AddColumn(0, own.AsSpan(Length * path, Length));
            Matrix loads = Matrix.FromColumns(rows, Tabulate(Paths + 1, path => Length * path), own, 1);
            blocks.AddBlock(Paths, Objective.Zero, Polytope.Simplex(Paths, total), Coupling.FromMatrix(loads));
        }

        using ColumnSolver other = new(columns, new() { Threads = 1 });
        (ColumnSolution known, Solution solution) = (other.Solve(), blocks.Solve(options));
        double allowed = 10 * options.Tolerance * Math.Max(1, known.Objective);
        bool isRight = solution.Objective >= known.Bound - allowed && solution.Objective <= known.Objective + allowed
            && solution.Bound <= known.Objective * (1 + 1e-10);
        Mark mark = solution.Status switch
        {
            SolveStatus.Optimal => isRight ? Mark.Right : Mark.False,
            SolveStatus.Infeasible or SolveStatus.Unbounded => Mark.False,
            _ => Mark.Unsolved,
        };
        string outcome = $"{solution.Status} at {solution.Objective} and {solution.Bound}, against {known.Objective}";
        return new($"{seed}", mark, outcome, solution.Iterations, solution.Times.Total.TotalSeconds);
    }
}
