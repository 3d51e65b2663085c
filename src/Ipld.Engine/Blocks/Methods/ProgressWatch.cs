using Ipld.Blocks.Batches;
using Ipld.Modeling;

namespace Ipld.Blocks.Methods;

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
internal struct ProgressWatch(Patience patience, double tolerance, BlockTuning tuning)
{
    private double _lastObjective, _lastGain, _lastBarrier, _stretch = 1;
    private double _leastError = double.PositiveInfinity, _leastViolation = double.PositiveInfinity;
    private double _leastBarrier = double.PositiveInfinity, _leastProofError = double.PositiveInfinity;
    private int _points, _sinceProgress, _shortSteps, _trappedSteps;

    /// <summary>Whether it is worth a pass to look for a proof that there is no solution.</summary>
    public readonly bool IsStruggling => _shortSteps > 0 || _sinceProgress > 1 || HasStalled;

    /// <summary>Whether t fell before the rows were met, so that the prices can now only creep up to their size.</summary>
    public readonly bool IsTrapped => _trappedSteps >= tuning.MostTrappedSteps;

    public bool HasStalled { get; private set; }

    /// <summary>
    /// The most that the next step may be stretched. Along a flat direction of a singular Hessian, the shift that lets it be factored
    /// holds every step to the same length. Stretched steps alternate with plain ones, which undo their overshoot in other directions.
    /// </summary>
    public double LongestStep { get; private set; } = 1;

    public void Add(in Assessment point, double t, StepLengths lengths)
    {
        bool isLessViolated =
            point.Infeasibility < tuning.ErrorGain * _leastViolation && point.Infeasibility > tuning.TellingViolation * point.Error;
        bool isSteep = point.Trouble is Trouble.SteepObjective;
        bool isBarrierLess = t < tuning.BarrierGain * _leastBarrier && (t > tuning.VanishedBarrier * tolerance * point.Scale || isSteep);
        bool isNearerProof = point.ProofError < tuning.ErrorGain * _leastProofError;
        _sinceProgress++;
        bool isNearer =
            (point.Error < tuning.ErrorGain * _leastError || isLessViolated) && point.Error > tuning.VanishedBarrier * tolerance;

        // Prices that run off along a flat ray keep the error falling, while their rounding takes the proof ever further away.
        bool isLosingProof = point.Error <= tolerance && point.Trouble is Trouble.Gap && point.ProofError * tolerance > _leastProofError;
        if (((isNearer || isBarrierLess) && !isLosingProof) || isNearerProof)
        {
            _leastError = Math.Min(_leastError, point.Error);
            _leastViolation = Math.Min(_leastViolation, point.Infeasibility);
            _leastBarrier = Math.Min(_leastBarrier, t);
            _leastProofError = Math.Min(_leastProofError, point.ProofError);
            _sinceProgress = 0;
        }

        WatchForCrawl(point, lengths.Primal);
        bool wasShort = _points > 0 && Math.Min(lengths.Primal, lengths.Dual) < tuning.ShortStep;
        _shortSteps = wasShort ? _shortSteps + 1 : 0;
        bool creeps = t > _lastBarrier && lengths.Primal < tuning.TrappedStep && point.Bound > point.Objective;
        (_trappedSteps, _lastBarrier) = (creeps ? _trappedSteps + 1 : 0, t);
        _points++;

        bool showsTrouble =
            _shortSteps > tuning.MostShortSteps || t > tuning.MostBarrierGrowth * _leastBarrier || _points > tuning.MostHastyPoints;
        HasStalled = double.IsNaN(point.Error) || _sinceProgress > (int)patience || (patience is Patience.Hasty && showsTrouble);
    }

    private void WatchForCrawl(in Assessment point, double step)
    {
        double gain = _lastObjective - point.Objective;
        _lastObjective = point.Objective;
        LongestStep = 1;
        if (step > 1)
            return;

        bool isCrawling =
            step == 1 && point.Trouble is Trouble.UnprovedBound && gain < tuning.SameGain * _lastGain && _lastGain < tuning.SameGain * gain;
        _lastGain = gain;
        _stretch = isCrawling ? tuning.StretchGrowth * _stretch : 1;
        LongestStep = _stretch;
    }
}
