namespace Ipld.Benchmarks.Corpus;

/// <summary>The committed baselines: one for each release, and one for main. They say whether an outcome is a loss.</summary>
internal sealed class Baselines
{
    public const string Folder = "benchmarks/Ipld.Benchmarks/Corpus/Baselines";

    private const string Main = "main";

    private readonly Baseline[] _all = [.. Directory.EnumerateFiles(Folder, "*.tsv").Order().Select(path => new Baseline(path))];

    public static string PathOfMain => Path.Combine(Folder, $"{Main}.tsv");

    public IEnumerable<Baseline> Releases => _all.Where(baseline => baseline.Name != Main);

    /// <summary>Whether it takes over twice the iterations of the best release, plus five.</summary>
    public bool IsSlowerThanReleased(Outcome outcome) => outcome.IsRight && outcome.Verdict.Iterations > Allowed(Releases, outcome.Case);

    /// <summary>
    /// Why the outcome is a loss, or null. It is one if it is false; if a baseline solved the case and this did not; or if it takes over
    /// twice the iterations of the best baseline, plus five, and more than main's.
    /// </summary>
    public string? LossOf(Outcome outcome)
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
