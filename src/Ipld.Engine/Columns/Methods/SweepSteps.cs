using Ipld.Columns.Groups;
using Ipld.Columns.Master;
using Ipld.Columns.Pairs;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Columns.Termination;
using Ipld.Core;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Methods;

/// <summary>
/// The method of multipliers, with Gauss-Seidel sweeps over the groups and no Newton system. A row's price is
/// <c>y + stiffness·(load − capacity)</c>, and after each sweep its multiplier y moves towards that. Sweeps find most of the columns at a
/// small part of a factor's cost, and then converge slowly. So they are only a start, which a watchdog ends.
/// </summary>
internal sealed class SweepSteps(
    ColumnProblem problem, ColumnRows rows, ColumnRunner runner, ColumnIncumbent best, ColumnTuning tuning, BufferPool pool)
    : IColumnSteps
{
    private readonly Buffer<ElasticRow> _elastic = pool.TakeRarelyUsed<ElasticRow>(rows.Count);
    private readonly Buffer<double> _multipliers = pool.TakeRarelyUsed<double>(rows.Count);
    private readonly Buffer<double> _prices = pool.TakeRarelyUsed<double>(rows.Count), _change = pool.TakeRarelyUsed<double>(rows.Count);
    private Watchdog _watchdog;
    private int _turns;

    // The number of threads that sweep at once, on all ranks. Each counts its own changes of load this many times, as if the others made
    // the same. So their sum cannot overshoot.
    private double _sweepers;

    /// <summary>None, since a sweep moves the columns itself.</summary>
    public Move? Last => null;

    public ColumnSelection Selection => new(Barrier: 0, tuning);

    /// <summary>
    /// Begins from a cold start, if there are columns to find and a factor would be dear. The utility must be curved, with no floors:
    /// sweeps circle around a vertex, and any point must be able to shrink until it fits.
    /// </summary>
    public bool TryBegin(in GroupCounts counts)
    {
        // A group has about this many pairs once its columns have arrived.
        const int PairsAGroup = 3;
        bool suits = problem is { Pricer: not null, Fairness: > 0 } && counts is { Floored: 0, Flexible: > 0 } && !rows.Term.HasCost;
        if (!tuning.StartsWithSweeps || !suits || !FactorCosts.IsDear(rows.Count, pairs: (PairsAGroup * counts.InUse) + rows.Count))
            return false;

        _watchdog = new(tuning.SweepPatience, tuning.SweepGain, tuning.MostSetback);
        _turns = (int)problem.Ranks.Largest(runner.Workers[0].Batches.Count);

        // The rows start with equal shares of what the groups' rates are worth.
        double worth = rows.Worth() / tuning.StartWorth / rows.Count;
        for (int r = 0; r < rows.Count; r++)
            _multipliers[r] = rows.IsOpen(r) ? worth / rows.Capacities[r] : 0;
        rows.SetPrices(_multipliers);
        _sweepers = problem.Ranks.Sum(runner.Workers.Length);
        return true;
    }

    public Halt Step(in Standing standing, bool isRetry)
    {
        if (!isRetry && !_watchdog.Accepts(best.Gap))
            return Halt.NoGain;
        for (int sweep = 0; sweep < tuning.Sweeps; sweep++)
        {
            // The review before the first sweep has asked the pricer.
            if (!TrySweep(asksPricer: sweep > 0 && sweep % (int)tuning.SweepsAPricing == 0))
                return Halt.Interrupted;
        }

        rows.SetPrices(_prices);
        return Halt.None;
    }

    /// <summary>In each turn every thread sweeps one batch, and then all learn of each other's loads.</summary>
    private bool TrySweep(bool asksPricer)
    {
        Stiffen();
        for (int turn = 0; turn < _turns; turn++)
        {
            if (runner.TryRun<SweepPass, Done>(new(_elastic, _prices, asksPricer), _change, turn: turn) is null)
                return false;
            Vectors.AddScaled(rows.Loads, 1, _change);
            FollowLoads();
        }

        for (int r = 0; r < rows.Count; r++)
            _multipliers[r] += rows.IsOpen(r) ? tuning.MultiplierStep * (_prices[r] - _multipliers[r]) : 0;
        return true;
    }

    private void Stiffen()
    {
        double leastWorth = tuning.LeastStiffness * Vectors.Dot(_multipliers, rows.Capacities) / rows.Count;
        for (int r = 0; r < rows.Count; r++)
        {
            (double y, double capacity) = (_multipliers[r], rows.Capacities[r]);
            double stiffness = _sweepers * tuning.Stiffness * Math.Max(y, leastWorth / capacity) / capacity;
            _elastic[r] =
                rows.IsOpen(r) ? new() { Floor = tuning.PriceFloor * y, Stiffness = stiffness } : new() { Floor = double.PositiveInfinity };
        }

        FollowLoads();
    }

    [MethodImpl(Jit.Hot)]
    private void FollowLoads()
    {
        (Buffer<double> multipliers, Buffer<double> loads, Buffer<double> capacities) = (_multipliers, rows.Loads, rows.Capacities);
        double share = 1 / _sweepers;
        for (int r = 0; r < multipliers.Length; r++)
        {
            ref ElasticRow row = ref _elastic[r];
            row.Price = multipliers[r] + (share * row.Stiffness * (loads[r] - capacities[r]));
            _prices[r] = double.MaxNative(row.Price, row.Floor);
        }
    }
}
