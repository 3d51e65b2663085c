namespace Ipld.Benchmarks.Studies;

/// <summary>Whether answers depend on units: the public LPs and QPs under each change of units, and planted programs.</summary>
internal static class UnitStudy
{
    private const int PlantedPrograms = 10_000;

    public static void Run(Bench bench)
    {
        List<string> misses = [];
        RunSets(bench, misses);
        RunPlanted(bench, misses);
        bench.Say(misses is [] ? "\nEvery answer is right." : "\nNot right:\n");
        misses.ForEach(bench.Say);
    }

    private static void RunSets(Bench bench, List<string> misses)
    {
        string[] sets = [.. PublishedCase.Sets.Where(set => Directory.Exists(Path.Combine(bench.Sets, set)))];
        if (sets is [])
        {
            bench.Say($"\nThere are no test sets under {bench.Sets}.");
            return;
        }

        Table(bench, "Set");
        TimeSpan cap = TimeSpan.FromSeconds(bench.Cap);
        foreach (string set in sets)
        {
            PublishedCase[] files = [.. PublishedCase.In(Path.Combine(bench.Sets, set)).Take(bench.IsQuick ? 2 : int.MaxValue)];
            foreach (string change in Rescaling.Changes.Keys)
            {
                Verdict[] verdicts = [.. files.Select(file => file.Solve(change, cap))];
                Row(bench, set, change, verdicts);
                misses.AddRange(Misses(set, change, verdicts));
            }
        }
    }

    private static void RunPlanted(Bench bench, List<string> misses)
    {
        var kinds = Enumerable.Range(0, bench.Repeats(PlantedPrograms))
            .Select(seed => new PlantedCase(seed))
            .OrderBy(planted => (planted.Status, planted.IsQuadratic, !planted.IsExact))
            .GroupBy(Describe);
        List<Verdict> all = [];
        Table(bench, "Planted");
        foreach (var group in kinds)
        {
            (string kind, string units) = group.Key;
            Verdict[] verdicts = [.. group.Select(planted => planted.Solve())];
            Row(bench, kind, units, verdicts);
            misses.AddRange(Misses(kind, units, verdicts));
            all.AddRange(verdicts);
        }

        Row(bench, "All", "", [.. all]);
    }

    private static (string Kind, string Units) Describe(PlantedCase planted) =>
        ($"{planted.Status} {(planted.IsQuadratic ? "QP" : "LP")}", planted.IsExact ? "powers of two" : "any factors");

    private static void Table(Bench bench, string subject) =>
        bench.Table(subject, "Units", "Right", "Unsolved", "False", "Iterations", "Seconds");

    private static void Row(Bench bench, string subject, string units, Verdict[] verdicts)
    {
        string Count(Mark mark) => $"{verdicts.Count(verdict => verdict.Mark == mark)}";
        int iterations = verdicts.Sum(verdict => verdict.Iterations);
        double seconds = verdicts.Sum(verdict => verdict.Seconds);
        bench.Row(subject, units, Count(Mark.Right), Count(Mark.Unsolved), Count(Mark.False), $"{iterations}", $"{seconds:F2}");
    }

    private static IEnumerable<string> Misses(string subject, string units, Verdict[] verdicts) =>
        verdicts.Where(verdict => verdict.Mark is not Mark.Right).Select(verdict => $"- {subject}, {units}, {verdict}");
}
