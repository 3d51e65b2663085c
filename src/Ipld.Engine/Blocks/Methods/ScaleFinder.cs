using Ipld.Blocks.Passes;
using Ipld.Blocks.Rows;
using Ipld.Execution;

namespace Ipld.Blocks.Methods;

/// <summary>
/// Finds a size for every variable and row from the data alone. Limits and bounds are the only numbers that have the right units,
/// so sizes start there and spread along the entries of A; then geometric means smooth them. Each step commutes with a change of
/// units, so the result does too, however few rounds are made.
/// </summary>
internal sealed class ScaleFinder(
    Iterate iterate, BlockRunner runner, RowTerms terms, ScaleFactors scales, ProblemTraits traits, BufferPool pool)
{
    // Sizes spread by one row a round. Whatever is further than this from every seed takes the next kind of seed.
    private const int MostRoundsASeed = 30;

    // Each row that a size crosses multiplies it by a ratio of entries, so along a chain of equations it shrinks or grows without end.
    // A variable that is further than this many rows from every floor is sized by its cost instead, if it has one.
    private const int TrustedRounds = 3;

    // Rounds after every variable has a size, in which those that came from a loose limit give way to their neighbours'.
    private const int MostSmoothingRounds = 12;

    // They end once the root mean square of a round's changes is below this many doublings, since scales need only be right to a factor
    // of 2. A program with an unbounded variable gets them all: its start rests on each single size.
    private const double SettledChange = 0.15;

    // The most rounds in the search for the floors' cost. If the trial cost is k times too large, a round leaves at most √k.
    private const int CostRounds = 6;

    // Rows that work together, or along a chain, can force this many times the cost that the dearest one does alone.
    private const double CostMargin = 100;

    // Rounds in which the rows and the other variables follow those that this cost has cut down.
    private const int CappedRounds = 3;

    // Limits have only drifted if none has moved by more than this many doublings since the last search. No size has then moved by more.
    private const double MostDrift = 0.5;

    private readonly LoadPair _rows = new(pool.TakeRarelyUsed<double>(terms.Count), pool.TakeRarelyUsed<double>(terms.Count));
    private readonly LoadPair _terms = new(pool.TakeRarelyUsed<double>(terms.Count), pool.TakeRarelyUsed<double>(terms.Count));
    private readonly Buffer<Anchor> _anchors = pool.TakeRarelyUsed<Anchor>(terms.Count);
    private bool _isUpToDate, _isOfPresentBlocks, _isNearEnough;

    public bool AreKnown => scales.AreKnown;

    /// <summary>Notes that this rank's data has changed: that of its blocks, or only that of the rows.</summary>
    public void Invalidate(bool ofBlocks) => (_isUpToDate, _isOfPresentBlocks) = (false, _isOfPresentBlocks && !ofBlocks);

    /// <summary>
    /// The search takes all ranks, so all must call this before a solve, to learn of each other's changes. A warm solve keeps the last
    /// search's scales if only the rows' limits have drifted.
    /// </summary>
    public void Agree(Ranks ranks, bool isWarm)
    {
        _isUpToDate = !ranks.Any(!_isUpToDate);
        _isNearEnough = isWarm && !_isUpToDate && !ranks.Any(!(_isOfPresentBlocks && traits.HasOnlyConstraints && HaveOnlyDrifted()));
    }

    /// <summary>Begins a solve with no scales, so that its result does not depend on whether an earlier one needed them.</summary>
    public void Forget()
    {
        if (scales.AreKnown)
            runner.RunLocally(new UseSizesPass(areKnown: false));
        scales.AreKnown = false;
    }

    /// <summary>Makes the scales known. It leaves the point as it is. False if it was interrupted.</summary>
    public bool TryEnsure()
    {
        if (scales.AreKnown)
            return true;
        if (!_isUpToDate && !_isNearEnough && !(_isUpToDate = _isOfPresentBlocks = TryFind()))
            return false;

        runner.RunLocally(new UseSizesPass(areKnown: true));
        scales.AreKnown = true;
        return true;
    }

    private static Seed Next(Seed seed, in SizeSummary summary) => seed switch
    {
        Seed.Ceiling when !summary.Sizes.IsEmpty => Seed.Cost,
        Seed.Any => Seed.Any,
        _ => seed + 1,
    };

    private bool HaveOnlyDrifted()
    {
        static bool AreNear(double before, double now) => before == now || Math.Abs(before - now) <= MostDrift;
        for (int row = 0; row < terms.Count; row++)
        {
            Anchor now = Anchor.OfRow(terms.Pieces[row].Lower, terms.Pieces[row].Upper);
            if (!AreNear(_anchors[row].Floor, now.Floor) || !AreNear(_anchors[row].Ceiling, now.Ceiling))
                return false;
        }

        return terms.Joint is [];
    }

    private bool TryFind()
    {
        terms.WriteAnchors(_anchors);
        if (iterate.TryMove<SizeHintPass, Done>(default) is null)
            return false;
        _terms.First.Clear();
        _terms.Second.Clear();
        SizeSummary summary = new() { Unknown = double.PositiveInfinity };
        Seed seed = Seed.Floor;
        bool hasForcedCosts = false;
        for (int rounds = 1; summary.Unknown > 0; rounds++)
        {
            double before = summary.Unknown;
            if (!TryRound(seed, ref summary, trustsCosts: hasForcedCosts && seed is Seed.Floor && rounds > TrustedRounds))
                return false;
            hasForcedCosts |= seed is Seed.Floor && !summary.Costs.IsEmpty;
            if (summary.Unknown > 0 && (summary.Unknown == before || rounds == MostRoundsASeed))
                (seed, rounds) = (Next(seed, summary), 0);
        }

        for (int round = 0; round < MostSmoothingRounds; round++)
        {
            if (!TryRound(seed, ref summary))
                return false;
            if (!traits.IsUnboundedProgram && summary.SquaredChanges < SettledChange * SettledChange * summary.Sizes.Count)
                break;
        }

        double forcedCost = hasForcedCosts || summary.Costs.IsEmpty ? double.PositiveInfinity : 0;
        bool knowsAllCosts = traits.IsQuadraticProgram && traits.HasOnlyConstraints && !summary.Costs.IsEmpty;
        if (knowsAllCosts && !TryCapCosts(seed, ref summary, ref forcedCost))
            return false;

        runner.RunLocally(new SizeFinishPass(summary.Sizes.Value));
        Finish(summary.Costs);
        scales.ForcedCost = forcedCost;
        return true;
    }

    /// <summary>
    /// Estimates the least cost of meeting the floors. Then it shrinks curved variables' sizes until none costs more than CostMargin times
    /// the larger of that cost and the most that one variable could gain.
    /// </summary>
    private bool TryCapCosts(Seed seed, ref SizeSummary summary, ref double forcedCost)
    {
        (double typical, double gain) = (summary.Costs.Value, 0);
        double cost = typical;
        for (int round = 0; round < CostRounds; round++)
        {
            if (iterate.TryMove<NeedPass, CostNeed>(new(cost), _rows) is not { } need)
                return false;
            for (int row = 0; row < terms.Count; row++)
                need.AddLimits(terms.Pieces[row].Lower, terms.Pieces[row].Upper, _rows.Second[row]);
            if (round == 0 && need.Floors * CostMargin >= 1)
                return true;

            // Costs grow at least as fast as sizes, so this stays above the least cost that meets the floors.
            (cost, gain) = (need.Floors < Floats.Rounding ? 0 : cost * Math.Min(1, need.Floors), need.Gain);
            if (cost == 0 || need.Floors > 0.5)
                break;
        }

        forcedCost = cost > 0 ? Math.Min(forcedCost, cost) : forcedCost;
        double mostCost = CostMargin * Math.Max(cost, gain);
        for (int round = 0; round < CappedRounds && mostCost > 0 && mostCost < typical; round++)
        {
            if (!TryRound(seed, ref summary, mostCost: mostCost))
                return false;
        }

        return true;
    }

    private bool TryRound(Seed seed, ref SizeSummary summary, bool trustsCosts = false, double mostCost = double.PositiveInfinity)
    {
        for (int row = 0; row < terms.Count; row++)
        {
            double size = _anchors[row].ResolveRow(_terms.First[row], _terms.Second[row], seed);
            _rows.First[row] = double.IsNaN(size) ? 0 : size;
            _rows.Second[row] = double.IsNaN(size) ? 0 : 1;
        }

        SizeSummary? next = iterate.TryMove<SizeRoundPass, SizeSummary>(new(_rows, seed, summary, trustsCosts, mostCost), _terms);
        summary = next.GetValueOrDefault();
        return next is not null;
    }

    private void Finish(GeometricMean costs)
    {
        for (int row = 0; row < terms.Count; row++)
        {
            double count = _terms.Second[row];
            scales.Storage[row] = Anchor.RowScale(_anchors[row].ResolveRow(_terms.First[row], count, Seed.Any), count);
        }

        terms.AddCosts(scales.Storage, ref costs);
        scales.Objective = costs.IsEmpty ? 0 : costs.Value;
    }
}
