using Ipld.Benchmarks.Corpus;
using Ipld.Modeling;

namespace Ipld.Benchmarks.Studies;

/// <summary>Solves the corpus, checks every answer, and compares the statuses and iterations with the committed baselines.</summary>
internal static class CorpusStudy
{
    private const int MostListed = 30;

    // A quick run of the safeguards takes this many cases of each family, to see that the study works.
    private const int QuickTextbookCases = 3;

    /// <summary>Fails the run on any loss, unless it is to record main's baseline.</summary>
    public static void Run(Bench bench)
    {
        Baselines baselines = new();
        Outcome[] outcomes = Solve(bench, Families(bench), new(), threads: [1, 2]);
        foreach (Baseline release in baselines.Releases)
        {
            Outcome[] solved = Array.FindAll(outcomes, outcome => release[outcome.Case] is not null);
            int measured = outcomes.Count(outcome => release.Holds(outcome.Case)), lost = solved.Count(outcome => !outcome.IsRight);
            bench.Say($"\n{release.Name} solved {solved.Length} of the {measured} that it was measured on. Of those, {lost} are lost.");
        }

        List(bench, "Not right", outcomes.Where(outcome => !outcome.IsRight).Select(outcome => $"{outcome}"));
        IEnumerable<Outcome> slower = outcomes.Where(baselines.IsSlowerThanReleased);
        List(bench, "Over twice the best release's iterations, plus 5", slower.Select(outcome => $"{outcome}"));
        if (bench.Records)
        {
            Baseline.Write(Baselines.PathOfMain, outcomes);
            if (bench.Families is [])
                File.WriteAllLines(Baselines.PathOfProcessor, [Bench.Machine]);
            return;
        }

        string[] losses = [.. baselines.LossesOf(outcomes, Bench.Machine)];
        List(bench, "Losses", losses);
        if (losses is not [])
            bench.Fail($"The corpus has {losses.Length} losses.");
    }

    /// <summary>The same with every tuned rule switched off, so that only the safeguards take steps.</summary>
    public static void Textbook(Bench bench)
    {
        IEnumerable<Case[]> families = Families(bench).Select(family => bench.IsQuick ? [.. family.Take(QuickTextbookCases)] : family);
        SolverOptions textbook = new() { BlockTuning = BlockTuning.Textbook, ColumnTuning = ColumnTuning.Textbook };
        Outcome[] outcomes = Solve(bench, families, textbook, threads: [1]);
        List(bench, "Not right", outcomes.Where(outcome => !outcome.IsRight).Select(outcome => $"{outcome}"));
        if (Array.Exists(outcomes, outcome => outcome.Verdict.Mark is Mark.False))
            bench.Fail("The safeguards gave a false answer.");
    }

    private static IEnumerable<Case[]> Families(Bench bench) =>
        Cases.OfBlocks(bench).Concat(Cases.OfColumns(bench)).GroupBy(one => one.Family).Select(family => family.ToArray());

    private static Outcome[] Solve(Bench bench, IEnumerable<Case[]> families, SolverOptions options, int[] threads)
    {
        List<Outcome> all = [];
        bench.Table("Family", "Cases", "Unsolved", "False", "Mean iterations", "Most", "Held out", "Unsolved", "Most iterations");
        foreach (Case[] family in families)
        {
            Outcome[] outcomes = Outcome.OfAll(family, options, threads);
            Report(bench, family[0].Family, outcomes);
            all.AddRange(outcomes);
        }

        Report(bench, "all", [.. all]);
        return [.. all];
    }

    private static void Report(Bench bench, string family, Outcome[] outcomes)
    {
        static string Count(Outcome[] some, Mark mark) => $"{some.Count(outcome => outcome.Verdict.Mark == mark)}";
        static IEnumerable<int> Iterations(Outcome[] some) =>
            some.Where(one => one.IsRight).Select(one => one.Verdict.Iterations).DefaultIfEmpty();

        Outcome[] heldOut = Array.FindAll(outcomes, outcome => outcome.Case.IsHeldOut);
        bench.Row(
        [
            family, $"{outcomes.Length}", Count(outcomes, Mark.Unsolved), Count(outcomes, Mark.False),
            $"{Iterations(outcomes).Average():F1}", $"{Iterations(outcomes).Max()}",
            .. heldOut is []
                ? ["", "", ""]
                : (string[])[$"{heldOut.Length}", Count(heldOut, Mark.Unsolved), $"{Iterations(heldOut).Max()}"],
        ]);
    }

    private static void List(Bench bench, string heading, IEnumerable<string> items)
    {
        string[] all = [.. items];
        bench.Say($"\n{heading}: {all.Length}");
        foreach (string item in all.Take(MostListed))
            bench.Say($"- {item}");
    }
}
