using Ipld.Benchmarks.Corpus;

namespace Ipld.Benchmarks.Studies;

/// <summary>What each tuned rule earns, and a search for better values of its numbers.</summary>
internal static class TuningStudies
{
    // A rule stays if it saves this share of the iterations of a family or of the time of a large case, or wins a problem.
    private const double LeastSaving = 0.05;

    // The search takes a value that saves this share of the iterations. Less is within the noise of the seeds.
    private const double LeastGain = 0.01;

    // The most seeds of one family that a trial solves.
    private const int Seeds = 500;

    /// <summary>
    /// Switches off each rule alone, on held-out seeds and on the public sets. If that shows no gain, large cases are timed.
    /// </summary>
    public static void Rules(Bench bench)
    {
        foreach (Tuning tuning in Tuning.All)
        {
            Case[][] families = Sample(bench, tuning, one => one.IsHeldOut || (!one.IsSeeded && !one.IsSlow && one.Time is null));
            Case[] timed = bench.IsQuick ? [] : [.. tuning.Cases(bench).Where(one => one.Time is not null)];
            Effort[] usual = Array.ConvertAll(families, family => Effort.Of(family, new()));
            bench.Table($"Without ({tuning.Name})", "Problems lost", "Iterations", "In the worst family", "Time of large cases", "Pays");
            foreach ((string rule, (string, object)[] values) in families is [] ? [] : tuning.Rules.Take(bench.IsQuick ? 2 : int.MaxValue))
            {
                SolverOptions without = tuning.With(new(), values);
                Effort[] efforts = Array.ConvertAll(families, family => Effort.Of(family, without));
                double[] ratios = [.. efforts.Zip(usual, (off, on) => off.Iterations / on.Iterations)];
                int lost = efforts.Sum(effort => effort.Unsolved) - usual.Sum(effort => effort.Unsolved);
                bool pays = lost > 0 || ratios.Max() >= 1 + LeastSaving;
                double? time = pays ? null : GeometricMean(timed.Select(one => TimeRatio(one, without)));
                pays |= time >= 1 + LeastSaving;
                string worst = $"{ratios.Max():F2}× ({families[Array.IndexOf(ratios, ratios.Max())][0].Family})";
                bench.Row(rule, $"{lost}", $"{GeometricMean(ratios):F2}×", worst, time is null ? "" : $"{time:F2}×", pays ? "yes" : "no");
            }
        }
    }

    /// <summary>
    /// Halves and doubles each number in turn on the even seeds, and keeps what saves iterations and loses no problem. The held-out seeds
    /// only judge the result. It changes no file: check a proposal with the backbones and the corpus before it goes into the record.
    /// </summary>
    public static void Tune(Bench bench)
    {
        foreach (Tuning tuning in Tuning.All)
        {
            Case[] even = [.. Sample(bench, tuning, one => one.IsSeeded && !one.IsHeldOut).SelectMany(family => family)];
            Case[] heldOut = [.. Sample(bench, tuning, one => one.IsHeldOut).SelectMany(family => family)];
            SolverOptions best = new();
            Effort first = Effort.Of(even, best), least = first, firstHeldOut = Effort.Of(heldOut, best);
            bench.Table($"Number ({tuning.Name})", "Now", "Proposed", "Iterations so far", "On held-out seeds", "Lost there");
            foreach (string number in tuning.Numbers.Take(bench.IsQuick ? 1 : int.MaxValue))
            {
                double now = tuning.ValueOf(number, best);
                foreach (double value in (double[])[now / 2, now * 2])
                {
                    SolverOptions trial = tuning.With(best, (number, value));
                    Effort effort = Effort.Of(even, trial);
                    if (effort.Unsolved > least.Unsolved || effort.Iterations > (1 - LeastGain) * least.Iterations)
                        continue;
                    (best, least) = (trial, effort);
                    Effort judged = Effort.Of(heldOut, best);
                    bench.Row(
                        number, $"{now}", $"{value}", $"{least.Iterations / first.Iterations:F3}×",
                        $"{judged.Iterations / firstHeldOut.Iterations:F3}×", $"{judged.Unsolved - firstHeldOut.Unsolved}");
                }
            }
        }
    }

    private static Case[][] Sample(Bench bench, Tuning tuning, Func<Case, bool> isWanted) =>
        [.. tuning.Cases(bench).Where(one => isWanted(one) && (one.IsSeeded || !bench.IsQuick))
            .GroupBy(one => one.Family).Select(family => family.Take(bench.Repeats(Seeds)).ToArray())];

    private static double GeometricMean(IEnumerable<double> ratios) =>
        Math.Exp(ratios.Select(ratio => Math.Log(ratio)).DefaultIfEmpty().Average());

    /// <summary>The best of three solves under these options, over the best of three under the usual ones. They take turns.</summary>
    private static double TimeRatio(Case one, SolverOptions options)
    {
        (double Usual, double Other)[] pairs =
            [.. Enumerable.Range(0, 3).Select(_ => (one.Time!(new()), one.Time(options)))];
        return pairs.Min(pair => pair.Other) / pairs.Min(pair => pair.Usual);
    }
}
