namespace Ipld.Benchmarks.Studies;

/// <summary>How the time of a two-stage program grows with its scenarios. Each time covers the solver's set-up too.</summary>
internal static class ScenarioStudy
{
    public static void Run(Bench bench)
    {
        bench.Table("Form", "Scenarios", "Iterations", "Seconds", "µs a scenario", "µs a scenario and iteration", "Objective");
        int[] sizes = bench.IsQuick ? [30] : [1000, 2000, 5000, 10_000];
        (string Form, int Scenarios, Problem Problem)[] cases =
        [
            .. sizes.Select(scenarios => ("blocks", scenarios, new TwoStage(scenarios).InBlocks())),
            .. sizes.Select(scenarios => ("flat", scenarios, new TwoStage(scenarios).Flat())),
        ];

        // The first round warms the process up. Each later one times every case once, so that the machine's swings fall on all alike.
        Solution[] solutions = Array.ConvertAll(cases, trial => Bench.Optimal(trial.Problem.Solve()));
        double[] Round(int _) => Array.ConvertAll(cases, trial => Bench.Seconds(() => trial.Problem.Solve()));
        double[][] rounds = [.. Enumerable.Range(0, bench.Repeats(5)).Select(Round)];
        foreach ((int k, (string form, int scenarios, _)) in cases.Index())
        {
            double seconds = Bench.Median(rounds.Select(round => round[k])), microsecondsEach = 1e6 * seconds / scenarios;
            bench.Row(
                form, $"{scenarios:N0}", $"{solutions[k].Iterations}", $"{seconds:F2}", $"{microsecondsEach:F0}",
                $"{microsecondsEach / solutions[k].Iterations:F1}", $"{solutions[k].Objective:G9}");
        }
    }
}
