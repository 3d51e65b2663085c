namespace Ipld.Benchmarks.Studies;

/// <summary>
/// The paper's Figures 1 and 2: the short-step method on two binders as one of δ and ε varies and the other is 1e-5. The master is
/// FISTA, as there. The proven σ moves the centre by less than a loose δ, which would hide the effect, so σ is a bolder one.
/// </summary>
internal static class ToleranceStudy
{
    private const double Fixed = 1e-5, Sigma = 0.9, Tolerance = 1e-6;

    public static void Run(Bench bench)
    {
        List<(string Line, double Accuracy, int Iterations, double RelativeTime)> points = [];
        bench.Table("Binder", "δ", "ε", "Iterations", "Slave steps", "Master products", "Seconds");
        foreach ((string name, int users, int tones) in ((string, int, int)[])[("adsl-7x224", 7, 224), ("vdsl-12x1147", 12, 1147)])
        {
            string path = Path.Combine(bench.Binders, $"{name}.json");
            bool isGiven = File.Exists(path) && !bench.IsQuick;
            Problem problem = new DslModel(isGiven ? DslData.Read(path) : DslData.Generate(users, bench.IsQuick ? 16 : tones)).Problem;
            string binder = isGiven ? name : $"generated {users} users";
            (string Varied, double Delta, double Epsilon)[] settings =
            [
                .. Accuracies(bench, 8).Select(delta => ("δ", delta, Fixed)),
                .. Accuracies(bench, 11).Select(epsilon => ("ε", Fixed, epsilon)),
            ];

            // The settings take turns, so that a slow spell of the machine cannot fall on all the runs of one.
            Figures[] MeasureEach() => Array.ConvertAll(settings, each => Measure(problem, each.Delta, each.Epsilon));
            Figures[][] rounds = [.. Enumerable.Range(0, bench.Repeats(7)).Select(_ => MeasureEach())];
            Figures[] best = [.. settings.Select((_, k) => rounds.Select(round => round[k]).MinBy(run => run.Seconds))];
            double usual = best[Accuracies(bench, 5).Count() - 1].Seconds;
            foreach (((string varied, double delta, double epsilon), Figures run) in settings.Zip(best))
            {
                bench.Row(
                    binder, $"{delta:0e0}", $"{epsilon:0e0}",
                    $"{run.Iterations}", $"{run.SlaveSteps:F0}", $"{run.Products}", $"{run.Seconds:F3}");
                points.Add(($"{binder}, {varied} varied", varied == "δ" ? delta : epsilon, run.Iterations, run.Seconds / usual));
            }
        }

        var iterations = points.GroupBy(point => point.Line, point => (point.Accuracy, (double)point.Iterations));
        var times = points.GroupBy(point => point.Line, point => (point.Accuracy, point.RelativeTime));
        Plot.Save("tolerance-iterations", "δ or ε", "iterations", logarithmicY: false, iterations);
        Plot.Save("tolerance-time", "δ or ε", "time, relative to δ = ε = 1e-5", logarithmicY: false, times);
    }

    private static IEnumerable<double> Accuracies(Bench bench, int mostDigits) =>
        Enumerable.Range(1, bench.IsQuick ? 2 : mostDigits).Select(digits => Math.Pow(10, -digits));

    private static Figures Measure(Problem problem, double delta, double epsilon)
    {
        ShortStepOptions accuracies = new() { SlaveAccuracy = delta, MasterAccuracy = epsilon, Sigma = Sigma };
        SolverOptions options = new()
        {
            Method = Method.ShortStep,
            Master = MasterMethod.Fista,
            Tolerance = Tolerance,
            ShortStep = accuracies,
        };
        using Solver solver = new(problem, options);
        Solution solution = Bench.Optimal(solver.Solve());
        int products = solver.Engine.Master.Problem.Products;
        return new(solution.Iterations, solution.ShortStep!.Value.SlaveSteps, products, solution.Times.Total.TotalSeconds);
    }

    private readonly record struct Figures(int Iterations, double SlaveSteps, int Products, double Seconds);
}
