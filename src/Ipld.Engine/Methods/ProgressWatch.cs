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
internal struct ProgressWatch(Patience patience)
{
    // Progress is an error or a violation below this share of its least value so far, or a t below this share of its own.
    private const double ErrorGain = 0.9, BarrierGain = 0.5;

    // A violation below this share of the error is not what holds the attempt back.
    private const double TellingViolation = 1e-3;

    private const double ShortStep = 0.1;

    // A hasty attempt also ends after this many short steps in a row, this growth of t, or this many points.
    private const int MostShortSteps = 3, MostBarrierGrowth = 100, MostHastyPoints = 60;

    private double _leastError = double.PositiveInfinity, _leastViolation = double.PositiveInfinity;
    private double _leastBarrier = double.PositiveInfinity;
    private int _points, _sinceProgress, _shortSteps;

    /// <summary>Whether it is worth a pass to look for a proof that there is no solution.</summary>
    public readonly bool IsStruggling => _shortSteps > 0 || _sinceProgress > 1 || HasStalled;

    public bool HasStalled { get; private set; }

    public void Add(in Assessment point, double t, StepLengths lengths)
    {
        bool isLessViolated = point.Violation < ErrorGain * _leastViolation && point.Violation > TellingViolation * point.Error;
        _sinceProgress++;
        if (point.Error < ErrorGain * _leastError || isLessViolated || t < BarrierGain * _leastBarrier)
        {
            _leastError = Math.Min(_leastError, point.Error);
            _leastViolation = Math.Min(_leastViolation, point.Violation);
            _leastBarrier = Math.Min(_leastBarrier, t);
            _sinceProgress = 0;
        }

        bool wasShort = _points > 0 && Math.Min(lengths.Primal, lengths.Dual) < ShortStep;
        _shortSteps = wasShort ? _shortSteps + 1 : 0;
        _points++;

        bool showsTrouble = _shortSteps > MostShortSteps || t > MostBarrierGrowth * _leastBarrier || _points > MostHastyPoints;
        HasStalled = double.IsNaN(point.Error) || _sinceProgress > (int)patience || (patience is Patience.Hasty && showsTrouble);
    }
}
