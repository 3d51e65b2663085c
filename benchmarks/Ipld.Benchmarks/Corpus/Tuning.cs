using System.Reflection;
using Ipld.Modeling;

namespace Ipld.Benchmarks.Corpus;

/// <summary>What some cases cost under some options.</summary>
/// <param name="Iterations">The geometric mean of one more than each case's iterations.</param>
/// <param name="Unsolved">How many are not right.</param>
internal readonly record struct Effort(double Iterations, int Unsolved)
{
    public static Effort Of(IEnumerable<Case> cases, SolverOptions options)
    {
        Outcome[] outcomes = Outcome.OfAll(cases, options, threads: 1);
        double meanLogarithm = outcomes.Select(outcome => Math.Log(1 + outcome.Verdict.Iterations)).DefaultIfEmpty().Average();
        return new(Math.Exp(meanLogarithm), outcomes.Count(outcome => !outcome.IsRight));
    }
}

/// <summary>One loop's record of tuned numbers, as the studies vary it.</summary>
/// <param name="Name">The loop's name.</param>
/// <param name="Record">The property of the options that holds the record.</param>
/// <param name="Cases">Its part of the corpus.</param>
/// <param name="Rules">Each rule's name, and the value of each of its numbers that switches it off.</param>
internal sealed record Tuning(
    string Name, string Record, Func<Bench, IEnumerable<Case>> Cases, (string Name, (string Number, object Off)[] Values)[] Rules)
{
    private const double Infinity = double.PositiveInfinity;

    public static Tuning[] All { get; } =
    [
        new("columns", nameof(SolverOptions.ColumnTuning), Corpus.Cases.OfColumns,
        [
            ("all bold steps", [(nameof(ColumnTuning.TakesBoldSteps), false)]),
            ("trust in the last step", [(nameof(ColumnTuning.Trust), 0)]),
            ("a longer predictor", [(nameof(ColumnTuning.Stretch), 0)]),
            ("a second corrector", [(nameof(ColumnTuning.LongEnough), 0)]),
            ("damped prices", [(nameof(ColumnTuning.OverloadDamping), 0), (nameof(ColumnTuning.UnderloadDamping), 0)]),
            ("recentring after a higher penalty", [(nameof(ColumnTuning.StaleBarrier), 0)]),
            ("a margin for entering", [(nameof(ColumnTuning.EntryMargin), 0)]),
            ("a first rate by its price", [(nameof(ColumnTuning.EntryCharge), Infinity)]),
            ("columns that leave", [(nameof(ColumnTuning.ExitRate), 0)]),
            ("leaving only at a loss", [(nameof(ColumnTuning.ExitLoss), 0)]),
            ("leaving only if dear", [(nameof(ColumnTuning.ExitExcess), 0)]),
            ("a factor on tight rows only", [(nameof(ColumnTuning.Tightness), 1e-4)]),
            ("sweeps first", [(nameof(ColumnTuning.StartsWithSweeps), false)]),
            ("steps along detours", [(nameof(ColumnTuning.TakesDetourSteps), false)]),
            ("a factor that is put off", [(nameof(ColumnTuning.PutsOffFactors), false)]),
            ("a wider factor", [(nameof(ColumnTuning.SlowProducts), Infinity)]),
            ("a sample of the terms", [(nameof(ColumnTuning.Oversampling), Infinity)]),
        ]),
        new("blocks", nameof(SolverOptions.BlockTuning), Corpus.Cases.OfBlocks,
        [
            ("projected Newton steps", [(nameof(BlockTuning.TakesProjectedSteps), false)]),
            ("exact slaves", [(nameof(BlockTuning.SolvesSlavesExactly), false)]),
            ("updates of H", [(nameof(BlockTuning.MostSwitched), -1)]),
            ("active rows", [(nameof(BlockTuning.PicksActiveRows), false)]),
            ("a packing start", [(nameof(BlockTuning.StartsAtPackingCentre), false)]),
            ("deep cuts of t", [(nameof(BlockTuning.LeastCut), 0.1)]),
            ("trust in the second order", [(nameof(BlockTuning.SecondOrderTrust), 1)]),
            ("Gondzio's correctors", [(nameof(BlockTuning.Correctors), 0)]),
            ("overstepping", [(nameof(BlockTuning.Oversteps), false)]),
            ("stretched steps", [(nameof(BlockTuning.StretchesCrawls), false)]),
            ("escape from a trap", [(nameof(BlockTuning.EscapesTraps), false)]),
        ]),
    ];

    /// <summary>The names of its real numbers.</summary>
    public IEnumerable<string> Numbers =>
        Holder.PropertyType.GetProperties().Where(number => number.PropertyType == typeof(double)).Select(number => number.Name);

    private PropertyInfo Holder => typeof(SolverOptions).GetProperty(Record, BindingFlags.Instance | BindingFlags.NonPublic)!;

    public double ValueOf(string number, SolverOptions options) =>
        (double)Holder.PropertyType.GetProperty(number)!.GetValue(Holder.GetValue(options))!;

    /// <summary>A copy of some options with these numbers changed.</summary>
    public SolverOptions With(SolverOptions options, params (string Number, object Value)[] changes)
    {
        object record = Activator.CreateInstance(Holder.PropertyType)!, before = Holder.GetValue(options)!;
        foreach (PropertyInfo number in record.GetType().GetProperties(BindingFlags.Instance | BindingFlags.Public))
        {
            object? value = Array.Find(changes, change => change.Number == number.Name).Value ?? number.GetValue(before);
            number.SetValue(record, Convert.ChangeType(value, number.PropertyType, provider: null));
        }

        SolverOptions copy = options with { };
        Holder.SetValue(copy, record);
        return copy;
    }
}
