using Ipld.Blocks.Passes;
using Ipld.Modeling;

namespace Ipld.Blocks.Termination;

/// <summary>Keeps the best point of a solve in its <see cref="Solution"/>, so that the solve can end at any moment.</summary>
/// <param name="solution">Where the point is kept.</param>
/// <param name="runner">Copies it there.</param>
/// <param name="tolerance">The error at which a point is optimal.</param>
/// <param name="keepsCopy">Whether the solution has an x of its own. If not, it is the iterate, and the best point is the last.</param>
/// <param name="largestShare">The most variables that a rank has.</param>
internal sealed class Incumbent(Solution solution, BlockRunner runner, double tolerance, bool keepsCopy, double largestShare)
{
    /// <summary>Up to this many variables a solve returns a point whatever the deadline. A plain one takes a few milliseconds.</summary>
    public const int MostWithPoint = 1 << 18;

    // Up to this many, the attempt's own start takes under a millisecond, and is always completed.
    private const int MostAlwaysStarted = 1 << 10;

    // A point with the relative violation v may lie below a true bound by MostGainOfBreach·v·(the objective's size), since prices can be
    // that much larger than costs.
    private const double MostGainOfBreach = 1e3;

    // Rounding may put it below by MostGainOfRounding·(the objective's size) more.
    private const double MostGainOfRounding = 1e-12;

    private bool _sawFinitePoint;

    public Assessment Best { get; private set; }

    /// <summary>Whether the solution holds a point of this solve.</summary>
    public bool HasPoint { get; private set; }

    /// <summary>Whether a point outlasts the steps that follow it.</summary>
    public bool KeepsCopy => keepsCopy;

    /// <summary>Whether a pass that moves x may be cut short without losing what the solve must return.</summary>
    public bool AllowsUnfinishedMove => HasPoint ? keepsCopy : largestShare > (InsistsOnPoint ? MostWithPoint : MostAlwaysStarted);

    /// <summary>Whether the solve must return a point, and has none.</summary>
    public bool OwesPoint => !HasPoint && largestShare <= MostWithPoint;

    /// <summary>Whether a solve that <see cref="OwesPoint"/> goes on until it has one.</summary>
    public bool InsistsOnPoint { get; set; }

    public void Clear()
    {
        Best = Assessment.None;
        HasPoint = _sawFinitePoint = false;
    }

    /// <summary>Takes the blocks' present point if it is optimal or the best so far, or if there is no room to keep another.</summary>
    public void Offer(in Assessment point, Buffer<double> loads)
    {
        // A feasible point that is clearly below the best point's bound shows that a slope which passed for rounding was real.
        double margin = ((MostGainOfBreach * point.ProvedInfeasibility) + MostGainOfRounding) * Math.Max(Best.Scale, point.Scale);
        bool refutes = point.ProvedInfeasibility <= tolerance && point.Objective < Best.ProvedBound - margin;
        bool isBetter = point.IsBetterThan(Best, tolerance) || (Best.ProofError <= tolerance && Best.DualResidual > 0 && refutes);
        if (HasPoint && keepsCopy && !isBetter)
            return;

        Best = point;
        HasPoint = true;
        _sawFinitePoint |= point.Trouble is not Trouble.NotFinite;
        solution.SetRows(loads, point.Prices);
        if (!solution.WritablePolytopePrices.IsEmpty)
            runner.RunLocally(new PolytopePricesPass(solution.WritablePolytopePrices));
        if (keepsCopy)
            Publish();
    }

    /// <summary>Completes the solution, and returns its point's final assessment, which includes the check against the bounds.</summary>
    public Assessment Close()
    {
        if (!keepsCopy && HasPoint)
            Publish();
        return Best.Trouble is Trouble.NotFinite && _sawFinitePoint && !keepsCopy ? Best with { Trouble = Trouble.Diverged } : Best;
    }

    private void Publish()
    {
        BoundViolation violation = runner.Run<PublishPass, BoundViolation>(new(solution.Point));
        if (violation.Value != 0)
        {
            double worst = Math.Max(Best.Violation, violation.Value);
            Best = Best with { Violation = worst, Error = double.NaN, ProofError = double.NaN, Trouble = Trouble.NotFinite };
        }
    }
}
