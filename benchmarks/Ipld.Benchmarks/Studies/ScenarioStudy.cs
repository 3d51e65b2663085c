namespace Ipld.Benchmarks.Studies;

/// <summary>How the time of a two-stage program grows with its scenarios. Each time covers the solver's set-up too.</summary>
internal static class ScenarioStudy
{
    public static void Run(Bench bench)
    {
        bench.Table("Form", "Scenarios", "Iterations", "Seconds", "µs a scenario", "µs a scenario and iteration", "Objective");
        foreach (bool isFlat in (bool[])[false, true])
        {
            foreach (int scenarios in bench.IsQuick ? (int[])[30] : [1000, 2000, 5000, 10_000])
            {
                Problem problem = isFlat ? new TwoStage(scenarios).Flat() : new TwoStage(scenarios).InBlocks();
                Solution solution = Bench.Optimal(problem.Solve());
                double seconds = Bench.Median(Enumerable.Range(0, bench.Repeats(3)).Select(_ => Bench.Seconds(() => problem.Solve())));
                double microsecondsEach = 1e6 * seconds / scenarios;
                bench.Row(
                    isFlat ? "flat" : "blocks", $"{scenarios:N0}", $"{solution.Iterations}", $"{seconds:F2}",
                    $"{microsecondsEach:F0}", $"{microsecondsEach / solution.Iterations:F1}", $"{solution.Objective:G9}");
            }
        }
    }
}
