using Ipld.Columns.Groups;
using Ipld.Columns.Pairs;
using Ipld.Columns.Passes;
using Ipld.Columns.Rows;
using Ipld.Execution;
using Ipld.Modeling;

namespace Ipld.Columns.Master;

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

    /// <summary>Lets columns enter and leave, and builds the master's preconditioner. Returns false if it was interrupted.</summary>
    public bool TryPrepare(in ColumnSelection selection)
    {
        _tuning = selection.Tuning;
        if (runner.TryRun<PreparePass, Preparation>(new(selection, rows.Prices), _loads) is not { } groups)
            return false;

        Vectors.AddScaled(rows.Loads, 1, Loads(0));
        (Complementarity, BarrierWeight) = (groups.Complementarity + rows.Complementarity(), groups.BarrierWeight + rows.BarrierWeight);
        Pairs = groups.Pairs + (rows.Term.PairsARow * rows.Count);
        return master.TryPrepare(diagonal: Loads(2), groups, _tuning);
    }

    /// <summary>
    /// Finds the direction that aims every product x·z at 0. It must be the first after <see cref="TryPrepare"/>. Null if interrupted.
    /// </summary>
    public StepOutlook? TryPredict(MasterTolerance tolerance) => TrySolve(default, tolerance);

    /// <summary>Finds the direction that aims at a correction's targets. Null if it was interrupted.</summary>
    public StepOutlook? TryCorrect(in Correction correction, MasterTolerance tolerance) =>
        runner.TryRun<AimPass, Done>(new(correction), Loads(1)) is null ? null : TrySolve(correction, tolerance);

    /// <summary>Moves the rows along the last direction.</summary>
    public void AdvanceRows(in Move move) => rows.Advance(move, master.SharedStep);

    private Buffer<double> Loads(int index) => _loads.Slice(index * rows.Count, rows.Count);

    private StepOutlook? TrySolve(in Correction correction, MasterTolerance tolerance)
    {
        rows.Aim(correction, stepLoads: Loads(1), _excess);
        master.Solve(_excess, tolerance);
        if (runner.TryRun<CompletePass, StepOutlook>(new(master.PriceSteps, correction.Centre)) is not { } outlook)
            return null;
        rows.Complete(master.PriceSteps, _tuning, ref outlook);
        return outlook;
    }
}
