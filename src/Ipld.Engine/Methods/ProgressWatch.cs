using Ipld.Blocks;
using Ipld.Modeling;

namespace Ipld.Methods;

/// <summary>How long an attempt goes on without progress. Each value is that number of iterations.</summary>
internal enum Patience
{
    /// <summary>A more robust method is waiting, so other signs of trouble end the attempt too.</summary>
    Hasty = 4,

    /// <summary>Another restart is waiting.</summary>
    Steady = 12,

    LastResort = 30,
}

/// <summary>Tells when an attempt has stopped getting anywhere.</summary>
internal struct ProgressWatch(Patience patience, double tolerance)
{
    // Progress is an error or a violation below this share of its least value so far, or a t below this share of its own.
    private const double ErrorGain = 0.9, BarrierGain = 0.5;

    // A violation below this share of the error is not what holds the attempt back.
    private const double TellingViolation = 1e-3;

    // Below this share of the gap that is allowed, neither t nor the error holds the attempt back, and their fall is no progress.
    private const double VanishedBarrier = 1e-9;

    private const double ShortStep = 0.1;

    // A hasty attempt also ends after this many short steps in a row, this growth of t, or this many points.
    private const int MostShortSteps = 3, MostBarrierGrowth = 100, MostHastyPoints = 60;

    // An attempt is trapped after this many steps in a row that are shorter than this, and raise t while the bound is above the objective.
    private const int MostTrappedSteps = 5;
    private const double TrappedStep = 0.5;

    // Whole steps whose gains are within this factor of each other are crawling. Each stretch of one is this much longer than the last.
    private const double SameGain = 2, StretchGrowth = 8;

    private double _lastObjective, _lastGain, _lastBarrier, _stretch = 1;
    private double _leastError = double.PositiveInfinity, _leastViolation = double.PositiveInfinity;
    private double _leastBarrier = double.PositiveInfinity, _leastProofError = double.PositiveInfinity;
    private int _points, _sinceProgress, _shortSteps, _trappedSteps;

    /// <summary>Whether it is worth a pass to look for a proof that there is no solution.</summary>
    public readonly bool IsStruggling => _shortSteps > 0 || _sinceProgress > 1 || HasStalled;

    /// <summary>Whether t fell before the rows were met, so that the prices can now only creep up to their size.</summary>
    public readonly bool IsTrapped => _trappedSteps >= MostTrappedSteps;

    public bool HasStalled { get; private set; }

    /// <summary>
    /// The most that the next step may be stretched. Along a flat direction of a singular Hessian, the shift that lets it be factored
    /// holds every step to the same length. Stretched steps alternate with plain ones, which undo their overshoot in other directions.
    /// </summary>
    public double LongestStep { get; private set; } = 1;

    public void Add(in Assessment point, double t, StepLengths lengths)
    {
        bool isLessViolated = point.Infeasibility < ErrorGain * _leastViolation && point.Infeasibility > TellingViolation * point.Error;
        bool isSteep = point.Trouble is Trouble.SteepObjective;
        bool isBarrierLess = t < BarrierGain * _leastBarrier && (t > VanishedBarrier * tolerance * point.Scale || isSteep);
        bool isNearerProof = point.ProofError < ErrorGain * _leastProofError;
        _sinceProgress++;
        bool isNearer = (point.Error < ErrorGain * _leastError || isLessViolated) && point.Error > VanishedBarrier * tolerance;
        if (isNearer || isBarrierLess || isNearerProof)
        {
            _leastError = Math.Min(_leastError, point.Error);
            _leastViolation = Math.Min(_leastViolation, point.Infeasibility);
            _leastBarrier = Math.Min(_leastBarrier, t);
            _leastProofError = Math.Min(_leastProofError, point.ProofError);
            _sinceProgress = 0;
        }

        WatchForCrawl(point, lengths.Primal);
        bool wasShort = _points > 0 && Math.Min(lengths.Primal, lengths.Dual) < ShortStep;
        _shortSteps = wasShort ? _shortSteps + 1 : 0;
        bool creeps = t > _lastBarrier && lengths.Primal < TrappedStep && point.Bound > point.Objective;
        (_trappedSteps, _lastBarrier) = (creeps ? _trappedSteps + 1 : 0, t);
        _points++;

        bool showsTrouble = _shortSteps > MostShortSteps || t > MostBarrierGrowth * _leastBarrier || _points > MostHastyPoints;
        HasStalled = double.IsNaN(point.Error) || _sinceProgress > (int)patience || (patience is Patience.Hasty && showsTrouble);
    }

    private void WatchForCrawl(in Assessment point, double step)
    {
        double gain = _lastObjective - point.Objective;
        _lastObjective = point.Objective;
        LongestStep = 1;
        if (step > 1)
            return;

        bool isCrawling = step == 1 && point.Trouble is Trouble.UnprovedBound && gain < SameGain * _lastGain && _lastGain < SameGain * gain;
        _lastGain = gain;
        _stretch = isCrawling ? StretchGrowth * _stretch : 1;
        LongestStep = _stretch;
    }
}
