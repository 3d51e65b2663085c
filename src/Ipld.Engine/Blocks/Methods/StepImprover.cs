using Ipld.Blocks.Batches;
using Ipld.Blocks.Master;
using Ipld.Blocks.Passes;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

/// <summary>What a corrected step was found for.</summary>
/// <param name="Model">The blocks' Newton matrix.</param>
/// <param name="Target">The products that it aims at.</param>
/// <param name="Accuracy">The relative error that its loads may have.</param>
/// <param name="Barrier">The present t.</param>
internal readonly record struct StepAim(NewtonModel Model, ComplementarityTarget Target, double Accuracy, double Barrier);

/// <summary>A step that the blocks and the rows hold.</summary>
/// <param name="Ratios">Its ratio test.</param>
/// <param name="LoadError">The worst relative error that refinement left in its loads, or 0 if it was not refined.</param>
internal readonly record struct MeasuredStep(StepRatios Ratios, double LoadError = 0);

/// <summary>
/// Gets more from the factors that a step was found with, where the master is one linear system. Each method changes the step that the
/// blocks and the rows hold, and returns its ratio test, or null if it was interrupted.
/// </summary>
internal sealed class StepImprover(
    BlockRunner runner, MasterStep master, RowBarrier rowBarrier, int rows, BlockTuning tuning, BufferPool pool)
{
    private readonly Buffer<double> _priceChange = pool.TakeRarelyUsed<double>(rows);

    // The loads that the whole step leads to, and the step's share of them.
    private readonly Buffer<double> _reachedLoads = pool.TakeRarelyUsed<double>(rows), _stepLoads = pool.TakeRarelyUsed<double>(rows);

    /// <summary>Gondzio's correctors: each steers the products that would block a longer step back towards the centre.</summary>
    public StepRatios? TryLengthen(in StepAim aim, StepRatios ratios, int correctors)
    {
        for (int round = 0; round < correctors; round++)
        {
            StepLengths before = StepRule.ToBoundary(ratios, aim.Target, longest: 1);
            if (Math.Min(before.Primal, before.Dual) >= tuning.LongEnough)
                break;

            StepLengths trial = before with { Primal = Longer(before.Primal), Dual = Longer(before.Dual) };
            if (runner.TryRun<ShiftPass, Done>(new(aim.Model, trial), new(_reachedLoads, _stepLoads)) is null)
                return null;
            rowBarrier.ShiftTargets(trial);
            rowBarrier.TakeOwnStepLoads();
            Recentre(aim);
            if (TryMeetRows(aim) is not { } shifted)
                return null;

            double gain = Sum(StepRule.ToBoundary(shifted, aim.Target, longest: 1)) - Sum(before);
            if (!(gain > 0))
                return TryTakeBack(aim);
            ratios = shifted;
            if (gain < tuning.WorthAnother * (Sum(trial) - Sum(before)))
                break;
        }

        return ratios;
    }

    /// <summary>Iterative refinement: the step is measured on the rows themselves, and corrected while that halves its error.</summary>
    public MeasuredStep? TryRefine(in StepAim aim, StepRatios ratios)
    {
        double previous = double.PositiveInfinity;
        for (int round = 0; ; round++)
        {
            if (runner.TryRun<StepLoadsPass, Done>(default, new(_reachedLoads, _stepLoads)) is null)
                return null;
            double error = Recentre(aim);
            if (!(error > tuning.RefinedEnough && error < 0.5 * previous) || round == tuning.MostRefinements)
                return new(ratios, error * aim.Accuracy);
            if (TryMeetRows(aim) is not { } refined)
                return null;
            (ratios, previous) = (refined, error);
        }
    }

    private double Longer(double length) => Math.Min(1, (tuning.TrialGrowth * length) + tuning.TrialGain);

    private static double Sum(StepLengths lengths) => lengths.Primal + lengths.Dual;

    /// <summary>Tells the master the loads that the last pass found, and returns their error.</summary>
    private double Recentre(in StepAim aim)
    {
        Vectors.AddScaled(_reachedLoads, 1, _stepLoads);
        Vectors.AddScaled(_reachedLoads, 1, rowBarrier.OwnLoads);
        return master.Recentre(_reachedLoads, aim.Accuracy, aim.Barrier);
    }

    private StepRatios? TryMeetRows(in StepAim aim)
    {
        master.Solve(aim.Accuracy, aim.Barrier, _priceChange);
        return WithRows(runner.TryRun<RefinementPass, StepRatios>(new(aim.Model, _priceChange, aim.Target)), aim);
    }

    private StepRatios? TryTakeBack(in StepAim aim)
    {
        master.ReturnToCentre();
        Vectors.Scale(_priceChange, -1);
        rowBarrier.TakeBackShift();
        rowBarrier.TakeOwnStepLoads();
        return WithRows(runner.TryRun<TakeBackPass, StepRatios>(new(aim.Model, _priceChange, aim.Target)), aim);
    }

    private StepRatios? WithRows(StepRatios? ofBlocks, in StepAim aim)
    {
        if (ofBlocks is not { } ratios)
            return null;
        rowBarrier.Correct(_priceChange, aim.Target, ref ratios);
        return ratios;
    }
}
