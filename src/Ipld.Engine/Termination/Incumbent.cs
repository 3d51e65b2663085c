using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld.Termination;

/// <summary>Keeps the best point of a solve in its <see cref="Solution"/>, so that the solve can end at any moment.</summary>
internal sealed class Incumbent(Solution solution, Sweeps sweeps, double tolerance)
{
    public Assessment Best { get; private set; }

    public void Clear() => (Best, sweeps.HasPoint) = (Assessment.None, false);

    /// <summary>Takes the runs' present point if it is optimal or the best so far, or if there is no room to keep another.</summary>
    public void Offer(in Assessment point, Buffer<double> loads, Buffer<double> prices)
    {
        if (sweeps.HasPoint && sweeps.KeepsCopy && !(point.Error <= Math.Max(Best.Error, tolerance)) && !double.IsNaN(Best.Error))
            return;

        (Best, sweeps.HasPoint) = (point, true);
        solution.SetRows(loads, prices);
        if (sweeps.KeepsCopy)
            Publish();
    }

    /// <summary>Completes the solution. Returns the last word on its point, which has now been checked against its bounds.</summary>
    public Assessment Close()
    {
        if (!sweeps.KeepsCopy && sweeps.HasPoint)
            Publish();
        return Best;
    }

    private void Publish() => Best = Best with { Violation = Math.Max(Best.Violation, sweeps.Sweep(new(Job.Publish)).Violation) };
}
