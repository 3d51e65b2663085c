namespace Ipld.Benchmarks.Corpus;

/// <summary>The committed baselines: one for each release, and one for main. They say whether an outcome is a loss.</summary>
internal sealed class Baselines
{
    public const string Folder = "benchmarks/Ipld.Benchmarks/Corpus/Baselines";

    private const string Main = "main";

    // Rounding differs between processors, and on a few degenerate problems it decides the iterations. So on another processor than main's,
    // one case of each family and this share of the rest may be slow.
    private const double SlowElsewhere = 0.02;

    private readonly Baseline[] _all = [.. Directory.EnumerateFiles(Folder, "*.tsv").Order().Select(path => new Baseline(path))];

    public static string PathOfMain => Path.Combine(Folder, $"{Main}.tsv");

    /// <summary>The file that names the processor on which main's baseline was recorded.</summary>
    public static string PathOfProcessor => Path.Combine(Folder, $"{Main}-processor.txt");

    public IEnumerable<Baseline> Releases => _all.Where(baseline => baseline.Name != Main);

    /// <summary>Whether it takes over twice the iterations of the best release, plus five.</summary>
    public bool IsSlowerThanReleased(Outcome outcome) => outcome.IsRight && outcome.Verdict.Iterations > Allowed(Releases, outcome.Case);

    /// <summary>The losses among some outcomes, each with its reason.</summary>
    public IEnumerable<string> LossesOf(IEnumerable<Outcome> outcomes, string processor)
    {
        bool isElsewhere = File.ReadAllText(PathOfProcessor).Trim() != processor;
        foreach (IGrouping<string, Outcome> family in outcomes.GroupBy(outcome => outcome.Case.Family))
        {
            Outcome[] losses = [.. family.Where(outcome => LossOf(outcome) is not null)];
            bool isRounding = isElsewhere && losses.Count(loss => loss.IsRight) <= 1 + (SlowElsewhere * family.Count());
            foreach (Outcome loss in losses.Where(loss => !(loss.IsRight && isRounding)))
                yield return $"{loss} ({LossOf(loss)})";
        }
    }

    /// <summary>
    /// Why the outcome is a loss, or null. It is one if it is false; if a baseline solved the case and this did not; or if it takes over
    /// twice the iterations of the best baseline, plus five, and more than main's.
    /// </summary>
    private string? LossOf(Outcome outcome)
    {
        if (outcome.Verdict.Mark is Mark.False)
            return "false";
        if (_all.Where(baseline => baseline[outcome.Case] is not null).MinBy(baseline => baseline[outcome.Case]) is not { } best)
            return null;
        int ofMain = Array.Find(_all, baseline => baseline.Name == Main)?[outcome.Case] ?? 0;
        bool holds = outcome.IsRight && outcome.Verdict.Iterations <= Math.Max(ofMain, Allowed([best], outcome.Case)!.Value);
        return holds ? null : $"{best.Name} took {best[outcome.Case]} iterations";
    }

    private static int? Allowed(IEnumerable<Baseline> baselines, Case one) => (2 * baselines.Min(baseline => baseline[one])) + 5;
}
