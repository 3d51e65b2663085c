using Google.OrTools.LinearSolver;
using Ipld.Algebra;

namespace Ipld.Benchmarks.Studies;

/// <summary>What it costs to write a model as algebra: against blocks built by hand, and against OR-Tools' own layer.</summary>
internal static class AlgebraStudy
{
    private static readonly SolverOptions OneThread = new() { Threads = 1 };

    public static void Run(Bench bench)
    {
        int Size(int full, int quick) => bench.IsQuick ? quick : full;
        Accounts accounts = new(Size(20, 3), Size(500, 100), Size(20, 4));
        ModelledJob[] jobs =
        [
            ModelledJob.Of(new Scheduler(Size(2000, 50), 20, supply: 0.5)),
            ModelledJob.Of(new Offers(Size(20_000, 300), constraints: 3, campaigns: Size(500, 20))),
            ModelledJob.Of(new Fleet(Size(5000, 100), FleetForm.Energy, feeders: Size(20, 2))),
            ModelledJob.OfControl(horizon: 20),
            ModelledJob.Of(accounts),
            ModelledJob.Of(accounts, mostTrackingError: 0.03),
            ModelledJob.Of(accounts, mostTrackingError: bench.IsQuick ? 0.027 : 0.015),
        ];
        bench.Table(
            "Job", "Writing and set-up, ms", "Solve, ms", "By hand, ms", "Ratio", "Iterations", "Bytes a re-solve", "Objective", "Found");
        foreach (ModelledJob job in jobs.Where(job => bench.Families is [] || Array.Exists(bench.Families, job.Name.StartsWith)))
            Compare(bench, job);
        if (bench.Families is [] || bench.Families.Contains("building"))
            CompareBuilding(bench, rows: Size(100_000, 100));
    }

    /// <summary>The least CPU time of cold solves that take turns.</summary>
    private static void Compare(Bench bench, ModelledJob job)
    {
        long started = Environment.CpuUsage.TotalTime.Ticks;
        using ModelSolver solver = new(job.Write(), OneThread);
        double setUp = TimeSpan.FromTicks(Environment.CpuUsage.TotalTime.Ticks - started).TotalSeconds;
        using Ipld.Solver byHand = new(job.Build(), OneThread);
        (ModelResult result, Solution other) = (solver.Solve(), Bench.Optimal(byHand.Solve()));
        int repeats = bench.IsQuick ? 1 : Math.Max(1, (int)(0.1 / other.Times.Total.TotalSeconds));
        double Time(Action solve) => Bench.CpuSeconds(() => Enumerable.Range(0, repeats).ToList().ForEach(_ => solve())) / repeats;
        (double Own, double Other)[] rounds =
            [.. Enumerable.Range(0, bench.Repeats(3)).Select(_ => (Time(() => solver.Solve()), Time(() => byHand.Solve())))];
        (double own, double hand) = (rounds.Min(round => round.Own), rounds.Min(round => round.Other));
        (double objective, int iterations) = (Bench.Optimal(result.Engine).Objective, result.Engine.Iterations);
        double excess = (objective - other.Objective) / Math.Max(1, Math.Abs(objective));
        if (excess < -1e-6 || (excess > 1e-6 && !job.Name.Contains("capped", StringComparison.Ordinal)))
            bench.Fail($"{job.Name} has the optimum {objective}, and by hand {other.Objective}");
        job.Drift(solver);
        long[] bytes = Sampling.Tabulate(bench.Repeats(5), _ => job.Drift(solver));
        bench.Row(
            job.Name, $"{1e3 * setUp:F0}", $"{1e3 * own:G4}", $"{1e3 * hand:G4}", $"{own / hand:F2}",
            $"{iterations} and {other.Iterations}",
            string.Join(", ", bytes), $"{objective:G10}", $"{solver.Structure}");
    }

    /// <summary>A linear program with as many variables as rows, and 50 entries a row.</summary>
    private static void CompareBuilding(Bench bench, int rows)
    {
        const int Length = 50;
        int ColumnOf(int row, int k) => (row + (k * k)) % rows;
        static double EntryOf(int row, int k) => 1 + ((row + k) % 7);
        Model? written = null;
        double own = Bench.CpuSeconds(() =>
        {
            Model model = written = new();
            Algebra.Variable[] x = model.AddVariables("x", rows, lower: 0, upper: 1);
            for (int row = 0; row < rows; row++)
                model.Add($"row{row}", Functions.Sum(Length, k => EntryOf(row, k) * x[ColumnOf(row, k)]) <= Length);
            model.Maximize(Functions.Sum(x));
        });
        double stating = Bench.CpuSeconds(() => _ = new LiveProblem(written!));
        written = null;
        GC.Collect();
        double peer = Bench.CpuSeconds(() =>
        {
            using Google.OrTools.LinearSolver.Solver model = Google.OrTools.LinearSolver.Solver.CreateSolver("GLOP");
            Google.OrTools.LinearSolver.Variable[] x = model.MakeNumVarArray(rows, 0, 1, "x");
            for (int row = 0; row < rows; row++)
                model.Add(Sampling.Tabulate(Length, k => EntryOf(row, k) * x[ColumnOf(row, k)]).Sum() <= Length);
            model.Maximize(x.Sum());
        });
        bench.Table("Entries", "Writing, s", "Finding and stating the blocks, s", "Writing in Google.OrTools, s");
        bench.Row($"{rows * Length:N0}", $"{own:F2}", $"{stating:F2}", $"{peer:F2}");
    }
}
