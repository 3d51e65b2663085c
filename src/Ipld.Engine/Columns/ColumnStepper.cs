using Ipld.Execution;

namespace Ipld.Columns;

/// <summary>What a step is to achieve.</summary>
/// <param name="Gap">The present gap, with overloads charged at their prices.</param>
/// <param name="Least">The least Σ x·z that is worth aiming at.</param>
/// <param name="Boldness">The share of its usual allowance for passing 0 that it gets.</param>
/// <param name="MustFit">Whether every row must end within its capacity, which the master's error must then not spoil.</param>
internal readonly record struct StepAim(double Gap, double Least, double Boldness, bool MustFit);

/// <summary>Finds one predictor-corrector step of the columns and the rows.</summary>
internal sealed class ColumnStepper(ColumnRows rows, ColumnRunner runner, ColumnMaster master, Interrupt interrupt, BufferPool pool)
{
    // What the predictor, and the step itself, may cost by passing 0, as shares of the gap.
    private const double PredictorAllowance = 0.02, Allowance = 0.1;

    // The master's error in the two, as shares of the t that each starts from or aims at.
    private const double PredictorError = 0.7, CorrectorError = 0.3;

    // A step aims at no less than this share of Σ x·z, nor than this share of the rest of the gap, which the missing columns explain.
    private const double LeastCut = 0.004, GapShare = 0.05;

    // A few pairs may stop the predictor and not the step. So a step aims to cut Σ x·z by at least this share of the last one's length.
    private const double Trust = 0.7;

    // A corrector takes the step before it to be so much longer than it can be. A step shorter than this is corrected again.
    private const double Stretch = 0.3, LongEnough = 0.7;
    private const int MostCorrectors = 2;

    private readonly Buffer<double> _loads = pool.Take<double>((long)ColumnWorker.MostLoads * rows.Count);
    private readonly Buffer<double> _excess = pool.Take<double>(rows.Count);

    /// <summary>Moves the rows by the step, and leaves the columns to the next review. Returns none if it was interrupted.</summary>
    public Move? TryStep(Turnover turnover, StepAim goal, double lastLength)
    {
        Preparation groups = runner.Run<PreparePass, Preparation>(new(turnover, rows.Prices), _loads);
        Vectors.AddScaled(rows.Loads, 1, Loads(0));
        if (!master.TryPrepare(diagonal: Loads(2), groups))
            return null;
        double weight = groups.BarrierWeight + rows.BarrierWeight, now = groups.Complementarity + rows.Complementarity();
        double scale = goal.Boldness * Math.Max(now, goal.Gap);

        StepOutlook outlook = Solve(default, PredictorError * now / weight, ofEachRow: false);
        (double primal, double dual) = outlook.Longest(PredictorAllowance * scale);
        double left = Math.Clamp(Math.Max(1 + (outlook.Change(primal, dual) / now), 1 - Math.Min(primal, dual)), 0, 1);
        double aim =
            Math.Max(now * Math.Max(LeastCut, Math.Min(left, 1 - (turnover.Boldness * Trust * lastLength))), GapShare * (goal.Gap - now));
        aim = Math.Max(aim, goal.Least);

        double centre = aim / weight;
        for (int corrector = 0; corrector == 0 || (corrector < MostCorrectors && Math.Min(primal, dual) < LongEnough); corrector++)
        {
            Correction correction = new(centre, Math.Min(1, primal + Stretch), Math.Min(1, dual + Stretch));
            runner.Run<AimPass, Done>(new(correction), Loads(1));
            (primal, dual) = Solve(correction, CorrectorError * centre, goal.MustFit).Longest(Allowance * scale);
            if (interrupt.Poll())
                return null;
        }

        Move move = new(primal, dual, centre, (now + (0.5 * (primal + dual) * (aim - now))) / weight);
        rows.Advance(move, master.LevelStep);
        return move;
    }

    private Buffer<double> Loads(int index) => _loads.Slice(index * rows.Count, rows.Count);

    private StepOutlook Solve(in Correction correction, double allowedError, bool ofEachRow)
    {
        rows.Aim(correction, stepLoads: Loads(1), _excess);
        master.Solve(_excess, allowedError, ofEachRow);
        StepOutlook outlook = runner.Run<CompletePass, StepOutlook>(new(master.Change, correction.Centre));
        rows.Complete(master.Change, ref outlook);
        return outlook;
    }
}
