using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns;

/// <summary>The Newton system of the columns and the rows at the present point, and the directions that solve it.</summary>
internal sealed class NewtonSystem(ColumnRows rows, ColumnRunner runner, ColumnMaster master, BufferPool pool)
{
    private readonly Buffer<double> _loads = pool.Take<double>((long)ColumnWorker.MostLoads * rows.Count);
    private readonly Buffer<double> _excess = pool.Take<double>(rows.Count);
    private ColumnTuning _tuning = ColumnTuning.Textbook;

    /// <summary>Σ x·z over all pairs.</summary>
    public double Complementarity { get; private set; }

    /// <summary>Σ ω over all pairs.</summary>
    public double BarrierWeight { get; private set; }

    /// <summary>The number of pairs.</summary>
    public double Pairs { get; private set; }

    /// <summary>Wakes and retires columns, and builds the master's preconditioner. Returns false if it was interrupted.</summary>
    public bool TryPrepare(in Turnover turnover)
    {
        _tuning = turnover.Tuning;
        Preparation groups = runner.Run<PreparePass, Preparation>(new(turnover, rows.Prices), _loads);
        Vectors.AddScaled(rows.Loads, 1, Loads(0));
        (Complementarity, BarrierWeight) = (groups.Complementarity + rows.Complementarity(), groups.BarrierWeight + rows.BarrierWeight);
        Pairs = groups.Pairs + (rows.IsElastic ? 2 * rows.Count : rows.Count);
        return master.TryPrepare(diagonal: Loads(2), groups, _tuning);
    }

    /// <summary>Finds the direction that aims every product x·z at 0. It must be the first after <see cref="TryPrepare"/>.</summary>
    /// <param name="allowedError">The most that the typical row's error in its load may cost, for each unit of its ω.</param>
    public StepOutlook Predict(double allowedError) => Solve(default, allowedError, ofEachRow: false);

    /// <summary>Finds the direction that aims at a correction's targets.</summary>
    /// <param name="correction">The targets.</param>
    /// <param name="allowedError">The most that a row's error in its load may cost, for each unit of its ω.</param>
    /// <param name="ofEachRow">Whether that holds for every row, rather than for the typical one.</param>
    public StepOutlook Correct(in Correction correction, double allowedError, bool ofEachRow)
    {
        runner.Run<AimPass, Done>(new(correction), Loads(1));
        return Solve(correction, allowedError, ofEachRow);
    }

    /// <summary>Moves the rows along the last direction.</summary>
    public void AdvanceRows(in Move move) => rows.Advance(move, master.LevelStep);

    private Buffer<double> Loads(int index) => _loads.Slice(index * rows.Count, rows.Count);

    private StepOutlook Solve(in Correction correction, double allowedError, bool ofEachRow)
    {
        rows.Aim(correction, stepLoads: Loads(1), _excess);
        master.Solve(_excess, allowedError, ofEachRow);
        StepOutlook outlook = runner.Run<CompletePass, StepOutlook>(new(master.Change, correction.Centre));
        rows.Complete(master.Change, _tuning, ref outlook);
        return outlook;
    }
}
